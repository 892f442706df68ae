"""Saves and loads every kind of result.

A new kind adds its `ResultFormat` to `FORMATS`, and its class to `Result`.
"""

import os
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from circuitnet.errors import CircuitError, Problem
from circuitnet.io.results.ensemble import ENSEMBLE
from circuitnet.io.results.format import ResultFormat
from circuitnet.io.results.gradient import GRADIENT
from circuitnet.io.results.impedance import IMPEDANCE
from circuitnet.io.results.operating_point import OPERATING_POINT
from circuitnet.io.results.records import RECORDS
from circuitnet.io.results.scan import SCAN
from circuitnet.io.results.spreadsheet import csv_result, csv_text
from circuitnet.io.results.sweep import SWEEP
from circuitnet.readers.access import read_file
from circuitnet.readers.text.decoding import decode
from circuitnet.readers.text.documents import read_document
from circuitnet.studies.design.derivative import Derivative
from circuitnet.studies.design.gradient import Gradient
from circuitnet.studies.design.merit import Merit
from circuitnet.studies.design.scan_result import Scan
from circuitnet.studies.disorder.high_field import HighFieldLimit
from circuitnet.studies.disorder.statistics import Ensemble
from circuitnet.studies.impedance import ImpedanceMatrix
from circuitnet.studies.operating_point import OperatingPoint
from circuitnet.studies.sweep import Curves
from circuitnet.writers.text import json_text

RESULT_VERSION = 1
FORMATS: tuple[ResultFormat[Any], ...] = (
    SWEEP,
    IMPEDANCE,
    OPERATING_POINT,
    ENSEMBLE,
    SCAN,
    GRADIENT,
    *RECORDS,
)
Result: TypeAlias = (
    Curves
    | ImpedanceMatrix
    | OperatingPoint
    | Ensemble
    | Scan
    | Gradient
    | Merit
    | list[Merit]
    | HighFieldLimit
    | dict[str, HighFieldLimit]
    | Derivative
    | dict[str, Derivative]
)


def result_json(result: Any) -> str:
    """A result as strict JSON, in which nan is null."""
    form = _form_of(result)
    header = {"circuitnet": RESULT_VERSION, "result": form.name, "units": dict(form.units)}
    return json_text(header | form.to_json(result))


def result_text(result: Any, path: str | os.PathLike[str]) -> str:
    """A result in the format that `path` ends in."""
    form = _form_of(result)
    return result_json(result) if result_suffix(path) == ".json" else csv_text(form, result, RESULT_VERSION)


def result_suffix(path: str | os.PathLike[str]) -> str:
    """The ending of `path`, which must be that of a result."""
    suffix = Path(path).suffix.lower()
    if suffix not in (".csv", ".json"):
        raise CircuitError(
            f"cannot tell the format of '{path}'. For a result, end the name with .csv or .json."
        )
    return suffix


def load_result(path: str | os.PathLike[str]) -> Any:
    """Read a result that `save` or the command line wrote.

    Args:
        path: the CSV or JSON file. A CSV file may have been saved again by a spreadsheet, with semicolons
            and decimal commas.

    Returns:
        The result that was saved, such as `Curves` or a `Scan`. An operating point comes back without the
        insides of its lattices and plates.

    Raises:
        CircuitError: if the file is not a whole result, or is from a later release.

    Example:
        >>> import circuitnet as cn
        >>> cn.save(cn.sweep(cn.example("corbino_disc"), [0, 1]), "curve.csv")
        >>> cn.load_result("curve.csv")["R"].magnetoresistance.round(3).tolist()
        [0.0, 4.0]
    """
    name = os.fspath(path)
    text = decode(read_file(Path(name), name), name)
    try:
        if text.lstrip().startswith("{"):
            data = read_document(text, name).data
            result = _form_named(data["result"], data["circuitnet"], name).from_json(data)
        else:
            result = csv_result(text, lambda kind, version: _form_named(kind, version, name))
        if not np.isfinite(getattr(result, "field", 0)).all():
            raise ValueError("a field has no value")
        return result
    except CircuitError:
        raise
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError) as fault:
        cause = f"it lacks {fault}" if isinstance(fault, KeyError) else fault
        fix = "Compute it again; for a circuit, use load()."
        message = f"this is not a whole circuitnet result: {cause}. {fix}"
        raise CircuitError(Problem(message, file=name)) from None


def _form_of(result: Any) -> ResultFormat[Any]:
    for form in FORMATS:
        if form.takes(result):
            return form
    known = ", ".join(form.type.__name__ for form in FORMATS if not form.holds)
    raise CircuitError(
        f"a {type(result).__name__} cannot be saved. save() takes first one of Network, {known}."
    )


def _form_named(kind: Any, version: Any, name: str) -> ResultFormat[Any]:
    for form in FORMATS:
        if form.name == kind and version == RESULT_VERSION:
            return form
    message = f"this release cannot read a result of kind {kind!r}, version {version!r}. Upgrade circuitnet."
    raise CircuitError(Problem(message, file=name))
