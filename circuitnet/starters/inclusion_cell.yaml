# One cell of an endless array of gold squares in InSb: a medium with extraordinary magnetoresistance.
# With no field the squares short the film. A field turns the current aside, until they act as holes.
circuitnet: 1
name: cell of metal inclusions
parameters:
  pitch: 10 um
  filling: 0.64           # the share of the area that is gold
  turn: 0 deg
  side: sqrt(filling) * pitch
materials:
  InSb: {conductivity: 1.86e4 S/m, mobility: 45500 cm^2/V/s, thickness: 1.3 um}
  gold: {conductivity: 4.52e7 S/m, mobility: 50 cm^2/V/s, thickness: 1.3 um}
elements:
  cell:
    type: plate
    unit: um
    periodic: true        # the first region is the cell, and what overhangs it is cut off
    regions:
      - {material: InSb, shape: {type: rectangle, size: [pitch, pitch]}}
      - {material: gold, shape: {type: rectangle, size: [side, side], rotation: turn}}
measurements:             # in a square cell, these are the medium's rho_xx and rho_xy
  xx: {current: [cell.left, cell.right]}
  xy: {current: [cell.left, cell.right], voltage: [cell.top, cell.bottom]}
field: [0, 0.1, 0.25, 0.5, 1, 2, 5, 10]
