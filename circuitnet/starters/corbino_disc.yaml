# A Corbino disc of InAs, which has no edge for a Hall voltage to build up on.
# R = sheet resistance * (1 + (mobility B)^2) * ln(outer_radius / inner_radius) / (2 pi).
circuitnet: 1
name: Corbino disc
parameters:
  inner_radius: 100 um
  outer_radius: 400 um
  density: 5e16 cm^-3
  mobility: 20000 cm^2/V/s
materials:
  InAs: {density: density, mobility: mobility, thickness: 1 um}
elements:
  disc:
    type: plate
    unit: um
    regions:
      - {material: InAs, shape: {type: circle, radius: outer_radius}}
    contacts:
      inner: {type: circle, radius: inner_radius}
      outer: {type: arc, radius: outer_radius, start: 0 deg, stop: 360 deg}
measurements:
  R: {current: [disc.inner, disc.outer]}
field: {start: 0, stop: 5, points: 11}
