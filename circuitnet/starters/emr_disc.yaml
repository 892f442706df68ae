# An InSb disc with a concentric gold shunt: extraordinary magnetoresistance (EMR).
# With no field the current runs through the gold. A field turns it aside, into the semiconductor.
circuitnet: 1
name: EMR disc
parameters:
  filling: 13 / 16        # radius of the shunt over that of the disc
  radius: 0.5 mm
  contact_width: 9 deg
  thickness: 1.3 um
  mobility: 45500 cm^2/V/s
materials:
  InSb: {conductivity: 1.86e4 S/m, mobility: mobility, thickness: thickness}
  gold: {conductivity: 4.52e7 S/m, mobility: 50 cm^2/V/s, thickness: thickness}
elements:
  disc:
    type: plate
    unit: mm
    regions:              # each is painted over those before it
      - {material: InSb, shape: {type: circle, radius: radius}}
      - {material: gold, shape: {type: circle, radius: filling * radius}}
    contacts:
      east: {type: arc, radius: radius, start: -contact_width / 2, stop: contact_width / 2}
      north: {type: arc, radius: radius, start: (pi - contact_width) / 2, stop: (pi + contact_width) / 2}
      west: {type: arc, radius: radius, start: pi - contact_width / 2, stop: pi + contact_width / 2}
      south: {type: arc, radius: radius, start: (-pi - contact_width) / 2, stop: (-pi + contact_width) / 2}
measurements:
  R: {current: [disc.east, disc.north], voltage: [disc.south, disc.west]}
field: [0, 0.05, 0.1, 0.25, 0.5, 1, 2, 5]
