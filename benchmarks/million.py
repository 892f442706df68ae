"""A random 1000 x 1000 lattice: time and peak memory against the plain script, which takes minutes."""

import multiprocessing
import resource
import sys
from concurrent.futures import ProcessPoolExecutor

import plain_script
from lattices import FIELDS, lattice
from timing import quick, timed

import circuitnet as cn

FIELD = 50.0


def job(kind, size):
    """Seconds, the resistance at the top field, and peak gigabytes."""
    cells = plain_script.random_cells(size)
    cn.sweep(lattice(plain_script.random_cells(40)), FIELDS)  # imports are not timed
    work = {
        "one field": lambda: cn.impedance(lattice(cells), FIELD).Z[0, 0],
        "101 fields": lambda: cn.sweep(lattice(cells), FIELDS)["R"].resistance[-1],
        "script": lambda: plain_script.resistance(*cells, FIELD),
    }
    seconds, resistance = timed(work[kind])
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return seconds, resistance, peak / 1e9


def measured(kind, size):
    """Each job has a process of its own, so that the peak is its own."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        seconds, resistance, gigabytes = pool.submit(job, kind, size).result()
    print(f"{size} x {size}, {kind}: {seconds:.2f} s, {gigabytes:.2f} GB, R = {resistance:.11g}", flush=True)
    return seconds


def main():
    small, large = (40, 126) if quick(__doc__) else (316, 1000)
    tenth, one = measured("one field", small), measured("one field", large)
    print(f"ten times the cells: {one / tenth:.0f} times as long")
    print(f"101 fields cost {measured('101 fields', large) / one:.1f} times one")
    print(f"the script takes {measured('script', large) / one:.0f} times as long")


if __name__ == "__main__":
    main()
