# A six-contact Hall bar, etched from a GaAs/AlGaAs electron gas.
# Rxx is near the sheet resistance times spacing / width, and Rxy near B / (density e).
circuitnet: 1
name: Hall bar
parameters:
  length: 1000 um
  width: 100 um
  spacing: 300 um         # between the two pairs of arms
  arm_width: 20 um
  arm_length: 80 um
  density: 3e11 cm^-2
  mobility: 8000 cm^2/V/s
  tip: width / 2 + arm_length
materials:
  electron_gas: {sheet_density: density, mobility: mobility}
elements:
  bar:
    type: plate
    unit: um
    regions:
      - material: electron_gas
        shape:
          type: union
          of:
            - {type: rectangle, size: [length, width]}
            - {type: rectangle, center: [-spacing / 2, 0], size: [arm_width, 2 * tip]}
            - {type: rectangle, center: [spacing / 2, 0], size: [arm_width, 2 * tip]}
    contacts:             # metal pads, which replace the film that they cover
      source: {type: rectangle, center: [-length / 2, 0], size: [width, 1.5 * width]}
      drain: {type: rectangle, center: [length / 2, 0], size: [width, 1.5 * width]}
      top_left: {type: rectangle, center: [-spacing / 2, tip], size: [2 * arm_width, arm_length / 2]}
      top_right: {type: rectangle, center: [spacing / 2, tip], size: [2 * arm_width, arm_length / 2]}
      bottom_left: {type: rectangle, center: [-spacing / 2, -tip], size: [2 * arm_width, arm_length / 2]}
      bottom_right: {type: rectangle, center: [spacing / 2, -tip], size: [2 * arm_width, arm_length / 2]}
measurements:
  Rxx: {current: [bar.source, bar.drain], voltage: [bar.top_left, bar.top_right]}
  Rxy: {current: [bar.source, bar.drain], voltage: [bar.top_left, bar.bottom_left]}
field: {start: -2, stop: 2, points: 9}
