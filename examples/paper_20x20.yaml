# Parish and Littlewood's uniform network of 20 x 20 disks between two bus bars.
# With a mobility of 1 m^2/(V s), the field in tesla equals beta.
circuitnet: 1
name: Uniform 20 x 20 network
elements:
  film:
    type: lattice
    rows: 20
    columns: 20
    material: {sheet_resistance: 100 ohm, mobility: 10000 cm^2/V/s}
measurements:
  R: {current: [film.left, film.right]}
field: [0, 1, 2, 5, 10, 20, 30]
