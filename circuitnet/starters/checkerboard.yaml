# A board of 2 x 2 squares of two films, between two contacts.
# The current squeezes through the middle corner. By duality, R = sqrt(light x dark x (1 + (mobility B)^2)).
circuitnet: 1
name: checkerboard
parameters:
  square: 10 um
  light: 10 ohm           # the two sheet resistances
  dark: 100 kohm
  mobility: 1 m^2/V/s
materials:
  light: {sheet_resistance: light, mobility: mobility}
  dark: {sheet_resistance: dark, mobility: mobility}
elements:
  board:
    type: plate
    unit: um
    regions:
      - {material: light, shape: {type: rectangle, size: [2 * square, 2 * square]}}
      - {material: dark, shape: {type: rectangle, center: [-square / 2, square / 2], size: [square, square]}}
      - {material: dark, shape: {type: rectangle, center: [square / 2, -square / 2], size: [square, square]}}
    contacts:
      source: {type: polyline, points: [[-square, -square], [-square, square]]}
      drain: {type: polyline, points: [[square, -square], [square, square]]}
measurements:
  R: {current: [board.source, board.drain]}
field: {start: 0, stop: 10, points: 11}
