"""A user's program that calls every study, file function and picture. mypy and pyright must accept it."""

import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import assert_type

import numpy as np
import pint
from matplotlib.axes import Axes
from numpy.typing import NDArray

import circuitnet as cn

Floats = NDArray[np.float64]

# Fields come in every form that a file takes, and as arrays and pint quantities.
disc = cn.example("corbino_disc", parameters={"inner_radius": "50 um"})
mixed = [0, "50 mT", 1.5]
span = {"start": 0, "stop": "1 T", "points": 3}
cn.sweep(disc, mixed)
cn.sweep(disc, span, measurements="R")
cn.sweep(disc, range(3), measurements=disc.measurements.keys())
cn.sweep(disc, np.float32(0.5), direct=True)
cn.sweep(disc, pint.UnitRegistry().Quantity(50, "mT"))
cn.sweep(disc, disc.field)

done: list[float] = []
curves = cn.sweep(disc, np.linspace(0, 1, 3), progress=done.append, cancel=threading.Event().is_set)
assert_type(curves["R"].resistance, Floats)

state = cn.solve(disc, "500 mT", current="1 mA", cancel=lambda: np.any(np.array(done) > 1))
assert_type(state.voltages["disc.inner"], float)
state.inside("disc").potential(200, 0)

matrix = cn.impedance(disc, 1, terminals=("disc.inner", "disc.outer"), mobility="2 m^2/V/s")
assert_type(matrix.S, Floats)
assert_type(matrix.as_element(), cn.Impedance)


# Design
def power(network: cn.Network, fields: Floats) -> list[float]:
    return [cn.solve(network, field).power for field in fields]


vary = {"mobility": [1, 2], "density": {"start": "1e16 cm^-3", "stop": "2e16 cm^-3", "points": 2}}
grid = cn.scan(disc, 0.5, vary=vary, figures=["R.noise", power], voltage="1 V", temperature=77, workers=1)
assert_type(grid["R"].magnetoresistance, Floats)
assert_type(cn.derivative(disc, [0, 1], parameter="mobility")["R"].resistance, Floats)

best = cn.optimize(
    disc,
    vary={"mobility": (1, 10)},
    minimize=lambda design: cn.sweep(design, 0.25)["R"].resistance[0],
    starts=np.int64(1),
)
assert_type(best.parameters["mobility"], float)

slopes = cn.gradient(disc, 1)
print(slopes["disc"].sheet_resistance[0], slopes["disc"].mobility.sum())

cross = cn.example("greek_cross")
assert_type(cn.figures_of_merit(cross, 0.1, measurement="hall", power=1e-3).noise, Floats)
assert_type(cn.rank_contacts(cross, 0.1, by="sensitivity")[0].current, tuple[str, str])

# Disorder
film = cn.loads("""
elements:
  film:
    type: lattice
    rows: 4
    columns: 4
    material: {sheet_resistance: 100, mobility: 1}
    cells: {mobility: {distribution: normal, mean: 0, std: 1}}
measurements:
  R: {current: [film.left, film.right]}
field: [0, 1, 5]
""")
cn.validate(film)
with ThreadPoolExecutor(1) as executor:
    statistics = cn.ensemble(
        film,
        samples=1e1,
        observables={"hall": "hall_coefficient", "bulk": cn.effective_resistivity},
        workers=executor,
        checkpoint=Path("checkpoint"),
    )
ratio = statistics["R"].magnetoresistance
assert_type(ratio.mean, Floats)
assert_type(cn.sample(film, np.argmax(ratio.samples[:, -1])), cn.Network)
assert_type(cn.high_field_limit(film)["R"].saturates, bool)
assert_type(cn.lattice_blocks(film, 1).HH, Floats)
assert_type(cn.voltage_correlation(film, [0, 1]), Floats)
assert_type(cn.four_probe_magnetoresistance(film, margin=0), Floats)

# Files
cn.save(best.network, Path("best.yaml"))
assert_type(cn.load("best.yaml", files=Path()), cn.Network)
for result in (curves, state, matrix, grid, statistics):
    cn.save(result, "result.json")
loaded: cn.Ensemble = cn.load_result(Path("result.json"))
Path("disc.cir").write_text(cn.to_spice(disc, 0.5, name="corbino").text, encoding="ascii")
try:
    cn.loads("elements: {r: {type: resistor}}", files=False)
except cn.CircuitError as error:
    assert_type(error.problems[0].line, int | None)

# Pictures
ax = cn.plot.curves(curves, quantity="magnetoresistance", label="all")
assert_type(cn.plot.curves(curves["R"], quantity="magnetoresistance", ax=ax), Axes)
cn.plot.ensemble(loaded, measurements=["R"])
cn.plot.scan(grid, kind="map")
cn.plot.draw(film, quantity="mobility")
cn.plot.operating_point(film, cn.solve(film, 1))
cn.plot.gradient(film, cn.gradient(film, 1))
cn.plot.save(ax, Path("curves.svg"))
assert ax.figure is not None  # older releases of matplotlib declare that it may be None
cn.plot.save(ax.figure, "curves.png", dpi=50)
