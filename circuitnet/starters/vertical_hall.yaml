# A vertical Hall device: the cross-section of a silicon well, with five contacts on the chip's surface.
# Here y is the depth, and z runs along the surface. So the plate's thickness is the well's width.
circuitnet: 1
name: vertical Hall device
parameters:
  depth: 6 um
  well_width: 4 um
  contact: 1.5 um
  sense_at: 3 um
  outer_at: 8 um
  length: 20 um
materials:
  silicon: {density: 2e16 cm^-3, mobility: 1100 cm^2/V/s, hall_factor: 1.15, thickness: well_width}
elements:
  well:
    type: plate
    unit: um
    regions:
      - {material: silicon, shape: {type: rectangle, center: [0, -depth / 2], size: [length, depth]}}
    contacts:
      left: {type: polyline, points: [[-outer_at - contact / 2, 0], [-outer_at + contact / 2, 0]]}
      minus: {type: polyline, points: [[-sense_at - contact / 2, 0], [-sense_at + contact / 2, 0]]}
      middle: {type: polyline, points: [[-contact / 2, 0], [contact / 2, 0]]}
      plus: {type: polyline, points: [[sense_at - contact / 2, 0], [sense_at + contact / 2, 0]]}
      right: {type: polyline, points: [[outer_at - contact / 2, 0], [outer_at + contact / 2, 0]]}
connections:
  - [well.left, well.right]
measurements:
  hall: {current: [well.middle, well.left], voltage: [well.plus, well.minus]}
  input: {current: [well.middle, well.left]}
field: {start: -0.2, stop: 0.2, points: 5}
