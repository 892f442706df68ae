# One cell of an endless square array of holes: an antidot lattice, in the classical limit.
# The holes raise the resistivity by the same factor at every field, and leave the Hall resistance alone.
circuitnet: 1
name: antidot cell
parameters:
  pitch: 1 um
  radius: 300 nm
materials:
  gas: {sheet_density: 3e11 cm^-2, mobility: 10 m^2/V/s}
elements:
  cell:
    type: plate
    unit: um
    periodic: true        # the first region is the cell
    regions:
      - {material: gas, shape: {type: rectangle, size: [pitch, pitch]}}
      - {material: insulator, shape: {type: circle, radius: radius}}
measurements:             # in a square cell, these are the medium's rho_xx and rho_xy
  xx: {current: [cell.left, cell.right]}
  xy: {current: [cell.left, cell.right], voltage: [cell.top, cell.bottom]}
field: {start: 0, stop: 1, points: 11}
