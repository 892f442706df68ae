"""Solves a network at enough fields, of both signs, to fit the formula for Z(B) and to state its error."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from circuitnet.arrays import Bools, Floats
from circuitnet.errors import CancelledError, CircuitError, LimitError, warn
from circuitnet.io.spice.fitting import GOAL, Samples, best_fit, made_passive
from circuitnet.io.spice.formula import FieldModel, FieldSpan, rounded
from circuitnet.network.netlist import Netlist
from circuitnet.progress import Monitor
from circuitnet.solver.blocks.laws import AnalyticLaw, LinearLaw
from circuitnet.solver.sweep.response import respond
from circuitnet.studies.core.extrapolation import extrapolate
from circuitnet.studies.core.question import Posed, Question, pose
from circuitnet.studies.core.refinement import Refiner, converged_response

_FIELDS_A_SIDE = 65
_SEARCH_FIELDS = 513
"""A table, or a user's own law, may have a narrow peak anywhere. This many fields look for it."""

_MOST_GIVEN_FIELDS = 1000
_ROUNDS = 10
_MOST_SPLITS = 40  # in one round


def fit_field_model(
    netlist: Netlist, terminals: Sequence[str], asked: Floats, monitor: Monitor
) -> FieldModel:
    """The formula up to the largest field `asked`, in either sign, or as far as the network can be solved."""
    low, high = rounded(np.array([asked.min(), asked.max()])).tolist()
    reach = max(-low, high)
    *wider, narrowest = dict.fromkeys([(-reach, reach), (min(low, 0), max(high, 0)), (low, high)])
    obstacle = None
    for ends in (*wider, narrowest):
        try:
            if ends != narrowest and ends[0] < 0 < ends[1] and _jumps_at_zero(netlist, reach):
                raise CircuitError("a material jumps at 0 T, which no smooth formula can follow.")
            model = _fit_range(netlist, terminals, FieldSpan(*ends), asked, monitor)
            break
        # A table or a user's element may hold only at the fields asked for, and may raise anything.
        except (ValueError, ArithmeticError) as error:
            if ends == narrowest or isinstance(error, CancelledError | LimitError):
                raise
            obstacle = error
    if obstacle:
        warn(
            f"the subcircuit holds only from {ends[0]:g} to {ends[1]:g} T, and keeps its last values beyond, "
            f"because the network cannot be solved at all fields up to +-{reach:g} T: {obstacle}"
        )
    return model


def _jumps_at_zero(netlist: Netlist, reach: float) -> bool:
    """Whether a film does, such as a table that is continued oddly. No smooth formula can follow that."""
    every = (films for placed in netlist.placed.values() for films in placed.typical_films())
    given = (each for each in every if each.knows_zero and not each.material.is_smooth)
    pairs = (each.resistivity(reach * np.array([-1e-12, 1e-12])) for each in given)
    return any(abs(np.diff(each)).max() > 1e-4 * abs(each).max() for each in pairs)


def _fit_range(
    netlist: Netlist, terminals: Sequence[str], span: FieldSpan, asked: Floats, monitor: Monitor
) -> FieldModel:
    """Fit, add fields where the check is in doubt, and fit again."""
    coarse = pose(netlist, Question.of_terminals(terminals), 0, monitor)
    blocks = coarse.stamped.blocks
    knee = span.reach / max(1, span.reach * max(abs(block.mobility) for block in blocks))
    is_known = all(isinstance(each.law, LinearLaw | AnalyticLaw) for block in blocks for each in block.pieces)
    # Only Drude's law with no bias is sure to bend near zero field and nowhere else.
    is_known = is_known and coarse.system.rests_at_zero
    nodes = _graded_fields(span, knee)
    is_mirrored = is_known and _is_reciprocal(coarse, np.array([0.37 * knee, 0.81 * span.reach]), monitor)
    del coarse, blocks  # the solves need the memory
    solver = _SmoothSolver(netlist, terminals, nodes, is_mirrored, monitor.part(0, 0.4))
    if not is_known:
        given = np.unique(asked)[:: 1 + len(asked) // _MOST_GIVEN_FIELDS]
        nodes = _with_more(nodes, np.linspace(span.low, span.high, _SEARCH_FIELDS))
        nodes = _with_more(nodes, given)
    fields = _with_midpoints(nodes)
    samples = Samples(span, fields, solver.impedances(fields, monitor.part(0.4, 0.9)))
    model = best_fit(samples, knee, monitor)
    for _ in range(_ROUNDS):
        doubtful = _doubtful_intervals(samples, model)
        if not doubtful.any():
            break
        fields = _with_midpoints(np.union1d(fields[::2], fields[1::2][doubtful]))
        is_new, z = ~np.isin(fields, samples.fields), np.empty((len(fields), *model.constant.shape))
        z[~is_new], z[is_new] = samples.z, solver.impedances(fields[is_new], monitor.part(0.9, 0.9))
        samples = Samples(span, fields, z)
        model = best_fit(samples, knee, monitor)
    model = made_passive(model, _with_midpoints(fields))
    monitor.reach(1)
    bound = 2 * samples.misfit(model) + solver.error(fields) / samples.scale
    return replace(model, accuracy=float(max(bound.max(), GOAL)))


def _is_reciprocal(posed: Posed, fields: Floats, monitor: Monitor) -> bool:
    """Whether Z(-B) is Z(B) transposed. For laws that are analytic in B, a few fields show that."""
    values = respond(posed.system, posed.ports, np.append(fields, -fields), monitor.part(0, 0)).value
    size = math.isqrt(len(values))
    here, opposite = np.split(values.T.reshape(-1, size, size), 2)
    return bool((abs(here - opposite.mT).max(axis=(1, 2)) <= GOAL * abs(here).max(axis=(1, 2))).all())


def _graded_fields(span: FieldSpan, knee: float) -> Floats:
    """Even steps below the knee and even ratios above it, closing up toward B0 and toward the ends."""
    steps = np.sin(np.linspace(0, np.pi / 2, _FIELDS_A_SIDE)[1:-1]) ** 2
    sides = [knee * np.sinh(np.arcsinh((end - span.origin) / knee) * steps) for end in (span.low, span.high)]
    return np.union1d(span.origin + np.concatenate(sides), [span.low, span.origin, span.high])


def _with_more(fields: Floats, more: Floats) -> Floats:
    """Both together, but for those of `more` that are outside the `fields` or all but equal to one."""
    after = np.searchsorted(fields, more).clip(1, len(fields) - 1)
    room = np.minimum(more - fields[after - 1], fields[after] - more)
    return np.union1d(fields, more[room > 0.01 * np.diff(fields)[after - 1]])


def _with_midpoints(fields: Floats) -> Floats:
    return np.insert(fields, range(1, len(fields)), (fields[:-1] + fields[1:]) / 2)


def _doubtful_intervals(samples: Samples, model: FieldModel) -> Bools:
    """The intervals between fitted fields whose midpoint may not show their largest error.

    They are those wider than the distance to a pole, and those around the worst misfits, unless these are
    small or are spread evenly over the range.
    """
    middles, widths = samples.fields[1::2], np.diff(samples.fields[::2])
    nearest = abs(middles[:, None] - model.terms.poles).min(axis=1, initial=np.inf)
    misfit = samples.misfit(model)
    worst = np.maximum(misfit[1::2], np.maximum(misfit[:-1:2], misfit[2::2]))
    peaks = (worst > max(10 * GOAL, worst.max() / 2)) & (worst > 3 * np.quantile(worst, 0.8))
    doubt = np.maximum(widths / nearest, 2 * peaks) * (widths > 1e-8 * samples.span.reach)
    return (doubt > 1) & (doubt >= np.sort(doubt)[-_MOST_SPLITS])


class _SmoothSolver:
    """Gives Z at any field from the same panels, since a change of level would leave a step to be fitted.

    The level is the finest that any of the `trial` fields needs. If the network `is_mirrored`, Z at a
    negative field is the transpose of that at the positive one, which halves the work.
    """

    def __init__(
        self, netlist: Netlist, terminals: Sequence[str], trial: Floats, is_mirrored: bool, monitor: Monitor
    ) -> None:
        self._size, self._refiner = len(terminals) - 1, Refiner(netlist, monitor)
        self._is_mirrored, trial = is_mirrored, np.unique(abs(trial)) if is_mirrored else trial
        question = _with_measurements(Question.of_terminals(terminals), netlist, terminals)
        response, posed = converged_response(netlist, question, trial, monitor)
        self._trial, self._errors = trial, response.error[: self._size**2].max(axis=0)
        self._levels = (
            [pose(netlist, question, posed.level - 1, monitor), posed] if self._refiner else [posed]
        )

    def impedances(self, fields: Floats, monitor: Monitor) -> Floats:
        """Z, as (fields, rows, columns)."""
        is_flipped = self._is_mirrored & (fields < 0)
        fields, places = np.unique(np.where(is_flipped, -fields, fields), return_inverse=True)
        shares = [(0, 0.3), (0.3, 1)] if self._refiner else [(0, 1)]
        results = [
            respond(each.system, each.ports, fields, monitor.part(*share)).value
            for each, share in zip(self._levels, shares, strict=True)
        ]
        if self._refiner:
            results = [extrapolate(results, self._levels[-1].level, self._refiner.order).value]
        z = results[0][: self._size**2].T.reshape(-1, self._size, self._size)[places]
        return np.where(is_flipped[:, None, None], z.mT, z)

    def error(self, fields: Floats) -> Floats:
        """The solver's own, in ohms, for the worst entry of Z."""
        return np.interp(abs(fields) if self._is_mirrored else fields, self._trial, self._errors)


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
