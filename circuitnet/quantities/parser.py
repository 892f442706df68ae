"""Tokens to a program in postfix order. Nothing that the user wrote is ever run as Python."""

import math
import re
from functools import lru_cache
from typing import NamedTuple

from circuitnet import limits
from circuitnet.errors import CircuitError, suggest
from circuitnet.quantities.celsius import Celsius
from circuitnet.quantities.functions import FUNCTIONS, OPERATORS, VARIADIC, Function, Percentage, Value
from circuitnet.quantities.kinds import BARE
from circuitnet.quantities.symbols import suggest_unit
from circuitnet.quantities.tokens import Token, literal, tokens

CONSTANTS = {"pi": math.pi, "π": math.pi}
RESERVED = frozenset({*CONSTANTS, "inf", "infinity", "and", "or", "not"})

_COMPARISONS = ("<", "<=", ">", ">=", "==", "!=")
_PRECEDENCE = {"or": 1, "and": 2, **dict.fromkeys(_COMPARISONS, 4), "+": 5, "-": 5, "*": 6, "/": 6, "^": 8}
_NOT, _SIGN = 3, 7  # the precedences of the unary operators
_PERCENT = re.compile(r"[%％]|percent", re.IGNORECASE)
_SPELLINGS = {"&": "and", "|": "or"}

Step = Value | str | Function  # push a constant, push a name's value, or apply


class Program(NamedTuple):
    """The `steps` of a stack machine, and the `names` that they need."""

    steps: tuple[Step, ...]
    names: frozenset[str]


@lru_cache(maxsize=4096)
def parse(text: str, parameters: frozenset[str] = frozenset()) -> Program:
    """The program for `text`. `parameters` is as in `tokens`."""
    if not parameters and not _PERCENT.search(text) and (quantity := literal(text)):
        return Program((Value(*quantity),), frozenset())
    limits.require(
        len(text), limits.EXPRESSION_CHARACTERS, "characters in an expression", "Move parts into parameters."
    )
    steps = _Parser(text, parameters).parse_all()
    return Program(tuple(steps), frozenset(step for step in steps if isinstance(step, str)))


class _Parser:
    """Precedence climbing, with Python's order of operators."""

    def __init__(self, text: str, parameters: frozenset[str]) -> None:
        self.text = text
        self.tokens = list(tokens(text, parameters))
        self.position = 0
        self.depth = 0
        self.steps: list[Step] = []

    @property
    def next(self) -> Token:
        return self.tokens[self.position]

    def take(self, text: str) -> bool:
        found = self.next.text == text
        self.position += found
        return found

    def parse_all(self) -> list[Step]:
        if self.text.strip().lower() in ("", "n/a", "nan"):
            raise CircuitError("there is no value. Write a number, or leave the key out.")
        self.expression()
        if self.next.kind != "end":
            raise self.unexpected()
        return self.steps

    def expression(self, floor: int = 0) -> None:
        """Read on while operators bind more tightly than `floor`."""
        self.depth += 1
        limits.require(
            self.depth, limits.EXPRESSION_NESTING, "levels of brackets", "Move parts into parameters."
        )
        self.operand()
        compared = False
        while _PRECEDENCE.get(symbol := _SPELLINGS.get(self.next.text, self.next.text), 0) > floor:
            if compared and symbol in _COMPARISONS:
                raise CircuitError("comparisons do not chain. Write a < x and x < b.")
            compared = symbol in _COMPARISONS
            self.position += 1
            self.expression(_SIGN if symbol == "^" else _PRECEDENCE[symbol])
            # T / (1 °C) is not the number of degrees.
            if symbol == "/" and isinstance(self.steps[-1], Celsius):
                raise self.steps[-1].ambiguous()
            self.steps.append(OPERATORS[symbol])
        self.depth -= 1

    def operand(self) -> None:
        token = self.next
        if self.take("-"):
            self.expression(_SIGN)
            self.negate()
        elif self.take("+"):
            self.expression(_SIGN)
        elif self.take("not"):
            self.expression(_NOT)
            self.steps.append(OPERATORS["not"])
        elif self.take("("):
            self.expression()
            self.close()
        elif token.kind == "number" and self.tokens[self.position + 1].kind == "celsius":
            if token.dimension != BARE:
                raise CircuitError("°C follows another unit. Write the number, then °C alone.")
            self.position += 2
            self.steps.append(Celsius.of(token.magnitude))
        elif token.kind == "number":
            self.position += 1
            is_percentage = token.dimension == BARE and _PERCENT.search(token.text)
            self.steps.append((Percentage if is_percentage else Value)(token.magnitude, token.dimension))
        elif token.kind == "name" and token.text not in _PRECEDENCE:
            self.position += 1
            if self.take("("):
                self.call(token.text)
            else:
                self.steps.append(Value(CONSTANTS[token.text]) if token.text in CONSTANTS else token.text)
        else:
            place = "at the end" if token.kind == "end" else f"before '{token.text}'"
            raise CircuitError(f"a value is missing {place}. Add a number or a parameter there.")

    def negate(self) -> None:
        last = self.steps[-1]
        if isinstance(last, Celsius):
            self.steps[-1] = Celsius.of(-last.degrees)
        elif isinstance(last, Value):
            self.steps[-1] = type(last)(-last.magnitude, last.dimension)
        else:
            self.steps.append(OPERATORS["negate"])

    def call(self, name: str) -> None:
        if name not in FUNCTIONS:
            raise CircuitError(f"there is no function '{name}'. {suggest(name, FUNCTIONS, 'There are')}")
        function, count = FUNCTIONS[name], 1
        self.expression()
        while self.take(","):
            if name in VARIADIC and count == 2:
                self.steps.append(function)
                count -= 1
            self.expression()
            count += 1
        self.close()
        if count != function.arguments:
            wanted = f"{function.arguments}{' or more' if name in VARIADIC else ''}"
            plural = "s" if function.arguments > 1 else ""
            raise CircuitError(f"{name} takes {wanted} argument{plural}, not {count}. Check its commas.")
        self.steps.append(function)

    def close(self) -> None:
        if not self.take(")"):
            raise self.unexpected()

    def unexpected(self) -> CircuitError:
        """The likeliest reason why a complete value is followed by `self.next`."""
        before, token = self.tokens[self.position - 1], self.next
        if token.kind == "end":
            return CircuitError("a bracket is not closed. Add ')'.")
        if token.text == ")":
            return CircuitError("a ')' closes nothing. Remove it, or add '('.")
        if token.text == ",":
            return CircuitError(_explain_comma(self.text, before, self.tokens[self.position + 1]))
        if before.kind == token.kind == "number":
            return CircuitError(
                "it has two numbers in a row. Write one, with no spaces and one decimal point."
            )
        if before.kind == "number" and token.kind == "name":
            if token.text in ("k", "M", "u", "n", "p", "µ", "μ", "meg"):
                return CircuitError(
                    f"'{token.text}' is a prefix with no unit. Add one, as in 2 kohm or 5 um."
                )
            return CircuitError(
                f"'{token.text}' is not a unit. {suggest_unit(token.text)} "
                f"To multiply by a parameter, write {before.text} * {token.text}."
            )
        return CircuitError(
            f"an operator is missing before '{token.text}'. A unit follows only a number, "
            "so write, for instance, 2 * width or width * (1 um)."
        )


def _explain_comma(text: str, before: Token, after: Token) -> str:
    is_in_a_number = before.kind == after.kind == "number" and re.search("[0-9],[0-9]", text)
    if not is_in_a_number or (text.count(",") > 1 and not re.search(",[0-9]{3},[0-9]{3}", text)):
        return "it has a comma outside a function. Give one value, or a list in square brackets."
    decimal = f"{before.text}.{after.text}"
    if "." in before.text + after.text:
        return "it has both a comma and a point. Write a decimal point, and no thousands separator."
    if re.match(r"[0-9]{3}(?![0-9])", after.text) and before.text != "0":
        return (
            "the comma is ambiguous: it may mark decimals or thousands. "
            f"Write {decimal} or {before.text}{after.text}."
        )
    return f"a decimal comma is not read. Write {decimal}, with a point."
