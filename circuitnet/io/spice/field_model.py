"""Z over a range of fields as one short, smooth formula, for a circuit simulator.

    Z(B) = Z(0) + B D_0 + sum_k (x_k^2 C_k + x_k D_k) / (1 + x_k^2),    x_k = B / b_k

Each C is symmetric and each D antisymmetric, so Z(-B) is exactly the transpose of Z(B). A network's own poles
lie at imaginary fields beyond 1 / mobility. A few at log-spaced fields b_k stand in for them, and the error
of a least-squares fit falls exponentially with their number.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from circuitnet.arrays import Floats
from circuitnet.network.netlist import Netlist
from circuitnet.progress import Monitor
from circuitnet.solver.sweep.response import respond
from circuitnet.studies.core.extrapolation import extrapolate
from circuitnet.studies.core.question import Question, pose
from circuitnet.studies.core.refinement import Refiner, converged_response

DIGITS = 11
"""The digits of a number that survive in an ngspice expression. The formula is checked as rounded to them."""

_GOAL = 1e-8
_MOST_POLES = 32
_SAMPLES = 129


@dataclass(frozen=True)
class FieldModel:
    """The formula, for fields of either sign up to `reach` in tesla.

    Attributes:
        constant: Z(0), in ohms.
        poles: the b_k, in tesla.
        coefficients: in ohms, one matrix for each of the `terms`.
        accuracy: a bound on each entry's error, over the largest entry of Z at that field.
    """

    reach: float
    constant: Floats
    poles: Floats
    coefficients: Floats
    accuracy: float = 0.0

    def __call__(self, fields: Floats) -> Floats:
        """Z, as (fields, rows, columns)."""
        return self.constant + np.tensordot(terms(fields, self.reach, self.poles), self.coefficients, 1)


def terms(fields: Floats, reach: float, poles: Floats) -> Floats:
    """(fields, terms): x^2 / (1 + x^2) for each pole, x / (1 + x^2) for each, and then B / reach."""
    x = fields[:, None] / poles
    return np.hstack([x**2 / (1 + x**2), x / (1 + x**2), fields[:, None] / reach])


def fit_field_model(netlist: Netlist, terminals: Sequence[str], reach: float, monitor: Monitor) -> FieldModel:
    """Fit at every other of many fields, and measure the error at all of them."""
    question, size = Question.of_terminals(terminals), len(terminals) - 1
    mobility = max(abs(block.mobility) for block in pose(netlist, question, 0, monitor).stamped.blocks)
    reach = float(_rounded(np.array(reach)))
    knee = reach / max(1, mobility * reach)
    # Even steps below the knee and even ratios above it, closing up toward both ends.
    fields = knee * np.sinh(np.arcsinh(reach / knee) * np.sin(np.linspace(0, np.pi / 2, _SAMPLES)) ** 2)
    question = _with_measurements(question, netlist, terminals)
    values, errors = _smooth_response(netlist, question, fields, monitor)
    z, error = values[: size**2].T.reshape(-1, size, size), errors[: size**2].max(axis=0)
    scale = abs(z).max(axis=(1, 2))
    scale = np.maximum(scale, 1e-12 * scale.max() or 1)

    def misfit(model: FieldModel) -> Floats:
        return abs(model(fields) - z).max(axis=(1, 2)) / scale

    models = [
        _fit(fields[::2], z[::2], scale[::2], reach, _rounded(np.geomspace(lowest, 4 * reach, count)))
        for count in range(_MOST_POLES + 1)
        for lowest in (knee, knee / 4, knee / 1000)
    ]
    # More poles than it takes to come near the best fit would only follow the solver's own error.
    misfits = np.array([misfit(model).max() for model in models])
    model = _passive(models[np.argmax(misfits <= max(_GOAL, 1.5 * misfits.min()))])
    return replace(model, accuracy=float(max((2 * misfit(model) + error / scale).max(), _GOAL)))


def _with_measurements(question: Question, netlist: Netlist, terminals: Sequence[str]) -> Question:
    """A measurement may be a tiny difference of Z's entries, as in EMR. Plates are refined for it too."""
    among = {
        name: each
        for name, each in netlist.description.measurements.items()
        if set(terminals).issuperset((*each.current, *(each.voltage or ())))
    }
    if not among:
        return question
    more = Question.of_measurements(among)
    pairs = np.vstack([question.pairs, more.pairs + len(question.ports)])
    return Question([*question.ports, *more.ports], pairs)


def _smooth_response(
    netlist: Netlist, question: Question, fields: Floats, monitor: Monitor
) -> tuple[Floats, Floats]:
    """The transfer resistances and their errors, as (transfers, fields).

    Every field gets the finest level that any of them needs, since a change of level would leave a step in
    the curves to be fitted.
    """
    refiner = Refiner(netlist, monitor)
    response, posed = converged_response(netlist, question, fields, monitor.part(0, 0.5 if refiner else 1))
    if not refiner:
        return response.value, response.error
    level = posed.level
    results = [
        respond(each.system, each.ports, fields, monitor.part(*share)).value
        for each, share in ((pose(netlist, question, level - 1, monitor), (0.5, 0.7)), (posed, (0.7, 1)))
    ]
    return extrapolate(results, level, refiner.order).value, response.error


def _fit(fields: Floats, z: Floats, scale: Floats, reach: float, poles: Floats) -> FieldModel:
    weighted = terms(fields, reach, poles) / scale[:, None]
    change, parts = (z - z[0]) / scale[:, None, None], []
    for basis, sign in zip(np.split(weighted, [len(poles)], axis=1), (1, -1), strict=True):
        norms = np.linalg.norm(basis, axis=0)
        # The cut-off keeps the terms from cancelling each other by more digits than are written.
        inverse = np.linalg.pinv(basis / norms, rcond=1e-8) / norms[:, None]
        part = np.tensordot(inverse, change, 1)
        parts.append((part + sign * part.swapaxes(1, 2)) / 2)
    return FieldModel(reach, (z[0] + z[0].T) / 2, poles, _rounded(np.concatenate(parts)))


def _passive(model: FieldModel) -> FieldModel:
    """Add series resistance if Z is so nearly singular that the fit's error lets it give out power."""
    fields = model.reach * np.append(np.linspace(0, 1, 200), np.geomspace(1e-7, 1, 300))
    lowest = min(np.linalg.eigvalsh(z + z.T)[0] / 2 for field in fields for z in model(np.array([field])))
    if not 0 < -lowest < 1e-3 * abs(model.constant).max():  # beyond that, the network itself is active
        return model
    return replace(model, constant=model.constant - 2 * lowest * np.eye(len(model.constant)))


def _rounded(values: Floats) -> Floats:
    return np.array([float(f"{value:.{DIGITS}g}") for value in values.flat]).reshape(values.shape)
