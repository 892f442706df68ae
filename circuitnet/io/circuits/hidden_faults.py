"""Finds the faults that a malformed entry would otherwise hide until it is mended."""

from collections.abc import Sequence

from circuitnet.errors import CircuitError
from circuitnet.model.base import validated
from circuitnet.model.cache import Cache
from circuitnet.model.element import Element
from circuitnet.model.scope import Scope
from circuitnet.network.circuit import CircuitFile
from circuitnet.network.netlist import Netlist
from circuitnet.readers.access import Files
from circuitnet.readers.text.documents import Document


class _Unreadable(Element):
    """Takes the place of a malformed element, so that nothing is said about its terminals."""

    type: str = "element"

    def terminal_names(self, scope: Scope) -> Sequence[str]:
        raise CircuitError()


def with_hidden_faults(error: CircuitError, document: Document, files: Files) -> CircuitError:
    """`error`, from the form of a file, together with the wrong names and values in its sound entries.

    Each malformed entry gets a stand-in, and whatever is then said about a stand-in is dropped.
    """
    stand_ins = {
        "parameters": "no_such_parameter",
        "materials": {"sheet_resistance": 1, "mobility": 1, "thickness": 1e-6},
        "elements": _Unreadable(),
        "connections": ["no such terminal"],
        "measurements": {"current": ["no such terminal", "nor this"]},
    }
    entries = {problem.path[: 1 if problem.path[:1] == ("field",) else 2] for problem in error.problems}
    if not all(entry == ("field",) or (len(entry) == 2 and entry[0] in stand_ins) for entry in entries):
        return error  # a whole section is lost, and all that refers to it would seem wrong
    data = {key: part.copy() if key in stand_ins else part for key, part in document.data.items()}
    for section, *key in entries:
        if key:
            data[section][key[0]] = stand_ins[str(section)]
        else:
            del data[section]
    try:
        description = validated(CircuitFile, data)
        Netlist(description, Scope(description.materials, files, Cache(), document=document))
    except CircuitError as later:
        others = [
            p for p in later.problems if p.file and (p.file != document.name or p.path[:2] not in entries)
        ]
        if others:
            problems = sorted(
                [*error.problems, *others], key=lambda p: (p.file != document.name, p.line or 0)
            )
            return CircuitError(*problems)
    return error
