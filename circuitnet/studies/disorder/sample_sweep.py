"""The same measurements on one sample after another."""

import numpy as np

from circuitnet.arrays import Floats
from circuitnet.network.measurements import Measurement
from circuitnet.network.netlist import Netlist
from circuitnet.progress import Monitor
from circuitnet.solver.choice import suits_pencil_sweep
from circuitnet.solver.ports import Response
from circuitnet.solver.sweep.pencil import Sparsity
from circuitnet.solver.sweep.pencil_sweep import pencil_sweep
from circuitnet.studies.core.question import Question, pose
from circuitnet.studies.core.refinement import Refiner, converged_response
from circuitnet.studies.sweep import Curves, curves_from


class SampleSweep:
    """Sweeps networks that have the same elements and wires.

    It keeps the sparsity of their equations from one to the next, which saves time and changes no result.
    """

    def __init__(self, measurements: dict[str, Measurement], fields: Floats) -> None:
        self.measurements, self.fields = measurements, fields
        self._question = Question.of_measurements(measurements)
        self._distinct = np.unique(np.append(fields, 0.0))
        self._sparsity: Sparsity | None = None
        self._suited = True

    def __getstate__(self) -> dict[str, object]:
        return {**self.__dict__, "_sparsity": None}

    def __call__(self, netlist: Netlist, monitor: Monitor) -> Curves:
        response = self._quickly(netlist) if self._suited else None
        if response is None:
            response, _ = converged_response(netlist, self._question, self._distinct, monitor)
        return curves_from(netlist, self.measurements, self.fields, self._distinct, response)

    def _quickly(self, netlist: Netlist) -> Response | None:
        question, sparsity = self._question, self._sparsity
        if Refiner(netlist):
            return None
        blocks = netlist.stamp([terminal for port in question.ports for terminal in port]).blocks
        if not suits_pencil_sweep(blocks, len(question.ports)):
            self._suited = False
            return None
        if sparsity is None or not sparsity.fits(blocks):
            posed = pose(netlist, question)
            sparsity = self._sparsity = Sparsity(posed.system, posed.ports)
        pencil = sparsity.pencil(blocks) if sparsity else None
        return pencil_sweep(pencil, question.pairs, self._distinct) if pencil else None
