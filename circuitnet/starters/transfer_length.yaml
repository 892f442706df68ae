# A transfer-length structure: four pads on top of a strip, with gaps of one, two and four steps.
# Against the gap, the resistances lie on a line. It meets zero at minus twice the transfer length.
circuitnet: 1
name: transfer-length structure
parameters:
  step: 5 um
  pad: 15 um                  # along the strip
  width: 20 um                # of the strip
  margin: 2 um                # by which a pad overhangs each side; below zero, it is narrower than the strip
  sheet_resistance: 500 ohm
  contact_resistivity: 2e-5 ohm*cm^2
  across: width + 2 * margin
materials:
  film: {sheet_resistance: sheet_resistance}
elements:
  strip:
    type: plate
    unit: um
    regions:
      - {material: film, shape: {type: rectangle, center: [2 * pad + 3.5 * step, 0], size: [4 * pad + 7 * step, width]}}
    contacts:
      a: {type: rectangle, center: [0.5 * pad, 0], size: [pad, across]}
      b: {type: rectangle, center: [1.5 * pad + step, 0], size: [pad, across]}
      c: {type: rectangle, center: [2.5 * pad + 3 * step, 0], size: [pad, across]}
      d: {type: rectangle, center: [3.5 * pad + 7 * step, 0], size: [pad, across]}
    interfaces:
      - {between: [film, [a, b, c, d]], resistivity: contact_resistivity, on_top: true}
measurements:
  R1: {current: [strip.a, strip.b]}
  R2: {current: [strip.b, strip.c]}
  R4: {current: [strip.c, strip.d]}
field: 0
