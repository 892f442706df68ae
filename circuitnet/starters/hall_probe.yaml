# A Hall probe of GaAs under a magnetic bead, whose stray field is that of a dipole along z.
# The bead's field is a bias, so `hall` at no applied field is the signal of the bead.
circuitnet: 1
name: Hall probe under a bead
parameters:
  width: 2 um
  bead_x: 0 um
  height: 0.6 um            # of the bead's centre above the film
  moment: 2e-14 A*m^2
  dipole: (1e-7 T*m/A) * moment
materials:
  GaAs: {sheet_density: 3e11 cm^-2, mobility: 8000 cm^2/V/s}
elements:
  probe:
    type: plate
    unit: um
    field_bias: dipole * (2 * height^2 - (x - bead_x)^2 - y^2) / (height^2 + (x - bead_x)^2 + y^2)^2.5
    regions:
      - {material: GaAs, shape: {type: union, of: [{type: rectangle, size: [5 * width, width]}, {type: rectangle, size: [width, 5 * width]}]}}
    contacts:
      east: {type: polyline, points: [[2.5 * width, -width / 2], [2.5 * width, width / 2]]}
      north: {type: polyline, points: [[-width / 2, 2.5 * width], [width / 2, 2.5 * width]]}
      west: {type: polyline, points: [[-2.5 * width, -width / 2], [-2.5 * width, width / 2]]}
      south: {type: polyline, points: [[-width / 2, -2.5 * width], [width / 2, -2.5 * width]]}
measurements:
  hall: {current: [probe.west, probe.east], voltage: [probe.north, probe.south]}
field: [0, 0.005, 0.01]
