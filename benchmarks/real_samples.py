"""What anisotropy and measured tables cost, and an uneven field against NGSolve.

Needs the `benchmark` extra. Both sides run on one core.
"""

from functools import partial

import finite_elements as peer
import numpy as np
from threadpoolctl import threadpool_limits
from timing import quick, timed

import circuitnet as cn

FIELDS = np.linspace(0, 5, 101)


def materials():
    """The film of the EMR disc, in each form."""
    resistance, mobility = 1 / (1.86e4 * 1.3e-6), 4.55
    fields, random = np.linspace(0, 5, 201), np.random.default_rng(0)

    def table(noise):
        rho = resistance * np.array([np.ones(201), mobility * fields]) * random.normal(1, noise, (2, 201))
        return {"rho_xx": {"field": fields, "values": rho[0]}, "rho_xy": {"field": fields, "values": rho[1]}}

    def anisotropic(ratio):
        return {"sheet_resistance": [resistance, ratio * resistance], "rotation": 0.5, "mobility": mobility}

    return {
        "plain": {"sheet_resistance": resistance, "mobility": mobility},
        "anisotropic by 0.1%": anisotropic(1.001),
        "anisotropic by 2": anisotropic(2),
        "smooth table": table(0),
        "table with 1% of noise": table(0.01),
    }


def cost_of_materials(name, key, rounds):
    def run(material):
        network = cn.example(name)
        network.materials[key] = cn.Material(**material)
        return cn.sweep(network, FIELDS)

    times = {label: [] for label in materials()}
    for _ in range(rounds):  # by turns, so that all meet the same load on the machine
        for label, material in materials().items():
            times[label].append(timed(partial(run, material))[0])
    print(f"\n{name}, 101 fields")
    for label, own in times.items():
        print(f"  {label:24} {min(own):6.3f} s {min(own) / min(times['plain']):5.2f}")


def cross_under_spot(floor, mobility):
    arms = [cn.Rectangle(size=(5, 1)), cn.Rectangle(size=(1, 5))]
    ends = np.outer(1j ** np.arange(4), [2.5 - 0.5j, 2.5 + 0.5j])
    plate = cn.Plate(
        regions=[cn.Region(material={"sheet_resistance": 1, "mobility": mobility}, shape=cn.Union(of=arms))],
        contacts={
            name: cn.Polyline(points=np.c_[z.real, z.imag]) for name, z in zip("ENWS", ends, strict=True)
        },
        field_scale=f"{floor} + exp(-((x - 0.2)^2 + y^2) / 0.09)",
        tolerance=1e-3,
    )
    along = {"current": ["p.W", "p.E"]}
    measurements = {"R": along, "hall": along | {"voltage": ["p.N", "p.S"]}}
    curves = cn.sweep(cn.Network(elements={"p": plate}, measurements=measurements), FIELDS)
    return np.array([each.resistance for each in curves.values()])


def uneven_field(floor, mobility, every):
    """NGSolve solves one field in `every`, and its time is scaled. Its finest run is the reference."""
    picked = slice(every, None, every)

    def by_elements(size, order, layers):
        meshing, device = timed(lambda: peer.cross_under_spot(floor, mobility, size, order, layers))
        solving, z = timed(lambda: np.array([device.impedance(field) for field in FIELDS[picked]]))
        return meshing + solving * len(FIELDS) / len(z), np.array([z[:, 0, 0], z[:, 1, 0] - z[:, 2, 0]])

    reference = by_elements(0.15, 8, 12)[1]
    ours, found = timed(partial(cross_under_spot, floor, mobility), 3)
    print(f"\nA cross in the field {floor} + spot, 101 fields to beta = {5 * mobility:g}")
    print(f"  circuitnet, to 1e-3: {ours:.2f} s, off by {abs(found[:, picked] / reference - 1).max():.0e}")
    for size, order, layers in (
        (0.4, 4, 2),
        (0.4, 5, 3),
        (0.25, 4, 3),
        (0.25, 6, 4),
        (0.25, 6, 6),
        (0.1, 6, 6),
    ):
        seconds, found = by_elements(size, order, layers)
        print(
            f"  NGSolve, order {order}, size {size}: {seconds:.1f} s, off by "
            f"{abs(found / reference - 1).max():.0e}; {seconds / ours:.1f} times as long"
        )


def main():
    small = quick(__doc__)
    cn.sweep(cn.example("hall_bar"), [1])  # loads every BLAS before it is held to one thread
    with threadpool_limits(1):
        for name in ("emr_disc", "greek_cross"):
            cost_of_materials(name, next(iter(cn.example(name).materials)), 1 if small else 7)
        for floor, mobility in ((0, 1), (1, 4)):
            uneven_field(floor, mobility, every=50 if small else 10)


if __name__ == "__main__":
    main()
