# A gated graphene strip, with electrons on the left and holes on the right. The junction is ohmic.
# The Hall voltage changes sign across it, so one edge gains a resistance that is linear in the field.
circuitnet: 1
name: p-n junction
parameters:
  length: 12 um
  width: 2 um
  electrons: 1e12 cm^-2
  holes: 5e11 cm^-2
  mobility: 10000 cm^2/V/s
materials:
  n_type: {sheet_density: electrons, mobility: mobility}
  p_type: {sheet_density: holes, mobility: mobility, carrier: hole}
elements:
  strip:
    type: plate
    unit: um
    regions:
      - {material: n_type, shape: {type: rectangle, center: [-length / 4, 0], size: [length / 2, width]}}
      - {material: p_type, shape: {type: rectangle, center: [length / 4, 0], size: [length / 2, width]}}
    contacts:
      source: {type: polyline, points: [[-length / 2, -width / 2], [-length / 2, width / 2]]}
      drain: {type: polyline, points: [[length / 2, -width / 2], [length / 2, width / 2]]}
      top_n: {type: point, at: [-length / 4, width / 2]}
      top_p: {type: point, at: [length / 4, width / 2]}
      bottom_n: {type: point, at: [-length / 4, -width / 2]}
      bottom_p: {type: point, at: [length / 4, -width / 2]}
measurements:
  R: {current: [strip.source, strip.drain]}
  top: {current: [strip.source, strip.drain], voltage: [strip.top_n, strip.top_p]}
  bottom: {current: [strip.source, strip.drain], voltage: [strip.bottom_n, strip.bottom_p]}
field: {start: -4, stop: 4, points: 9}
