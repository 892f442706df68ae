"""Text to tokens: names, operators, and numbers with the unit that follows them."""

import math
import re
from collections.abc import Iterator
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from circuitnet.errors import CircuitError
from circuitnet.quantities.kinds import BARE, TEMPERATURE, Dimension
from circuitnet.quantities.symbols import EXACT, Unit, leading_unit, unit_named, yields_to_parameter


class Token(NamedTuple):
    """`kind` is "number", "name", "operator" or "end". A number has a `magnitude` in SI.

    Degrees Celsius are no multiple of an SI unit, so they follow a bare number as the kind "celsius".
    """

    kind: str
    text: str
    magnitude: float = 0.0
    dimension: Dimension = BARE


_TYPOGRAPHY = str.maketrans(
    {chr(0xFEE0 + code): chr(code) for code in range(33, 127)}  # the full-width forms of ASCII
    | dict.fromkeys("−–—‐‑‒", "-")
    | dict.fromkeys("⋅∙•", "·")
    | dict.fromkeys("\u200b\u200e\u200f\ufeff", "")
    | {"÷": "/", "∕": "/", "⁄": "/", "∗": "*", "≤": "<=", "≥": ">=", "≠": "!=", "∞": "inf"}
)
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_SUPERSCRIPT = re.compile("[⁻⁺]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+")

_POWER_OF_TEN = r"10\s*\^\s*(?P<tens>[-+]?[0-9]+(?![.0-9])|\([-+]?[0-9]+\)|\{[-+]?[0-9]+\})"
_NUMBER = re.compile(
    r"(?P<digits>inf(?:inity)?\b|(?:[0-9]+(?:_[0-9]{3})*\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)"
    rf"(?:\s*[x×·]\s*{_POWER_OF_TEN})?"
)
_LITERAL = re.compile(r"(-?[0-9]{1,20}(?:\.[0-9]{1,30})?(?:[eE][-+]?[0-9]{1,3})?)( .{1,30})")
_BARE_POWER_OF_TEN = re.compile(_POWER_OF_TEN)
_NAME = re.compile(r"[^\W\d]\w*")
_OPERATOR = re.compile(r"[<>=!]=|[-+*/^(),<>&|×·]")
_SPACE = re.compile(r"\s*")

_DEGREES = r"(?:[°º˚]\s*|deg(?:rees?)?[ _]?)"
_CELSIUS = re.compile(rf"(?:{_DEGREES}?[Cc]elsius|{_DEGREES}C|℃)(?![^\W\d])")
_FAHRENHEIT = re.compile(rf"\s*(?:{_DEGREES}?[Ff]ahrenheit|{_DEGREES}F|℉)(?!\w)")
_AFTER_AN_OPERATOR = re.compile(r"[-*/·×(]\s*([^\W\d]\w*)")
_UNIT_WORD = re.compile(rf"{_CELSIUS.pattern}|[^\W\d_]+|[°˚□◻☐▢%]")
_EXPONENT = re.compile(r"\s*\^\s*([-+]?[0-9](?:\.[0-9]+)?(?![0-9])|\([-+]?[0-9]\)|\{[-+]?[0-9]\})")
_PLAIN_EXPONENT = re.compile(r"-?[1-4](?![0-9]|\.[0-9]|[eE][-+]?[0-9])")
_UNIT_JOINT = re.compile(r"\s*(?P<over>/|per\b)\s*|\s*[*·×]\s*|[-.]|\s*")
_SPACED_TIMES = re.compile(r"\s+\*\s+")
# `1e11/cm^2` and `4.5 1/T` have units, but `1/T` and `2 / s` divide by a parameter.
_RECIPROCAL = re.compile(r"\s+1?/(?=\S)|\s+per\s+|\s*/\s*(?=cm|cc\b|[°℃])")


def _keyboard_form(text: str) -> str:
    """`text` with typographic signs and superscripts in their keyboard forms."""
    text = text.translate(_TYPOGRAPHY).replace("**", "^")
    return _SUPERSCRIPT.sub(lambda raised: "^" + raised[0].translate(_RAISED), text)


@lru_cache(maxsize=4096)
def units_or_parameters(text: str) -> frozenset[str]:
    """The words of `text` that may be read as units, unless a parameter has that name."""
    return frozenset(filter(_may_yield, _AFTER_AN_OPERATOR.findall(_keyboard_form(text))))


def _may_yield(name: str) -> bool:
    word = _UNIT_WORD.match(name)  # `F2` would be a square farad
    return word is not None and (yields_to_parameter(word[0]) or bool(_CELSIUS.match(name)))


def tokens(text: str, parameters: frozenset[str] = frozenset()) -> Iterator[Token]:
    """The tokens of `text`, then an "end". `parameters` are those `units_or_parameters` that are no units."""
    text = _keyboard_form(text)
    # Units are read from a copy in which these names are blotted out.
    for_units = _AFTER_AN_OPERATOR.sub(
        lambda found: found[0].replace(found[1], "_" * len(found[1])) if found[1] in parameters else found[0],
        text,
    )
    position, token = _past_space(text, 0), Token("end", "")
    while position < len(text):
        if number := _number(for_units, position):
            token = number
        elif token.kind == "number" and (match := _CELSIUS.match(text, position)):
            token = Token("celsius", match[0])
        elif match := _NAME.match(text, position):
            token = Token("name", match[0])
        elif match := _OPERATOR.match(text, position):
            token = Token("operator", "*" if match[0] in "×·" else match[0])
        else:
            raise CircuitError(
                f"the character {text[position]!r} has no meaning here. "
                "Write a number, a number with a unit, or arithmetic on numbers and parameters."
            )
        yield token
        position = _past_space(text, position + len(token.text))
    yield Token("end", "")


def literal(text: str) -> tuple[float, Dimension] | None:
    """A shortcut for the commonest text, a plain number with a space and a unit. Else None."""
    match = _LITERAL.fullmatch(text)
    unit = _whole_unit(match[2]) if match else None
    if not match or not unit:
        return None
    magnitude = float(EXACT.multiply(EXACT.create_decimal(match[1]), unit.factor))
    return (magnitude, unit.dimension) if math.isfinite(magnitude) else None


@lru_cache(maxsize=256)
def _whole_unit(text: str) -> Unit | None:
    text = _keyboard_form(text)
    unit, end = _unit_after_number(text, 0)
    return unit if end == len(text) and not _CELSIUS.search(text) else None


def _past_space(text: str, position: int) -> int:
    space = _SPACE.match(text, position)
    return space.end() if space else position


def _number(text: str, start: int) -> Token | None:
    # In `10^11 cm^-2` the unit belongs to the whole power, not to the 11.
    match = _BARE_POWER_OF_TEN.match(text, start)
    if not match or _unit_after_number(text, match.end())[1] == match.end():
        match = _NUMBER.match(text, start)
    if not match:
        return None
    digits = match.groupdict().get("digits", "1").replace("_", "")
    tens = EXACT.create_decimal("1e" + (match["tens"] or "0").strip("(){}"))
    unit, end = _unit_after_number(text, match.end())
    if _CELSIUS.fullmatch(text[match.end() : end].strip("() \t\xa0\u202f")):
        unit, end = Unit(), match.end()
    magnitude = float(EXACT.multiply(EXACT.multiply(EXACT.create_decimal(digits), tens), unit.factor))
    if not math.isfinite(magnitude) and not digits.startswith("inf"):
        raise CircuitError("the number is too large. Numbers end at about 1e308.")
    return Token("number", text[start:end], magnitude, unit.dimension)


def _unit_after_number(text: str, start: int) -> tuple[Unit, int]:
    """The unit that follows a number ending at `start`, and its end. With none, a factor of 1 and `start`."""
    reciprocal = _RECIPROCAL.match(text, start)
    found = _product(text, reciprocal.end() if reciprocal else _past_space(text, start), bool(reciprocal))
    if _FAHRENHEIT.match(text, start):
        raise CircuitError("degrees Fahrenheit are not read. Give the temperature as in 300 K or 27 °C.")
    return found or (Unit(), start)


def _product(text: str, position: int, below: bool = False, nested: bool = False) -> tuple[Unit, int] | None:
    """The longest unit at `position`, and its end. All that follows a slash divides, as in cm²/V·s."""
    unit, end = Unit(), None
    while factor := _factor(text, position, nested):
        # A pure number would pass any check of dimension, so in `5 ohm * percent` it is a parameter.
        is_pure_word = factor[0].dimension == BARE and text[position : factor[1]].isalpha()
        if is_pure_word and end is not None and _SPACED_TIMES.fullmatch(text, end, position):
            break
        unit, end = unit.times(factor[0], -1 if below else 1), factor[1]
        joint = _UNIT_JOINT.match(text, end)
        assert joint  # it matches the empty text
        below, position = below or bool(joint["over"]), joint.end()
    return None if end is None else (unit, end)


def _factor(text: str, position: int, nested: bool) -> tuple[Unit, int] | None:
    """One unit word or bracket, with its exponent."""
    if text.startswith("(", position) and not nested:
        inner = _product(text, position + 1, nested=True)
        if not inner or not text.startswith(")", inner[1]):
            return None
        unit, end = inner[0], inner[1] + 1
    elif word := _CELSIUS.match(text, position):
        unit, end = Unit(dimension=TEMPERATURE.dimension), word.end()
    elif (word := _UNIT_WORD.match(text, position)) and (leading := leading_unit(word[0])):
        unit, end = leading[0], position + leading[1]
    else:
        return None
    if text[position:].rstrip() == "sq.":
        end += 1
    if power := _EXPONENT.match(text, end):
        return Unit().times(unit, Decimal(power[1].strip("(){}"))), power.end()
    if (power := _PLAIN_EXPONENT.match(text, end)) and not _is_subtraction(text, power.end(), unit):
        return Unit().times(unit, int(power[0])), power.end()
    # A name that merely starts like a unit, such as `m_eff`, is no unit.
    return None if re.match(r"[_0-9]", text[end : end + 1]) else (unit, end)


def _is_subtraction(text: str, position: int, unit: Unit) -> bool:
    """Whether a unit like `unit` follows: the -1 of `3mm-1um` is then no exponent."""
    word = _UNIT_WORD.match(text, _past_space(text, position))
    following = unit_named("K" if _CELSIUS.match(word[0]) else word[0]) if word else None
    return following is not None and following.dimension == unit.dimension
