"""Plain data to YAML or JSON text that `read_document` takes back unchanged."""

import json
import math
from typing import Any

_WIDTH = 110


def json_text(data: Any) -> str:
    """Strict JSON, with each short or flat value on one line. A nan becomes null, an infinity "inf"."""
    return _indented(_finite(data), "") + "\n"


def yaml_text(data: Any) -> str:
    """YAML that means the same under versions 1.1 and 1.2."""
    import yaml

    from circuitnet.readers.text.yaml_reader import plain_value

    def represent_text(dumper: Any, text: str) -> Any:
        needs_quotes = plain_value(text) is not text or text.count("(") > text.count(")")
        style = '"' if not text.isprintable() else "'" if needs_quotes else None
        return dumper.represent_scalar("tag:yaml.org,2002:str", text, style)

    dumper: Any = type("Dumper", (getattr(yaml, "CSafeDumper", yaml.SafeDumper),), {})
    dumper.add_representer(str, represent_text)
    dumper.ignore_aliases = lambda *_: True

    def dump(allow_unicode: bool) -> str:
        options: Any = {"sort_keys": False, "default_flow_style": None, "width": _WIDTH}
        return str(yaml.dump(data, Dumper=dumper, allow_unicode=allow_unicode, **options))

    text = dump(allow_unicode=True)
    # The reader takes some no-break spaces for indentation, unless they are escaped.
    return dump(allow_unicode=False) if "\xa0" in text else text


def _finite(value: Any) -> Any:
    """The data with None for each nan, and "inf" or "-inf" for each infinity."""
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else str(value)
    return value


def _indented(value: Any, margin: str) -> str:
    items = value.values() if isinstance(value, dict) else value if isinstance(value, list) else ()
    is_flat = not any(isinstance(item, dict | list) for item in items)
    if is_flat or (margin and len(items) < 10):
        line = json.dumps(value, ensure_ascii=False)
        if is_flat or len(line) < _WIDTH - len(margin):
            return line
    inner = margin + "  "
    if isinstance(value, list):
        return "[\n" + ",\n".join(inner + _indented(item, inner) for item in value) + f"\n{margin}]"
    lines = (f"{inner}{_indented(key, inner)}: {_indented(item, inner)}" for key, item in value.items())
    return "{\n" + ",\n".join(lines) + f"\n{margin}}}"
