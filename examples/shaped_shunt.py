"""How much does an EMR disc gain at 0.1 T if two slots are cut into its gold shunt?

With no field, the gold's own resistance is part of the signal. Slots between the current contacts and the
voltage contacts keep the current in one half of the gold, which lowers R(0). The script finds the best plain
shunt, then the best slotted one. Given a folder, it saves that design and a picture of it there.
"""

import sys
from pathlib import Path

import circuitnet as cn

GOAL = {"field": "0.1 T", "maximize": "R.magnetoresistance"}

disc = cn.example("emr_disc")
concentric = cn.optimize(disc, vary={"filling": (0.3, 0.95)}, starts=1, **GOAL)
print(f"Best concentric shunt: {concentric.value:.0%} at filling = {concentric.parameters['filling']:.3f}")

# The slots come in from the north-west and the south-east, and leave a neck of gold between them.
slotted = concentric.network.copy()
slotted.parameters.update(neck="300 um", slot="100 um", reach="(neck + radius) / sqrt(8)")
slots = [
    cn.Rectangle(center=center, size=("radius", "slot"), rotation="135 deg")
    for center in (("-reach", "reach"), ("reach", "-reach"))
]
shunt = cn.Region(material="gold", shape=cn.Difference(of=[cn.Circle(radius="filling * radius"), *slots]))
slotted.replace("disc", regions=[disc.elements["disc"].regions[0], shunt])

bounds = {"filling": (0.6, 0.9), "neck": ("100 um", "500 um"), "slot": ("20 um", "300 um")}
best = cn.optimize(slotted, vary=bounds, starts=1, **GOAL)
design = ", ".join(f"{name} = {best.network.parameters[name]}" for name in bounds)
print(f"Best slotted shunt: {best.value:.0%} at {design}")
if best.at_bounds:
    print(f"Held by the bounds: {', '.join(best.at_bounds)}")
print(f"Gain: {best.value / concentric.value:.1f} times")

# The ratio grows because R(0) falls. A sensor that is limited by noise needs the change itself.
for name, each in (("concentric", concentric), ("slotted", best)):
    zero, in_field = cn.sweep(each.network, [0, GOAL["field"]])["R"].resistance
    print(f"The {name} disc goes from {zero * 1e3:.2f} to {in_field * 1e3:.2f} milliohm")

if len(sys.argv) > 1:
    folder = Path(sys.argv[1])
    cn.save(best.network, folder / "shaped_shunt.yaml")
    cn.plot.save(cn.plot.draw(best.network), folder / "shaped_shunt.png")
