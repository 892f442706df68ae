# Parish and Littlewood's random network, whose magnetoresistance is linear in the field.
#   circuitnet ensemble disordered_film.yaml --samples 1000
circuitnet: 1
name: Random network with a mean mobility of zero
parameters:
  size: 20
  spread: 1 m^2/V/s
elements:
  film:
    type: lattice
    rows: size
    columns: size
    material: {sheet_resistance: 1 ohm}
    cells:
      sheet_resistance: {distribution: squared_normal, mean: 0, std: 1}
      mobility: {distribution: normal, mean: 0, std: spread}
measurements:
  R: {current: [film.left, film.right]}
field: {start: 0, stop: 50, points: 11}
