# An EMR bar whose gold shunt lies on top of the InSb, as it does after lift-off.
# The current climbs into the gold within a transfer length of its edge. A field shortens that length.
circuitnet: 1
name: top-contacted EMR bar
parameters:
  length: 20 um
  width: 3 um                           # of the InSb that stays bare
  overlap: 2 um                         # of the gold on the InSb
  overhang: 4 um                        # of the gold beside it
  contact_width: 1 um
  contact_resistivity: 1e-6 ohm*cm^2
materials:
  InSb: {density: 2.55e16 cm^-3, mobility: 45500 cm^2/V/s, thickness: 1.3 um}
  gold: {conductivity: 4.52e7 S/m, thickness: 200 nm}
elements:
  bar:
    type: plate
    unit: um
    regions:
      - {material: InSb, shape: {type: rectangle, center: [0, (width + overlap) / 2], size: [length, width + overlap]}}
      - {material: gold, shape: {type: rectangle, center: [0, width + (overlap + overhang) / 2], size: [length, overlap + overhang]}}
    interfaces:
      - {between: [InSb, gold], resistivity: contact_resistivity, on_top: true}
    contacts:
      source: {type: polyline, points: [[-0.45 * length, 0], [-0.45 * length + contact_width, 0]]}
      plus: {type: polyline, points: [[-0.15 * length - contact_width, 0], [-0.15 * length, 0]]}
      minus: {type: polyline, points: [[0.15 * length, 0], [0.15 * length + contact_width, 0]]}
      drain: {type: polyline, points: [[0.45 * length - contact_width, 0], [0.45 * length, 0]]}
measurements:
  R: {current: [bar.source, bar.drain], voltage: [bar.plus, bar.minus]}
field: [0, 0.1, 0.25, 0.5, 1]
