"""What becomes of a measurement as the field grows without limit."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from circuitnet.arrays import Floats
from circuitnet.errors import CircuitError, warn
from circuitnet.network.netlist import Netlist
from circuitnet.network.network import Network, netlist_of
from circuitnet.progress import Cancel, Monitor, Progress
from circuitnet.solver.ports import Response
from circuitnet.solver.spectrum import Spectrum
from circuitnet.solver.sweep.response import respond
from circuitnet.studies.core.arguments import chosen_measurements
from circuitnet.studies.core.question import Posed, Question, pose
from circuitnet.studies.core.refinement import Refiner, converged_response
from circuitnet.studies.core.tabular import (
    Arrays,
    ByMeasurement,
    Tabular,
    attributes,
)

_MOST_MODES = 2_000
_BETAS = 10.0 ** np.arange(9)
_PLATE_BETAS = 10.0 ** np.arange(6)
_CLOSE = 0.01

LIMIT_UNITS = {
    "power": "",
    "coefficient": "ohm/T^power",
    "error": "ohm/T^power",
    "at_zero": "ohm",
    "onset": "T",
    "reach": "T",
}


@dataclass(frozen=True)
class HighFieldLimit(Tabular):
    """The law R = coefficient x B^power that a measurement tends to as B goes to plus infinity.

    Attributes:
        power: 0 if the measurement saturates, or dies away; otherwise most often 1 or 2.
        coefficient: in ohms per tesla^power.
        error: the absolute numerical error of `coefficient`, in its unit.
        at_zero: R(0), in ohms; 0 if it is zero within its error.
        onset: the field in tesla beyond which R stays within 1% of the law; NaN if the limit is zero.
        reach: the field in tesla up to which the law is established. Beyond it, rounding could hide a
            change.
        method: `"null space"`, or `"extrapolation"` from a sweep up to `reach`.
    """

    power: float
    coefficient: float
    error: float
    at_zero: float
    onset: float
    reach: float
    method: str

    def _arrays(self) -> Arrays:
        return attributes(self, {**LIMIT_UNITS, "resistance": "ohm", "magnetoresistance": "", "method": None})

    @property
    def saturates(self) -> bool:
        """Whether R tends to a constant, which is when `power` is 0."""
        return self.power == 0

    @property
    def resistance(self) -> float:
        """The limit of R, in ohms; infinite unless it saturates."""
        return self.coefficient if self.saturates else math.copysign(math.inf, self.coefficient)

    @property
    def magnetoresistance(self) -> float:
        """The limit of R(B) / R(0) - 1; NaN if R(0) is zero."""
        return self.resistance / self.at_zero - 1 if self.at_zero else math.nan


def high_field_limit(
    network: Network,
    *,
    measurements: str | Iterable[str] | None = None,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> ByMeasurement[HighFieldLimit]:
    """Find whether each measurement saturates at high field, or with what power of the field it grows.

    With one kind of carrier and no contact model, Z = S + B A, and the null space of A decides. That serves
    up to about 44 x 44 cells. Contacts, several carriers, biases, plates and larger networks are swept to
    mobility x B = 1e8 (plates to 1e5), and one power must hold over the last two decades.

    Args:
        network: the network to solve.
        measurements: the name of one measurement, or several names. Default: all of them.
        progress: a function that is called with the fraction done, from 0 to 1. Default: none.
        cancel: a function of no arguments that is called often. Once it returns true, the study raises
            `CancelledError`. Default: none.

    Returns:
        A dict from each measurement's name to its `HighFieldLimit`.

    Raises:
        CircuitError: if neither method can tell, a plate has `method: lattice`, or a material is a table.

    Example:
        A Corbino disc has R = R(0) (1 + (mobility B)^2). This one's mobility is 2 m^2/(V s).

        >>> import circuitnet as cn
        >>> limit = cn.high_field_limit(cn.example("corbino_disc"))["R"]
        >>> limit.saturates, round(limit.power), round(limit.coefficient / limit.at_zero, 3)
        (False, 2, 4.0)
    """
    netlist, monitor = netlist_of(network), Monitor(progress, cancel)
    names = chosen_measurements(netlist, measurements)
    _refuse_grids(netlist)
    if netlist.has_tables:
        raise CircuitError(
            "a material's table ends at some field, so there is no high-field limit. Sweep to the end of the "
            "table, or give rho_xx and rho_xy as expressions."
        )
    question = Question.of_measurements(names)
    monitor.reach(0)
    posed, has_plates = pose(netlist, question, 0, monitor), bool(Refiner(netlist, monitor))
    mobility = max((abs(block.mobility) for block in posed.stamped.blocks), default=0) or 1.0
    limits = None if has_plates else _from_null_space(posed, mobility, monitor.part(0, 0.5))
    if limits is None:
        fields, rest = np.append(0, _PLATE_BETAS if has_plates else _BETAS) / mobility, monitor.part(0.5, 1)
        if has_plates:
            response = converged_response(netlist, question, fields, rest, direct=True)[0]
        else:
            response = respond(posed.system, posed.ports, fields, rest, direct=True)
        limits = [_extrapolated(name, response, row, fields) for row, name in enumerate(names)]
    monitor.reach(1)
    return ByMeasurement(zip(names, limits, strict=True))


def _refuse_grids(netlist: Netlist) -> None:
    for name, each in netlist.placed.items():
        if each.is_gridded:
            raise CircuitError(
                f"the plate '{name}' is solved by 'method: lattice', so its limit would be that of its grid, "
                "not of the film. Use 'method: boundary', or sweep to a beta below the number of cells "
                "across."
            )


def _from_null_space(posed: Posed, mobility: float, monitor: Monitor) -> list[HighFieldLimit] | None:
    system, ports = posed.system, posed.ports
    linear = all(part.linear for part in system.impedances.parts)
    if not linear or not system.rests_at_zero or not 0 < len(system.free) <= system.modes <= _MOST_MODES:
        return None
    spectrum = Spectrum(system, ports)
    if not spectrum.is_clear:
        warn(
            "A is singular almost, but not quite, to rounding, so its null space cannot tell the limit. The "
            "result holds up to its `reach`, and may change beyond."
        )
        return None
    # The spectrum comes from assembled matrices, which lose digits if the resistances span many decades.
    # So it is trusted only if it agrees with the solver at three fields.
    probes = np.array([0, 1, 100]) / mobility
    solved = respond(system, ports, probes, monitor, direct=True)
    found = np.array([spectrum.resistance(pair, probes) for pair in ports.pairs])
    if (np.abs(found - solved.value) > 1e-6 * solved.scale + solved.error).any():
        return None
    reach, limits = _CLOSE / spectrum.noise if spectrum.noise else math.inf, []
    fields = np.geomspace(1e-3 / mobility, min(reach, 1e16 / mobility), 500)
    for row, pair in enumerate(ports.pairs):
        coefficients, errors = spectrum.expansion(pair)
        power = int(np.flatnonzero(coefficients).max(initial=0))
        onset = _onset(fields, spectrum.resistance(pair, fields), coefficients[power] * fields**power)
        law = float(coefficients[power]), float(errors[power])
        limits.append(HighFieldLimit(power, *law, _at_zero(solved, row), onset, reach, "null space"))
    return limits


def _extrapolated(name: str, response: Response, row: int, fields: Floats) -> HighFieldLimit:
    """The law of the highest three decades that rounding has spared; `fields` are zero, then decades."""
    value, error, scale = response.value[row], response.error[row], response.scale[row]
    # A network may be a short circuit: at zero field, where contacts vanish, or at every field.
    shorted = (value == 0) & (scale <= error)
    # A signal may drown in the rounding of a two-terminal resistance that grows much faster. So two ranges
    # are tried: as far as the error is small against that resistance, then against the signal itself.
    ends = [
        int(np.append(shorted | (error <= 1e-3 * size), False)[1:].argmin()) + 1
        for size in (np.maximum(np.abs(value), 1e-3 * scale), np.abs(value))
    ]
    for end in ends:
        if end >= 5 and (law := _law(fields[1:end], value[1:end], error[1:end], _at_zero(response, row))):
            return law
    raise CircuitError(
        f"cannot tell the high-field limit of '{name}': it follows no one power of the field up to "
        f"{fields[ends[0] - 1]:g} T, the highest that can be solved accurately. Sweep the fields that "
        "matter to you, on a log scale."
    )


def _law(fields: Floats, value: Floats, error: Floats, at_zero: float) -> HighFieldLimit | None:
    """The power that the last three of these decades follow, if there is one."""
    reach, lost = float(fields[-1]), np.abs(value[-3:]) <= 2 * error[-3:]
    clear = np.flatnonzero(np.abs(value) > 1e3 * error)
    if lost[-1] and len(clear) and (np.abs(value) + 2 * error)[clear[-1] :].min() > abs(value[clear[-1]]) / 2:
        return None  # the error has risen over the signal, which was never seen to fall
    if lost.all():
        return HighFieldLimit(0, 0.0, float(error[-1]), at_zero, math.nan, reach, "extrapolation")
    sizes = np.log10(np.maximum(np.abs(value[-3:]), error[-3:]))
    earlier, power = np.diff(sizes)
    if max(earlier, power) < -0.9 or (lost[-1] and earlier < -0.9):
        return HighFieldLimit(0, 0.0, 10 ** sizes[-1], at_zero, math.nan, reach, "extrapolation")
    # The slope on a log-log plot must be closing in on a multiple of 1/4. If it moves away instead, a small
    # term of higher power is taking over.
    goal = round(4 * power) / 4
    blur = 2 * (error[-3:] / 10**sizes).max()
    settled = abs(earlier - goal) < 0.05 and abs(power - goal) <= 0.5 * abs(earlier - goal) + blur + 1e-9
    if not settled or goal < 0 or abs(np.sign(value[-3:]).sum()) < 3:
        return None
    before, coefficient = value[-2:] / fields[-2:] ** goal
    spread = abs(coefficient - before) + error[-1] / reach**goal
    onset = _onset(fields, value, coefficient * fields**goal)
    return HighFieldLimit(goal, float(coefficient), float(spread), at_zero, onset, reach, "extrapolation")


def _at_zero(response: Response, row: int) -> float:
    value = float(response.value[row, 0])
    return value if abs(value) > 2 * response.error[row, 0] else 0.0


def _onset(fields: Floats, values: Floats, law: Floats) -> float:
    if not law.any():
        return math.nan
    apart = np.flatnonzero(np.abs(values - law) > _CLOSE * np.abs(law))
    return float(np.append(fields, math.inf)[apart[-1] + 1]) if len(apart) else 0.0
