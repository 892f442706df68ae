"""Pickles that carry the user's own code to a worker.

Pickle serves only between a caller and its own workers, and never reaches a file.
"""

import io
import site
import sys
import sysconfig
import threading
from contextlib import ExitStack
from types import FunctionType, ModuleType
from typing import Any

from circuitnet.errors import CircuitError

_registry_lock = threading.Lock()


def pickled_by_value(value: Any) -> bytes:
    """A pickle that holds the user's own classes and functions whole, since a worker may lack their files."""
    import cloudpickle

    paths = sysconfig.get_paths()
    installed = (paths["stdlib"], paths["platstdlib"], *site.getsitepackages(), site.getusersitepackages())

    class UserCodePickler(cloudpickle.Pickler):
        def reducer_override(self, each: Any) -> Any:
            module = sys.modules.get(each.__module__) if isinstance(each, type | FunctionType) else None
            module = each if isinstance(each, ModuleType) else module
            name, file = getattr(module, "__name__", ""), getattr(module, "__file__", None) or ""
            own = file.endswith(".py") and not file.startswith(installed) and "site-packages" not in file
            if own and name.partition(".")[0] != "circuitnet" and name not in by_value:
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
