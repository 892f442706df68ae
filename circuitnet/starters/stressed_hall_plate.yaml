# A silicon Hall plate under package stress, read in the two phases of current spinning.
# Stress and a misaligned mask give each phase an offset. It has opposite signs in the two, so their mean is clean.
circuitnet: 1
name: Hall plate under stress
parameters:
  stress: {distribution: normal, mean: 20 MPa, std: 10 MPa}   # along the <100> axis, at 45 degrees to the arms
  misalignment: {distribution: normal, mean: 0 nm, std: 50 nm}  # of the north contact
  piezoresistance: -1.56e-9 / (1 Pa)      # pi_11 - pi_12 of n-type silicon
  resistivity: 0.3 ohm*cm
  split: piezoresistance * stress / 2
  width: 20 um
  tip: 20 um                              # from the centre to each contact
  contact: 12 um
materials:
  silicon:
    resistivity: [resistivity * (1 + split), resistivity * (1 - split)]
    rotation: 45 deg
    mobility: 1100 cm^2/V/s
    hall_factor: 1.15
    thickness: 2 um
elements:
  cross:
    type: plate
    unit: um
    regions:
      - {material: silicon, shape: {type: union, of: [{type: rectangle, size: [2 * tip, width]}, {type: rectangle, size: [width, 2 * tip]}]}}
    contacts:
      east: {type: polyline, points: [[tip, -contact / 2], [tip, contact / 2]]}
      north: {type: polyline, points: [[misalignment - contact / 2, tip], [misalignment + contact / 2, tip]]}
      west: {type: polyline, points: [[-tip, -contact / 2], [-tip, contact / 2]]}
      south: {type: polyline, points: [[-contact / 2, -tip], [contact / 2, -tip]]}
measurements:
  phase_1: {current: [cross.west, cross.east], voltage: [cross.north, cross.south]}
  phase_2: {current: [cross.south, cross.north], voltage: [cross.west, cross.east]}
field: [0, 0.05, 0.1]
