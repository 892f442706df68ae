# An InSb bar with a gold shunt along one side, and four contacts along the other.
# The probes sit off centre, so the resistance has a slope at zero field, which tells the field's sign.
circuitnet: 1
name: shunted EMR bar
parameters:
  length: 20 um
  width: 3 um
  shunt_width: 6 um
  contact_width: 1 um
  offset: 2 um                          # of the two probes, from the middle
  contact_resistivity: 1e-8 ohm*cm^2    # between InSb and gold
materials:
  InSb: {density: 2.55e16 cm^-3, mobility: 45500 cm^2/V/s, thickness: 1.3 um}
  gold: {conductivity: 4.52e7 S/m, mobility: 50 cm^2/V/s, thickness: 1.3 um}
elements:
  bar:
    type: plate
    unit: um
    regions:
      - {material: InSb, shape: {type: rectangle, center: [0, width / 2], size: [length, width]}}
      - {material: gold, shape: {type: rectangle, center: [0, width + shunt_width / 2], size: [length, shunt_width]}}
    interfaces:
      - {between: [InSb, gold], resistivity: contact_resistivity}
    contacts:
      source: {type: polyline, points: [[-0.45 * length, 0], [-0.45 * length + contact_width, 0]]}
      plus: {type: polyline, points: [[offset - 0.15 * length - contact_width, 0], [offset - 0.15 * length, 0]]}
      minus: {type: polyline, points: [[offset + 0.15 * length, 0], [offset + 0.15 * length + contact_width, 0]]}
      drain: {type: polyline, points: [[0.45 * length - contact_width, 0], [0.45 * length, 0]]}
measurements:
  R: {current: [bar.source, bar.drain], voltage: [bar.plus, bar.minus]}
field: {start: -1, stop: 1, points: 11}
