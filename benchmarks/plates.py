"""The EMR disc and the square against NGSolve, and films with many metal squares.

Needs the `benchmark` extra. Both sides run on one core.
"""

import multiprocessing
import resource
import sys
from concurrent.futures import ProcessPoolExecutor

import numpy as np
from threadpoolctl import threadpool_limits
from timing import quick, timed

import circuitnet as cn

ENDS = {"left": cn.Polyline(points=[(0, 0), (0, 1)]), "right": cn.Polyline(points=[(1, 0), (1, 1)])}
SQUARE = cn.Region(
    material={"sheet_resistance": 1, "mobility": 1}, shape=cn.Rectangle(center=(0.5, 0.5), size=(1, 1))
)
METAL, BETAS = (1e-3, 1e-3), (0, 5)  # the squares' sheet resistance and mobility, and their fields


def between_ends(regions, **options):
    plate = cn.Plate(regions=regions, contacts=ENDS, **options)
    return cn.Network(elements={"p": plate}, measurements={"R": {"current": ["p.left", "p.right"]}})


def emr_disc(peer, every):
    """From the file to the curve. NGSolve may solve one field in `every`, and its time is then scaled."""
    fields = np.linspace(0, 5, 101)
    ours, curve = timed(lambda: cn.sweep(cn.example("emr_disc"), fields)["R"], 5)
    sheets = (1 / (1.86e4 * 1.3e-6), 4.55), (1 / (4.52e7 * 1.3e-6), 5e-3)
    meshing, device = timed(lambda: peer.emr_disc(13 / 16, np.radians(9), *sheets))
    solving, z = timed(lambda: np.array([device.impedance(field) for field in fields[::every]]))
    theirs = meshing + solving * len(fields) / len(z)
    print(f"\nEMR disc, 101 fields from 0 to 5 T; NGSolve has {device.space.ndof:,} unknowns")
    print(f"  circuitnet {ours:.2f} s, NGSolve {theirs:.1f} s: {theirs / ours:.0f} times faster")
    print(f"  circuitnet's largest relative error estimate: {(curve.error / curve.resistance).max():.1e}")
    apart = abs((z[:, 2, 0] - z[:, 2, 1]) / curve.resistance[::every] - 1)
    print(
        f"  the two differ by {apart[fields[::every] <= 1].max():.0e} up to 1 T, and {apart[-1]:.0e} at 5 T"
    )


def square(peer):
    betas, device = np.array([1, 23, 100, 1000]), peer.square()
    ours = cn.sweep(between_ends([SQUARE]), betas)["R"].resistance
    print(
        f"\nUnit square: relative error against sqrt(1 + beta^2); NGSolve has {device.space.ndof:,} unknowns"
    )
    print(f"{'beta':>6} {'circuitnet':>11} {'NGSolve':>9}")
    for beta, own in zip(betas, ours, strict=True):
        errors = abs(np.array([own, device.impedance(beta)[0, 0]]) / np.hypot(1, beta) - 1)
        print(f"{beta:6} {errors[0]:11.0e} {errors[1]:9.0e}")


def branched_disc():
    fields, times = np.linspace(0, 5, 101), {"emr_disc": [], "emr_branched_disc": []}
    for _ in range(7):  # by turns, so that both meet the same load on the machine
        for name, own in times.items():
            own.append(timed(lambda name=name: cn.sweep(cn.example(name), fields))[0])
    plain, branched = map(min, times.values())
    print(
        f"\nThe branched disc takes {branched:.2f} s, {branched / plain:.1f} times as long as the plain one"
    )


def metal_squares(side):
    """The corners of side x side squares, each shifted and turned at random within its own unit cell."""
    random = np.random.default_rng(0)
    centres = (np.indices((side, side)).reshape(2, -1).T + random.uniform(0.37, 0.63, (side**2, 2))) @ [1, 1j]
    turns = np.exp(2j * np.pi * random.random(side**2))
    return centres[:, None] + turns[:, None] * 0.25 * np.array([1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j])


def composite(side):
    """Seconds, peak bytes and the curve."""
    metal = dict(zip(("sheet_resistance", "mobility"), METAL, strict=True))
    rings = metal_squares(side) / side
    squares = [
        cn.Region(material=metal, shape=cn.Polygon(points=np.column_stack([z.real, z.imag]))) for z in rings
    ]
    cn.sweep(between_ends([SQUARE]), [1])  # imports are not timed
    seconds, curve = timed(lambda: cn.sweep(between_ends([SQUARE, *squares], tolerance=1e-3), BETAS)["R"])
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return seconds, peak, curve


def composites(sides):
    print(f"\nMetal squares, to 1e-3 at beta = {BETAS}; each film in a process of its own")
    print(f"{'count':>6} {'seconds':>8} {'ratio':>6} {'peak GB':>8} {'error':>6}")
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1) as pool:
        results = list(pool.map(composite, sides))
    for side, (seconds, peak, curve) in zip(sides, results, strict=True):
        error = (curve.error / curve.resistance).max()
        print(f"{side**2:6} {seconds:8.1f} {seconds / results[0][0]:6.1f} {peak / 1e9:8.2f} {error:6.0e}")
    return results[0]


def composite_by_elements(peer, side, ours, curve):
    """NGSolve's order and its refinement at the corners are raised until it is within 1e-3."""
    for order in range(2, 7):

        def solve(order=order):
            device = peer.squares(side, metal_squares(side), (1, 1), METAL, order, layers=order - 1)
            return device.space.ndof, np.array([device.impedance(beta)[0, 0] for beta in BETAS])

        seconds, (unknowns, found) = timed(solve)
        apart = abs(found / curve.resistance - 1).max()
        print(
            f"  NGSolve on {side**2} at order {order}, {unknowns:,} unknowns: {apart:.0e} from ours in "
            f"{seconds:.1f} s, {seconds / ours:.1f} times as long"
        )
        if apart < 1e-3:
            break


def main():
    small = quick(__doc__)
    sides = [3] if small else [10, 32]
    seconds, _, curve = composites(sides)
    import finite_elements as peer  # only now, so that it is in no film's peak memory

    cn.sweep(between_ends([SQUARE]), [1])  # loads every BLAS before it is held to one thread
    with threadpool_limits(1):
        composite_by_elements(peer, sides[0], seconds, curve)
        emr_disc(peer, every=20 if small else 1)
        branched_disc()
        square(peer)


if __name__ == "__main__":
    main()
