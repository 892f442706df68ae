# A film with voids, near its percolation threshold: about half the samples have no path.
#   circuitnet ensemble percolating_film.yaml --samples 200 --set voids=0.35
circuitnet: 1
name: Film with voids
parameters:
  voids: 0.407
elements:
  film:
    type: lattice
    rows: 24
    columns: 24
    material: {sheet_resistance: 100 ohm, mobility: 10000 cm^2/V/s}
    cells:
      sheet_resistance: {distribution: two_phase, values: [100 ohm, inf], fraction: voids}
measurements:
  R: {current: [film.left, film.right]}
field: [0, 1, 3, 10]
