"""Errors and warnings, as text for people and as data for host tools."""

import difflib
import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from importlib import import_module
from itertools import islice
from typing import Any, Self

Path = tuple[str | int, ...]


class WholePath(tuple[str | int, ...]):
    """A path from the top of the circuit, to which nothing more is added."""

    __slots__ = ()


@dataclass(frozen=True)
class Problem:
    """One fault in the input, with its place as far as that is known. `str()` gives it as one line.

    Attributes:
        message: the cause and the fix.
        path: the keys and list positions that lead to the value, such as `("elements", "r1", "resistance")`.
        file: the file's name; None if the network was built in Python.
        line: the line in that file, counted from 1, or None.
    """

    message: str
    path: Path = ()
    file: str | None = None
    line: int | None = None

    def __str__(self) -> str:
        source = ":".join(str(part) for part in (self.file, self.line) if part is not None)
        steps = "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in self.path)
        return ": ".join(part for part in (source, steps.removeprefix("."), self.message) if part)


class CircuitError(ValueError):
    """The root of every error that circuitnet raises. It is a `ValueError`.

    Args:
        *problems: each fault, as a message or a `Problem`.

    Attributes:
        problems: a tuple with a `Problem` for each fault.

    Example:
        >>> import circuitnet as cn
        >>> try:
        ...     cn.loads("elements: {r: {type: resistor, resistance: -1}}")
        ... except cn.CircuitError as error:
        ...     (problem,) = error.problems
        >>> problem.line, problem.path, problem.message
        (1, ('elements', 'r', 'resistance'), 'must be zero or more; got -1.')
    """

    def __init__(self, *problems: str | Problem) -> None:
        self.problems = tuple(Problem(each) if isinstance(each, str) else each for each in problems)
        super().__init__(*self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))

    def under(self, *path: str | int) -> Self:
        """Put keys in front of each fault's path, to say where the faulty value lies in something larger.

        A fault that already names its file, or has its whole path, keeps its path.

        Args:
            *path: the keys and list positions to put in front, outermost first.

        Returns:
            A new error of the same type.

        Example:
            >>> import circuitnet as cn
            >>> print(cn.CircuitError("must be above zero.").under("regions", 0, "radius"))
            regions[0].radius: must be above zero.
        """
        return type(self)(
            *(
                p if p.file or type(p.path) is WholePath else replace(p, path=path + p.path)
                for p in self.problems
            )
        )


class LimitError(CircuitError):
    """The input is past a stated limit, or needs more memory than the machine has."""


class NoPathError(CircuitError):
    """No conductor joins two terminals that a measurement or a drive needs."""


class CancelledError(CircuitError):
    """The caller's `cancel` callback stopped the work."""


class CircuitWarning(UserWarning):
    """A likely mistake in the input, or a result less accurate than was asked for."""


@contextmanager
def at(*path: str | int) -> Iterator[None]:
    """Place any `CircuitError` from the enclosed code under `path`."""
    try:
        yield
    except CircuitError as error:
        raise error.under(*path) from None


def nearest(name: Any, known: Iterable[str]) -> str | None:
    """The known name that is most like `name`, if any is close. People seldom mistype a first letter."""
    typed = str(name)[:100].lower()
    by_lower_case = {each.lower(): each for each in islice(known, 20_000)}
    close = difflib.get_close_matches(typed, by_lower_case, n=5)
    likeness = {
        each: difflib.SequenceMatcher(None, each, typed).ratio() + 0.1 * (each[:1] == typed[:1])
        for each in close
    }
    return by_lower_case[max(close, key=likeness.__getitem__)] if close else None


def suggest(name: Any, known: Iterable[str], lead: str = "It has") -> str:
    """The end of a message about a wrong name: the nearest right one, then the first dozen."""
    names = list(known)
    if not names:
        return f"{lead} none."
    meant = nearest(name, names)
    guess = f"Did you mean '{meant}'? " if meant else ""
    more = f" and {len(names) - 12} more" if len(names) > 14 else ""
    return f"{guess}{lead} {', '.join(names[:12] if more else names)}{more}."


def warn(message: str) -> None:
    """Give a `CircuitWarning` at the line where the caller's own code entered the package."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("circuitnet."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, CircuitWarning, stacklevel=level)


def require_extra(package: str, purpose: str, extra: str) -> Any:
    """The optional `package`, or an error that says which extra installs it."""
    try:
        return import_module(package)
    except ImportError:
        fix = f"Install it with: pip install 'circuitnet[{extra}]'"
        raise CircuitError(f"{purpose} needs the package {package}. {fix}") from None
