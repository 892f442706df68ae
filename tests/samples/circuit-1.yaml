circuitnet: 1
name: every kind of value
parameters: {mu: 5000 cm²/V·s, load: 2 kΩ, side: 2}
materials:
  film: {resistivity: 1e-4 ohm cm, thickness: 1 µm, mobility: mu}
  mixed:
    carriers:
      - {sheet_density: 3e11 cm^-2, mobility: 2}
      - {sheet_density: 1e11 cm^-2, mobility: 0.8, carrier: hole}
elements:
  source: {type: electrode, current: 1 mA}
  drain: {type: electrode, voltage: 0}
  d: {type: disk, material: mixed, terminal_width: 9°, terminals: {in: 0, out: pi, "1": 90 deg}}
  joint: {type: contact, between: [film, mixed], model: interface, h: abs(beta) / 2}
  r: {type: resistor, resistance: "max(load, 1 kohm)"}
  z: {type: impedance, terminals: [a, b, c], S: [[2, 1], [1, 2]], A: [[0, 1], [-1, 0]], mobility: 1}
  grid:
    type: lattice
    rows: side
    columns: 2
    material: film
    seed: 3
    link_contact: metal_bridge
    cells:
      sheet_resistance: [[1, 2.5], [.inf, 1.0e-7]]
      mobility: {distribution: normal, mean: mu, std: 0.1}
  inner:
    type: circuit
    elements: {a: {type: electrode}, b: {type: electrode}, r: {type: resistor, resistance: load}}
    connections: [[a, r.a], [b, r.b]]
  bar:
    type: plate
    unit: um
    regions:
      - {material: film, shape: {type: rectangle, size: [side, 1]}}
    contacts:
      a: {type: polyline, points: [[-1, -0.5], [-1, 0.5]]}
      b: {type: polyline, points: [[1, -0.5], [1, 0.5]]}
connections:
  - [source, r.a, d.in]
  - [r.b, inner.a]
  - [inner.b, drain]
  - [joint.a, grid.left]
measurements:
  series: {current: [source, drain]}
field: {start: 1 mT, stop: 1, points: 3, spacing: log}
metadata: {wafer: 7, notes: [null, true, "on", "1e3", 2024-05-01]}
