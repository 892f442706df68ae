# An EMR disc whose gold shunt is a hub with eight branches.
# The branches bring the gold close to the contacts, and give the current a long way round in a field.
circuitnet: 1
name: multi-branch EMR disc
parameters:
  radius: 0.5 mm
  hub: 0.5                # radius of the hub, over that of the disc
  reach: 0.92             # the same for the tips of the branches
  branch_width: 0.08 mm
  contact_width: 9 deg
  span: 2 * reach * radius
materials:
  InSb: {conductivity: 1.86e4 S/m, mobility: 45500 cm^2/V/s, thickness: 1.3 um}
  gold: {conductivity: 4.52e7 S/m, mobility: 50 cm^2/V/s, thickness: 1.3 um}
elements:
  disc:
    type: plate
    unit: mm
    tolerance: 1e-3
    regions:
      - {material: InSb, shape: {type: circle, radius: radius}}
      - material: gold
        shape:
          type: union
          of:
            - {type: circle, radius: hub * radius}
            - {type: rectangle, size: [span, branch_width]}
            - {type: rectangle, size: [span, branch_width], rotation: 45 deg}
            - {type: rectangle, size: [span, branch_width], rotation: 90 deg}
            - {type: rectangle, size: [span, branch_width], rotation: 135 deg}
    contacts:
      east: {type: arc, radius: radius, start: -contact_width / 2, stop: contact_width / 2}
      north: {type: arc, radius: radius, start: (pi - contact_width) / 2, stop: (pi + contact_width) / 2}
      west: {type: arc, radius: radius, start: pi - contact_width / 2, stop: pi + contact_width / 2}
      south: {type: arc, radius: radius, start: (-pi - contact_width) / 2, stop: (-pi + contact_width) / 2}
measurements:
  R: {current: [disc.east, disc.north], voltage: [disc.south, disc.west]}
field: [0, 0.05, 0.1, 0.25, 0.5, 1, 2, 5]
