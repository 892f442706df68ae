"""`circuitnet validate`."""

import warnings
from dataclasses import asdict

from circuitnet.cli import inputs, options
from circuitnet.cli.output import write, write_document
from circuitnet.errors import CircuitError


def validate(file: options.File, settings: options.Settings = None, as_json: options.AsJson = False) -> None:
    """Check a file without solving it, and list every fault."""
    if not as_json:
        _check(file, settings)
        write(f"{file} is valid.\n")
        return
    from circuitnet.writers.text import json_text

    failure = None
    with warnings.catch_warnings(record=True) as caught:
        try:
            _check(file, settings)
        except CircuitError as error:
            failure = error
    problems = [asdict(problem) for problem in failure.problems] if failure else []
    messages = list(dict.fromkeys(str(each.message) for each in caught))
    write_document(json_text({"valid": failure is None, "problems": problems, "warnings": messages}))
    if failure:
        raise failure


def _check(file: str, settings: list[str] | None) -> None:
    from circuitnet.studies.validate import validate as check

    check(inputs.open_network(file, settings))
