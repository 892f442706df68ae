"""Names that YAML read as something else, such as the terminal `1.10`, put back as they were written."""

from collections.abc import Iterator
from functools import reduce
from operator import getitem
from typing import Any

from circuitnet.errors import Path
from circuitnet.readers.text.documents import Document

_ANY = object()  # every key of a mapping
_EACH = object()  # every entry of a list
_NAME = object()

_ELEMENT: dict[Any, Any] = {
    "name": _NAME,
    "material": _NAME,
    "between": {_EACH: _NAME},
    "terminals": {_EACH: _NAME},
    "regions": {_EACH: {"material": _NAME}},
    "interfaces": {_EACH: {"between": {_EACH: _NAME}}},
    "connections": {_EACH: {_EACH: _NAME}},
    "measurements": {_ANY: {_ANY: {_EACH: _NAME}}},
}
_ELEMENT["elements"] = {_ANY: _ELEMENT}


def restore_names(document: Document) -> None:
    """Give each name in a YAML circuit the text that was typed. JSON needs no help, since it quotes text."""
    found = [] if document.is_json else list(_not_text(document.data, _ELEMENT, ()))
    for path in found:
        holder = reduce(getitem, path[:-1], document.data)
        holder[path[-1]] = document.outline.follow(path)[0].text or None


def _not_text(data: Any, places: dict[Any, Any], path: Path) -> Iterator[Path]:
    is_list = type(data) is list
    for key, item in enumerate(data) if is_list else data.items() if type(data) is dict else ():
        inner = places.get(_EACH) if is_list else places.get(key) or places.get(_ANY)
        if inner is _NAME:
            if type(item) in (int, float, bool) or (item is None and key != "name"):
                yield (*path, key)
        elif inner:
            yield from _not_text(item, inner, (*path, key))
