"""Figures to scan or optimise, written as `R.magnetoresistance` or as arithmetic on such names."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from circuitnet.arrays import Floats
from circuitnet.errors import CircuitError, suggest
from circuitnet.network.netlist import Netlist
from circuitnet.network.network import Network, netlist_of
from circuitnet.progress import Cancel
from circuitnet.quantities.expressions import names_in
from circuitnet.quantities.functions import Value
from circuitnet.quantities.kinds import BARE
from circuitnet.studies.core.arguments import chosen_measurements
from circuitnet.studies.design.figure_units import dimension_of, reading_of
from circuitnet.studies.design.merit import MERIT_UNITS, Merit, figures_of_merit
from circuitnet.studies.sweep import CURVE_UNITS, Curve, sweep

_KEYS = list(CURVE_UNITS | MERIT_UNITS)
_DOTTED = re.compile(r"(?<![\w.])([^\W\d]\w*)\.[^\W\d]")


@dataclass(frozen=True)
class FigureExpression:
    """An expression in the figures of a network's measurements, and in its parameters.

    Attributes:
        terms: the measurement and the key that each name in `expression` stands for.
        bias: the arguments of `figures_of_merit`.
        is_biased: whether `sensitivity` is in V/T, and not in ohm/T.
        unit: the SI unit of the result; None if the terms count as bare numbers in SI, as in `log(R.noise)`.
    """

    expression: str
    terms: dict[str, tuple[str, str]]
    bias: dict[str, Any]
    is_biased: bool
    unit: str | None

    @classmethod
    def of(cls, netlist: Netlist, text: str, **bias: Any) -> Self:
        """Read and check `text`. `bias` holds the temperature, and the current, voltage or power."""
        known = list(chosen_measurements(netlist, None))
        if text.strip() in _KEYS and len(known) == 1:
            text = f"{known[0]}.{text.strip()}"
        terms: dict[str, tuple[str, str]] = {}

        def named(match: re.Match[str]) -> str:
            measurement, key = match.groups()
            if key not in _KEYS:
                raise CircuitError(f"there is no figure '{key}'. {suggest(key, _KEYS, 'There are')}")
            name = f"{measurement if measurement.isidentifier() else f'_{known.index(measurement)}'}__{key}"
            terms[name] = measurement, key
            return name

        names = "|".join(map(re.escape, sorted(known, key=len, reverse=True)))
        expression = re.sub(rf"(?<![\w.])({names})\.([^\W\d]\w*)", named, text)
        if stray := _DOTTED.search(expression):
            chosen_measurements(netlist, stray[1])
        if not terms:
            raise CircuitError(
                f"{text!r} names no figure. Write a measurement and one of its figures, as in "
                f"{known[0]}.magnetoresistance. The figures are {', '.join(_KEYS)}."
            )
        for name in names_in(expression) - terms.keys():
            netlist.scope.value(name)
        has_source = any(bias[source] is not None for source in ("current", "voltage", "power"))
        keys = {name: key for name, (_, key) in terms.items()}
        return cls(
            expression.strip(), terms, bias, *reading_of(netlist.scope, text, expression, keys, has_source)
        )

    def __call__(self, results: "FigureInputs") -> Floats:
        """The value at each field; NaN where a term has none."""
        values = {}
        for name, (each, key) in self.terms.items():
            is_of_curve = key in CURVE_UNITS and not (self.is_biased and key == "sensitivity")
            source = results.curve(each) if is_of_curve else results.merit(each, self.bias)
            values[name] = getattr(source, key)
        if self.expression in values:
            return values[self.expression]
        known = ~np.isnan(list(values.values())).any(axis=0)
        figure = np.full(len(results.fields), np.nan)
        terms: dict[str, Any] = {
            name: Value(values[name][known], BARE if self.unit is None else dimension_of(key, self.is_biased))
            for name, (_, key) in self.terms.items()
        }
        figure[known] = netlist_of(results.network).scope.value(self.expression, **terms).magnitude
        return figure


def unit_of(figure: object) -> str:
    """The SI unit of a figure; empty for a bare number, and for a user's function."""
    return (figure.unit or "") if isinstance(figure, FigureExpression) else ""


class FigureInputs:
    """One network's curves and figures of merit, each computed once, when it is first asked for."""

    def __init__(self, network: Network, fields: Floats, cancel: Cancel | None) -> None:
        self.network, self.fields, self._cancel = network, fields, cancel
        self._curves: dict[str, Curve] = {}
        self._merits: dict[str, Merit] = {}

    def sweep(self, names: Iterable[str]) -> None:
        """Compute the curves of these measurements together."""
        self._curves.update(sweep(self.network, self.fields, measurements=names, cancel=self._cancel))

    def curve(self, name: str) -> Curve:
        if name not in self._curves:
            self.sweep([name])
        return self._curves[name]

    def merit(self, name: str, bias: dict[str, Any]) -> Merit:
        if name not in self._merits:
            self._merits[name] = figures_of_merit(
                self.network, self.fields, measurement=name, cancel=self._cancel, **bias
            )
        return self._merits[name]
