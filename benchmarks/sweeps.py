"""The two Krylov sweeps against each other, on random lattices at 101 fields up to beta = 10.

The pencil's set-up is left out, since an ensemble does it once for all its samples.
"""

import numpy as np
import plain_script
from timing import quick, timed

import circuitnet as cn
from circuitnet.network.network import netlist_of
from circuitnet.progress import Monitor
from circuitnet.solver.choice import choose_factoriser
from circuitnet.solver.sweep import pencil
from circuitnet.solver.sweep.pencil_sweep import pencil_sweep
from circuitnet.solver.sweep.reduced import reduced_sweep
from circuitnet.studies.core.question import Question, pose

FIELDS = np.linspace(0, 10, 101)


def compare(size, repeats):
    rho, mobility = plain_script.random_cells(size)
    cells = {"sheet_resistance": rho, "mobility": mobility}
    lattice = cn.Lattice(rows=size, columns=size, material={"sheet_resistance": 1}, cells=cells)
    network = cn.Network(elements={"net": lattice})
    network.measure("R", ("net.left", "net.right"))
    posed = pose(netlist_of(network), Question.of_measurements(dict(network.measurements)))
    system, ports = posed.system, posed.ports
    sparsity, factoriser, blocks = (
        pencil.Sparsity(system, ports),
        choose_factoriser(system),
        system.topology.blocks,
    )
    banded, one = timed(lambda: pencil_sweep(sparsity.pencil(blocks), ports.pairs, FIELDS), repeats)
    reduced, (other, _) = timed(lambda: reduced_sweep(system, factoriser, ports, FIELDS, Monitor()), repeats)
    print(
        f"{size} x {size}: pencil {1e3 * banded:.0f} ms, reduced {1e3 * reduced:.0f} ms, ratio "
        f"{banded / reduced:.2f}; they differ by {np.abs(one.value / other.value - 1).max():.0e}"
    )


def main():
    pencil.PENCIL_BAND = pencil.PENCIL_BORDER = np.inf  # so that it also runs where it would be refused
    for size in (20, 40) if quick(__doc__) else (20, 40, 80, 160):
        compare(size, 7 if size < 100 else 2)


if __name__ == "__main__":
    main()
