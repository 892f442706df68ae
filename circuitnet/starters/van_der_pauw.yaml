# A van der Pauw square of n-type GaAs, with a dot of metal on each corner.
# For small dots, exp(-pi Ra / Rs) + exp(-pi Rb / Rs) = 1, where Rs is the sheet resistance.
circuitnet: 1
name: van der Pauw square
parameters:
  side: 5 mm
  aspect: 1               # width over height
  dot_radius: 0.25 mm
  density: 1e17 cm^-3
  mobility: 4500 cm^2/V/s
  right: aspect * side / 2
  top: side / 2
materials:
  GaAs: {density: density, mobility: mobility, thickness: 1 um}
elements:
  chip:
    type: plate
    unit: mm
    regions:
      - {material: GaAs, shape: {type: rectangle, size: [aspect * side, side]}}
    contacts:
      A: {type: circle, center: [-right, -top], radius: dot_radius}
      B: {type: circle, center: [right, -top], radius: dot_radius}
      C: {type: circle, center: [right, top], radius: dot_radius}
      D: {type: circle, center: [-right, top], radius: dot_radius}
measurements:
  Ra: {current: [chip.A, chip.B], voltage: [chip.D, chip.C]}
  Rb: {current: [chip.B, chip.C], voltage: [chip.A, chip.D]}
  hall: {current: [chip.A, chip.C], voltage: [chip.D, chip.B]}
field: {start: 0, stop: 1, points: 5}
