"""A sweep and a gradient of a random 300 x 300 lattice, against the plain script and MKL PARDISO.

The peers cost the same at every field, so they run at three fields and their time is scaled to all 101.
"""

from functools import partial

import numpy as np
import plain_script
from scipy import sparse
from timing import quick, timed

import circuitnet as cn
from circuitnet.network.network import netlist_of
from circuitnet.studies.core.question import Question, pose

FIELDS = np.linspace(0, 50, 101)  # the mobilities have width 1, so this is beta
SAMPLED = [1, 30, 100]


def lattice(cells, link_contact=None):
    rho, mobility = cells
    network = cn.Network()
    element = cn.Lattice(
        rows=len(rho),
        columns=len(rho),
        material={"sheet_resistance": 1},
        cells={"sheet_resistance": rho, "mobility": mobility},
        link_contact=link_contact,
    )
    network.add("film", element)
    network.measure("R", ("film.left", "film.right"))
    return network


def against_the_script(cells, link_contact):
    ours, curve = timed(lambda: cn.sweep(lattice(cells, link_contact), FIELDS)["R"], 3)
    script, values = timed(
        lambda: [plain_script.resistance(*cells, b, bool(link_contact)) for b in FIELDS[SAMPLED]]
    )
    script *= len(FIELDS) / len(SAMPLED)
    exact = cn.sweep(lattice(cells, link_contact), FIELDS, direct=True)["R"].resistance
    print(
        f"101 fields, {link_contact or 'ideal links'}: {ours:.2f} s; "
        f"script {script:.0f} s; ratio {script / ours:.0f}"
    )
    print(
        f"  worst deviation from refined direct solves: {abs(curve.resistance / exact - 1).max():.0e} "
        f"(stated error {(curve.error / exact).max():.0e}); "
        f"script {abs(values / exact[SAMPLED] - 1).max():.0e}"
    )
    return ours, exact


def against_pardiso(cells, ours, exact):
    """PARDISO gets circuitnet's own loop-current matrix, already assembled."""
    import pypardiso

    netlist = netlist_of(lattice(cells))
    posed = pose(netlist, Question.of_measurements(netlist.description.measurements))
    system, impedances = posed.system, posed.system.impedances
    sources = posed.ports.sources(system)[:, 0]
    matrices = [
        sparse.csr_matrix(
            sparse.block_array(
                [[impedances.matrix(impedances.at(b)), -system.coupling.T], [-system.coupling, None]]
            )
        )
        for b in FIELDS[SAMPLED]
    ]
    seconds, values = timed(
        lambda: [pypardiso.spsolve(each, sources)[-1] * system.scale for each in matrices], 2
    )
    seconds *= len(FIELDS) / len(SAMPLED)
    deviation = abs(values / exact[SAMPLED] - 1).max()
    print(f"  PARDISO {seconds:.1f} s; ratio {seconds / ours:.1f}; its deviation {deviation:.0e}")


def main():
    cells = plain_script.random_cells(60 if quick(__doc__) else 300)
    cn.sweep(lattice(plain_script.random_cells(40)), FIELDS)  # imports are not timed
    ideal = against_the_script(cells, None)
    against_the_script(cells, "metal_bridge")
    one, gradient = (timed(partial(study, lattice(cells), 10), 3)[0] for study in (cn.impedance, cn.gradient))
    print(
        f"one field {one:.2f} s; with the gradient by all cells {gradient:.2f} s; ratio {gradient / one:.2f}"
    )
    against_pardiso(cells, *ideal)


if __name__ == "__main__":
    main()
