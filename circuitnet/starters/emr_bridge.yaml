# Two EMR sensors in opposite arms of a Wheatstone bridge, with fixed resistors in the other two.
# The output per unit of supply current is (sensor - ballast) / 2, so the ballast cancels the offset.
circuitnet: 1
name: EMR bridge
parameters:
  filling: 0.75
  ballast: 39 ohm         # near one sensor's resistance at zero field
materials:
  InSb: {conductivity: 1.86e4 S/m, mobility: 45500 cm^2/V/s, thickness: 1.3 um}
  gold: {conductivity: 4.52e7 S/m, mobility: 50 cm^2/V/s, thickness: 1.3 um}
elements:
  upper: &sensor
    type: plate
    unit: mm
    regions:
      - {material: InSb, shape: {type: circle, radius: 0.5}}
      - {material: gold, shape: {type: circle, radius: 0.5 * filling}}
    contacts:
      a: {type: arc, radius: 0.5, start: 170 deg, stop: 190 deg}
      b: {type: arc, radius: 0.5, start: -10 deg, stop: 10 deg}
  lower: *sensor
  upper_ballast: {type: resistor, resistance: ballast}
  lower_ballast: {type: resistor, resistance: ballast}
  supply: {type: electrode, current: 1 mA}
  plus: {type: electrode}
  minus: {type: electrode}
  ground: {type: electrode, voltage: 0}
connections:
  - [supply, upper.a, upper_ballast.a]
  - [minus, upper.b, lower_ballast.a]
  - [plus, upper_ballast.b, lower.a]
  - [ground, lower.b, lower_ballast.b]
measurements:
  output: {current: [supply, ground], voltage: [plus, minus]}
  input: {current: [supply, ground]}
field: {start: 0, stop: 1, points: 11}
