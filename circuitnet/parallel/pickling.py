"""Pickles that carry the user's own code to a worker.

Pickle serves only between a caller and its own workers, and never reaches a file.
"""

import io
import site
import sys
import sysconfig
import threading
from contextlib import ExitStack, suppress
from functools import lru_cache
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any

from circuitnet.errors import CircuitError

_registry_lock = threading.Lock()


@lru_cache(maxsize=1024)
def _is_users_own(name: str, file: str) -> bool:
    """Whether a module is neither part of Python nor installed. Either may be reached by way of a link."""
    if not file.endswith(".py") or "site-packages" in file or name.partition(".")[0] == "circuitnet":
        return False
    paths = sysconfig.get_paths()
    libraries = (paths["stdlib"], paths["platstdlib"], *site.getsitepackages(), site.getusersitepackages())
    if any(Path(file).resolve().is_relative_to(Path(each).resolve()) for each in libraries):
        return False
    parts = Path(file).absolute().parts
    depth = name.count(".") + 1 + (parts[-1] == "__init__.py")
    return depth >= len(parts) or parts[-depth] not in _installed_in(Path(*parts[:-depth]))


@lru_cache(maxsize=64)
def _installed_in(folder: Path) -> set[str]:
    """The packages and modules that `pip install --target` has put in a folder, by its own records."""
    names = set()
    for record in folder.glob("*.dist-info/RECORD"):
        with suppress(OSError):
            lines = record.read_text("utf-8", "replace").splitlines()
            names |= {line.partition(",")[0].partition("/")[0] for line in lines}
    return names


def pickled_by_value(value: Any) -> bytes:
    """A pickle that holds the user's own classes and functions whole, since a worker may lack their files."""
    import cloudpickle

    class UserCodePickler(cloudpickle.Pickler):
        def reducer_override(self, each: Any) -> Any:
            module = sys.modules.get(each.__module__) if isinstance(each, type | FunctionType) else None
            module = each if isinstance(each, ModuleType) else module
            name, file = getattr(module, "__name__", ""), getattr(module, "__file__", None) or ""
            if name not in by_value and _is_users_own(name, file):
                by_value.add(name)
                cloudpickle.register_pickle_by_value(module)
                undo.callback(cloudpickle.unregister_pickle_by_value, module)
            return super().reducer_override(each)

    stream = io.BytesIO()
    with _registry_lock, ExitStack() as undo:
        by_value = cloudpickle.list_registry_pickle_by_value()
        try:
            UserCodePickler(stream).dump(value)
        except Exception as error:
            raise CircuitError(
                f"the work cannot be sent to another process ({error}). Keep open files and locks out of "
                "your own elements and functions, or use workers=1."
            ) from error
    return stream.getvalue()
