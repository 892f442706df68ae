# A gated graphene disc with a metal shunt, whose gate takes it through the Dirac point.
# Puddles leave electrons and holes there, so the film has two carriers at every gate voltage.
circuitnet: 1
name: gated graphene EMR disc
parameters:
  gate: 5 V                       # from the Dirac point
  capacitance: 1.15e-4 F/m^2      # 300 nm of SiO2
  residual: 5e10 cm^-2            # of each kind of carrier at the Dirac point
  mobility: 50000 cm^2/V/s
  radius: 3 um
  filling: 0.6                    # radius of the shunt over that of the disc
  contact_width: 15 deg
  edge_contact: 100 ohm*um        # between graphene and shunt
  net: capacitance * gate / elementary_charge
  total: sqrt(net^2 + 4 * residual^2)
materials:
  graphene:
    carriers:
      - {sheet_density: (total + net) / 2, mobility: mobility, carrier: electron}
      - {sheet_density: (total - net) / 2, mobility: mobility, carrier: hole}
  metal: {sheet_resistance: 0.5 ohm}
elements:
  disc:
    type: plate
    unit: um
    regions:
      - {material: graphene, shape: {type: circle, radius: radius}}
      - {material: metal, shape: {type: circle, radius: filling * radius}}
    interfaces:
      - {between: [graphene, metal], line_resistivity: edge_contact}
    contacts:
      east: {type: arc, radius: radius, start: -contact_width / 2, stop: contact_width / 2}
      north: {type: arc, radius: radius, start: (pi - contact_width) / 2, stop: (pi + contact_width) / 2}
      west: {type: arc, radius: radius, start: pi - contact_width / 2, stop: pi + contact_width / 2}
      south: {type: arc, radius: radius, start: (-pi - contact_width) / 2, stop: (-pi + contact_width) / 2}
measurements:
  R: {current: [disc.east, disc.north], voltage: [disc.south, disc.west]}
field: [0, 0.1, 0.25, 0.5, 1, 2]
