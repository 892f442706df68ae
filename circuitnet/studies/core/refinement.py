"""The one way in which studies get their numbers, so that each is converged or comes with a warning.

A network without plates is solved once. One with plates is solved at finer and finer levels, until each
result has the plates' tolerance; those of grids are extrapolated. A field drops out as soon as its results
have it.
"""

import math
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass

import numpy as np

from circuitnet.arrays import Bools, Floats
from circuitnet.errors import CircuitError, warn
from circuitnet.model.discretisation import Convergence, parts_at
from circuitnet.network.netlist import Netlist
from circuitnet.parallel.process_settings import one_blas_thread
from circuitnet.progress import Monitor, pause
from circuitnet.solver.ports import Response
from circuitnet.solver.sweep.response import respond
from circuitnet.studies.core.extrapolation import Limit, extrapolate
from circuitnet.studies.core.question import Posed, Question, pose

FAINT = 1e-5
"""A result that passes through zero cannot have a relative error. So one that is smaller than this share of
its scale may have the absolute error that a result of just this share would be allowed."""

ZERO = 1e-3
"""Takes the place of `FAINT` for a result that is zero within its error, such as an offset by symmetry."""

NOISE = 1e-13
"""The share of a result's scale that the integrals over panels may be off by, at any level."""


@dataclass(frozen=True)
class LevelResults:
    """Results (quantities, fields) at one level.

    Attributes:
        error: the solver's own, absolute.
        scale: the size against which a result counts as small.
        least: for a result that is smaller than this, the tolerance is relative to this.
        slopes: how many of the last quantities are derivatives by the field.
        is_one_whole: the results are parts of one whole, such as all the voltages of a network. A warning
            then states an error relative to `least`, and not to a value that happens to be small.
    """

    value: Floats
    error: Floats
    scale: Floats
    least: Floats
    slopes: int = 0
    is_one_whole: bool = False


class Refiner:
    """The refinement that a network's plates ask for. It is false if there are none."""

    def __init__(self, netlist: Netlist, monitor: Monitor | None = None) -> None:
        self.plates: list[Convergence] = []
        how = netlist.discretisation
        with (monitor or Monitor()).part(0, 0).watching():
            for each in (how.like or netlist.placed).values():
                if convergence := each.convergence():
                    self.plates.append(convergence.fixed_at(how.level) if how.fixed else convergence)
                    pause()
        for plate in self.plates:
            for note in plate.notes:
                warn(note)

    def __bool__(self) -> bool:
        return bool(self.plates)

    @property
    def order(self) -> float:
        return min(plate.order for plate in self.plates)

    @property
    def _ruling(self) -> list[Convergence]:
        """Plates with `method: lattice` are the least accurate, so if there are any, they rule."""
        return [plate for plate in self.plates if plate.is_gridded] or self.plates

    @property
    def tolerance(self) -> float:
        return min(plate.tolerance for plate in self._ruling)

    def threads(self) -> AbstractContextManager[object]:
        """Tiles make many small matrices, on which threads cost several times more than they gain."""
        return nullcontext() if all(plate.is_gridded for plate in self.plates) else one_blas_thread()

    def least_slope(self, values: Floats, least: Floats) -> Floats:
        """`LevelResults.least` for the derivatives of these values, by a change over which the values bend.

        A grid scatters too much to follow a small derivative, so there it is judged against the values.
        """
        return np.maximum(least, self._ruling[0].is_gridded * np.abs(values))

    def converge(
        self, solve_at: Callable[[int, Bools, Monitor], LevelResults], fields: Floats, monitor: Monitor
    ) -> tuple[Floats, Floats]:
        """Refine until the results settle. Returns their limits and errors, each (quantities, fields).

        `solve_at(level, which, monitor)` gives the results at one level, for the fields that `which` marks.
        """
        tolerance, first = self.tolerance, min(each.first for each in self.plates)
        finest = min(each.finest for each in self._ruling)
        trusted = min(finest, max(each.trusted for each in self.plates))
        slowest = np.min([each.slowest(fields) for each in self.plates], axis=0)
        active, history = np.ones(len(fields), bool), []
        for count, level in enumerate(range(first, finest + 1)):
            during = monitor.part(_share_done(count), _share_done(count + 1))
            with during.part(0, 0).watching():
                if level > trusted and not all(each.reaches(level) for each in self.plates):
                    break
            with self.threads(), during.part(0, 0).watching():
                now = solve_at(level, active, during)
            history.append(now.value)
            if level == first:
                (value, error, missed), scale = np.zeros((3, *now.value.shape)), now.scale
                floor = now.least * now.is_one_whole
            if level < trusted:
                continue
            limit = extrapolate(
                history,
                level,
                self.order,
                slowest[active],
                min(each.gain for each in self.plates),
                all(each.is_smooth for each in self.plates),
            )
            noise = 3 * now.error + NOISE * now.scale
            found, size = self._error_and_size(limit, now, level)
            wanted = np.maximum(tolerance * size, 2 * noise) - noise
            value[:, active], error[:, active] = limit.value, found + noise

            unmet, hopeless = found > wanted, _hopeless(limit, wanted, level, finest) & (slowest[active] < 1)
            missed[:, active] = unmet
            going = unmet.any(axis=0) & ~(unmet & hopeless).any(axis=0)
            active[active], history = going, [each[:, going] for each in history]
            if not active.any():
                break
        monitor.reach(1)
        rough = (error > tolerance * np.maximum(np.abs(value), scale))[: len(value) - now.slopes]
        if missed.any():
            relative = missed * error / (np.maximum(np.abs(value), floor) + 1e-300)
            self._warn(value, error, relative, now.slopes, fields, level)
        elif rough.any():
            warn(
                f"at {fields[rough.any(axis=0)][0]:g} T, rounding keeps the results from the tolerance "
                f"{tolerance:g}. The tolerance or the field is extreme, or the resistances span too many "
                "decades; see each value's error."
            )
        return value, error

    def _error_and_size(self, limit: Limit, now: LevelResults, level: int) -> tuple[Floats, Floats]:
        """The error of each result, and the size that its tolerance is relative to."""
        size = np.maximum(np.abs(limit.value), now.least)
        error = np.max([limit.error, *(each.unseen(level, size, now.scale) for each in self.plates)], axis=0)
        # A derivative often vanishes by symmetry, as dR/dB does at zero field.
        is_slope = np.arange(len(size))[:, None] >= len(size) - now.slopes
        is_zero = np.where(is_slope, np.abs(limit.value), size) <= 2 * error
        return error, np.where(is_zero, np.maximum(size, ZERO * now.scale), size)

    def _warn(
        self, value: Floats, error: Floats, relative: Floats, slopes: int, fields: Floats, level: int
    ) -> None:
        """`relative` is the relative error of each result that misses the tolerance, and 0 for the others."""
        what, judged = "relative error", relative[: len(relative) - slopes]
        if not judged.any():
            what, judged = "relative error of the sensitivity", relative
        worst, count = np.unravel_index(judged.argmax(), judged.shape), judged.any(axis=0).sum()
        others = f" and {count - 1} more of the fields" if count > 1 else ""
        plate = min(
            self._ruling, key=lambda each: (each.reaches(level), each.slowest(fields).min(), each.finest)
        )
        warn(
            f"the tolerance {self.tolerance:g} is not reached at {fields[worst[1]]:g} T{others}: the {what} "
            f"is {_in_words(judged[worst], value[worst], error[worst])}. "
            f"{plate.obstacle(fields[judged.any(axis=0)])}"
        )


def _hopeless(limit: Limit, wanted: Floats, level: int, finest: int) -> Bools:
    """The results that even the finest grid is forecast to leave well short of the tolerance."""
    return limit.error * (parts_at(level) / parts_at(finest)) ** (limit.order + 1) > 3 * wanted


def _in_words(relative: float, value: float, error: float) -> str:
    """A relative error. A large one is itself uncertain, so the value may be off by any factor."""
    if relative < 0.1:
        return f"about {relative:.0e}"
    size = f"about {relative:.0e}" if relative < 1e6 else "unbounded"
    return f"{size}, as in {value:.2g} +- {error:.2g}, so even its order of magnitude may be wrong"


def _share_done(levels: int) -> float:
    """The progress after this many levels. Most plates take two or three, each slower than the last."""
    return levels**3 / (levels**3 + 4)


def converged_response(
    netlist: Netlist, question: Question, fields: Floats, monitor: Monitor, direct: bool = False
) -> tuple[Response, Posed]:
    """The answer at each field, and the equations that gave it: for plates, the finest that were used."""
    refiner, transfers = Refiner(netlist, monitor), len(question.pairs)
    if not refiner:
        posed = pose(netlist, question, 0, monitor)
        response = respond(posed.system, posed.ports, fields, monitor, direct)
        check_rounding(response, fields, posed.system.least)
        return response, posed

    scales, latest = np.zeros((transfers, len(fields))), list[Posed]()

    def solve_at(level: int, which: Bools, monitor: Monitor) -> LevelResults:
        latest.clear()  # frees the coarser equations first
        latest.append(posed := pose(netlist, question, level, monitor, share=0.5))
        response = respond(
            posed.system,
            posed.ports,
            fields[which],
            monitor.part(0.5, 1),
            direct,
            min(refiner.tolerance, 1e-3),
            math.isfinite(refiner.order),
        )
        _check_finite(response, fields[which])
        scales[:, which] = response.scale
        scale = np.maximum(response.scale, 1e-9 * posed.system.least)  # a short circuit needs one too
        least = np.broadcast_to(FAINT * scales.min(axis=1, keepdims=True), response.scale.shape)
        # dR/dB needs a scale of its own, which is that of R times this rate. 1 / rate is the change in field
        # over which R may change by its own size: 1 / mobility at low field, and B itself at high field.
        mobility = max(abs(block.mobility) for block in posed.stamped.blocks)
        rate = mobility / (1 + mobility * np.abs(fields[which]))
        return LevelResults(
            np.vstack([response.value, response.slope]),
            np.vstack([response.error, 10 * rate * response.error]),
            np.vstack([scale, rate * scale]),
            np.vstack([least, rate * refiner.least_slope(response.value, least)]),
            transfers,
        )

    value, error = refiner.converge(solve_at, fields, monitor)
    return Response(value[:transfers], value[transfers:], error[:transfers], scales), latest[0]


def _check_finite(response: Response, fields: Floats) -> None:
    finite = np.isfinite(response.value + response.error).all(axis=0)
    if not finite.all():
        raise CircuitError(
            f"at {fields[~finite][0]:g} T the numbers overflow. Check the units, or lower the field."
        )


def check_rounding(response: Response, fields: Floats, least: float) -> None:
    """Refuse numbers that overflowed, and warn of those that rounding has spoilt."""
    _check_finite(response, fields)
    size = np.maximum(np.maximum(response.scale, np.abs(response.value)), least)
    relative = (response.error / size).max(axis=0)
    if relative.max() > 1e-6:
        row, place = int((response.error / size)[:, relative.argmax()].argmax()), int(relative.argmax())
        value, error = response.value[row, place], response.error[row, place]
        accuracy = _in_words(error / (abs(value) + 1e-300), value, error).removeprefix("about ")
        warn(
            f"at {fields[place]:g} T, rounding limits the relative accuracy to {accuracy}. The field is "
            "extreme, or the resistances span too many decades; see each value's error."
        )
