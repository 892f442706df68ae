# An electron disk and a hole disk in series, with a load across the Hall terminals of the first.
# Try: circuitnet solve examples/loaded_disks.yaml --field 1
circuitnet: 1
parameters:
  load: 2 kohm
materials:
  n: {sheet_density: 2e11 cm^-2, mobility: 30000 cm^2/V/s}
  p: {sheet_density: 5e11 cm^-2, mobility: 4000 cm^2/V/s, carrier: hole}
elements:
  supply: {type: electrode, voltage: 1 V}
  ground: {type: electrode, voltage: 0}
  electrons: {type: disk, material: n}
  junction: {type: contact, between: [n, p], model: interface}
  holes: {type: disk, material: p}
  meter: {type: resistor, resistance: load}
connections:
  - [supply, electrons.west]
  - [electrons.east, junction.a]
  - [junction.b, holes.west]
  - [holes.east, ground]
  - [electrons.north, meter.a]
  - [electrons.south, meter.b]
measurements:
  R: {current: [supply, ground]}
  hall: {current: [supply, ground], voltage: [meter.a, meter.b]}
field: {start: -2, stop: 2, points: 9}
