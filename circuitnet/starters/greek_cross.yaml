# A Greek cross of n-type silicon: a Hall sensor, and a test structure for sheet resistance.
# With arms as long as they are wide, `sheet` is the sheet resistance times ln(2) / pi to about 0.1%.
circuitnet: 1
name: Greek cross
parameters:
  width: 20 um
  arm_length: 20 um
  density: 2e16 cm^-3
  mobility: 1100 cm^2/V/s
  tip: width / 2 + arm_length
materials:
  silicon: {density: density, mobility: mobility, thickness: 2 um}
elements:
  cross:
    type: plate
    unit: um
    regions:
      - {material: silicon, shape: {type: rectangle, size: [2 * tip, width]}}
      - {material: silicon, shape: {type: rectangle, size: [width, 2 * tip]}}
    contacts:
      east: {type: polyline, points: [[tip, -width / 2], [tip, width / 2]]}
      north: {type: polyline, points: [[-width / 2, tip], [width / 2, tip]]}
      west: {type: polyline, points: [[-tip, -width / 2], [-tip, width / 2]]}
      south: {type: polyline, points: [[-width / 2, -tip], [width / 2, -tip]]}
measurements:
  hall: {current: [cross.west, cross.east], voltage: [cross.north, cross.south]}
  input: {current: [cross.west, cross.east]}
  sheet: {current: [cross.east, cross.north], voltage: [cross.south, cross.west]}
field: {start: 0, stop: 2, points: 5}
