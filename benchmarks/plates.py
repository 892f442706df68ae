"""The EMR disc and the square against NGSolve, and films with many round inclusions.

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


def between_ends(regions, **options):
    plate = cn.Plate(regions=regions, contacts=ENDS, **options)
    return cn.Network(elements={"p": plate}, measurements={"R": {"current": ["p.left", "p.right"]}})


def emr_disc(peer, every):
    """From the file to the curve. NGSolve may solve one field in `every`, and its time is then scaled."""
    fields = np.linspace(0, 5, 101)
    ours, curve = timed(lambda: cn.sweep(cn.example("emr_disc"), fields)["R"], 3)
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


def composite(count):
    """Seconds, peak bytes and the relative error, for metal dots that cover a fifth of a square."""
    random, radius, centres = np.random.default_rng(0), np.sqrt(0.2 / count / np.pi), []
    while len(centres) < count:
        centre = random.uniform(1.3 * radius, 1 - 1.3 * radius, 2)
        if all(np.hypot(*(centre - other)) > 2.3 * radius for other in centres):
            centres.append(centre)
    metal = {"sheet_resistance": 0.01, "mobility": 0.001}
    dots = [cn.Region(material=metal, shape=cn.Circle(center=each, radius=radius)) for each in centres]
    with threadpool_limits(1):
        cn.sweep(between_ends([SQUARE]), [1])  # imports are not timed
        seconds, curve = timed(lambda: cn.sweep(between_ends([SQUARE, *dots], tolerance=1e-3), [0, 1])["R"])
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return seconds, peak, (curve.error / curve.resistance).max()


def composites(counts):
    print("\nRound inclusions, to 1e-3 at beta = 0 and 1; each film in a process of its own")
    print(f"{'count':>6} {'seconds':>8} {'peak GB':>8} {'error':>6}")
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1) as pool:
        for count, (seconds, peak, error) in zip(counts, pool.map(composite, counts), strict=True):
            print(f"{count:6} {seconds:8.1f} {peak / 1e9:8.2f} {error:6.0e}")


def main():
    small = quick(__doc__)
    composites([10] if small else [10, 20, 50, 100])
    import finite_elements as peer  # only now, so that it is in no film's peak memory

    cn.sweep(between_ends([SQUARE]), [1])  # loads every BLAS before it is held to one thread
    with threadpool_limits(1):
        emr_disc(peer, every=20 if small else 1)
        square(peer)


if __name__ == "__main__":
    main()
