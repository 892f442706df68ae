"""The units that can be typed, each as an exact multiple of its SI unit.

This table, not pint's, decides what a word means. pint's would take `G` for a unit that does not convert
to tesla, `Vs` for volts, and `alpha`, `mu`, `L` or `t` for units at all.
"""

import math
import unicodedata
from decimal import Context, Decimal
from typing import NamedTuple

from circuitnet.quantities import kinds
from circuitnet.quantities.kinds import BARE, Dimension

# Decimal arithmetic makes `1.3 um` the very float that `1.3e-6` is. Overflow gives an infinity.
EXACT = Context(prec=60, traps=[])


class Unit(NamedTuple):
    """`factor` times the SI unit of `dimension`."""

    factor: Decimal = Decimal(1)
    dimension: Dimension = BARE

    def times(self, other: "Unit", power: Decimal | int = 1) -> "Unit":
        """The product with `other` raised to `power`."""
        factor = EXACT.multiply(self.factor, EXACT.power(other.factor, power))
        return Unit(factor, self.dimension.times(other.dimension, float(power)))


_SHORT_PREFIXES = {"f": -15, "p": -12, "n": -9, "u": -6, "μ": -6, "m": -3, "k": 3, "M": 6, "G": 9, "T": 12}
_LONG_PREFIXES = {"pico": -12, "nano": -9, "micro": -6, "milli": -3, "centi": -2, "kilo": 3, "mega": 6}
_OHM, _TESLA, _METRE = kinds.RESISTANCE.dimension, kinds.FIELD.dimension, kinds.LENGTH.dimension

# Symbols, spelt-out names, size in SI, dimension. An oersted stands for the field that it makes in vacuum.
_PREFIXED = [
    ("m", "metre meter", "1", _METRE),
    ("Ω ohm Ohm OHM ohms Ohms", "ohm", "1", _OHM),
    ("S mho", "siemens", "1", BARE.times(_OHM, -1)),
    ("V", "volt", "1", kinds.VOLTAGE.dimension),
    ("A", "ampere amp", "1", kinds.CURRENT.dimension),
    ("W", "watt", "1", kinds.POWER.dimension),
    ("K", "kelvin", "1", kinds.TEMPERATURE.dimension),
    ("T", "tesla", "1", _TESLA),
    ("G Gs Oe", "gauss oersted", "1e-4", _TESLA),
    ("Wb", "weber", "1", Dimension(volt=1, second=1)),
    ("C", "coulomb", "1", Dimension(ampere=1, second=1)),
    ("rad", "radian", "1", kinds.ANGLE.dimension),
]
_PLAIN = [
    ("cm", "", "1e-2", _METRE),
    ("cc", "", "1e-6", Dimension(metre=3)),
    ("", "micron", "1e-6", _METRE),
    ("Å", "angstrom ångström", "1e-10", _METRE),
    ("", "mil", "25.4e-6", _METRE),
    ("in", "inch inches", "0.0254", _METRE),
    ("KΩ Kohm KOhm Kohms KOhms", "kilohm", "1e3", _OHM),
    ("", "megohm", "1e6", _OHM),
    ("KG KOe", "", "0.1", _TESLA),
    ("s", "sec second", "1", Dimension(second=1)),
    ("°", "deg degree", str(EXACT.divide(Decimal(math.pi), 180)), kinds.ANGLE.dimension),
    # As symbols, which take no plural: `squares` is left to be a parameter.
    ("□ ◻ ☐ ▢ sq Sq SQ square Square SQUARE", "", "1", BARE),
    ("%", "percent", "0.01", BARE),
]
# These give way to a parameter of the same name: `2 ohm * F` multiplies by F if the circuit defines it. Files
# rely on that, so every further unit belongs here. Each row starts with the prefixes that its symbol takes.
_YIELDING = [
    ("a f p n u μ m", "F", "farad", "1", kinds.CAPACITANCE.dimension),
    ("a f p n u μ m k M", "J", "joule", "1", kinds.ENERGY.dimension),
    ("n u μ m k M G", "eV", "electronvolt", "1.602176634e-19", kinds.ENERGY.dimension),
    ("u μ m h k M G", "Pa", "pascal", "1", kinds.PRESSURE.dimension),
    ("m k M G T", "Hz", "hertz", "1", kinds.FREQUENCY.dimension),
    ("f p n u μ m", "s", "second", "1", kinds.TIME.dimension),
    ("", "ppm", "", "1e-6", BARE),
    ("", "ppb", "", "1e-9", BARE),
    ("", "degC", "celsius", "1", kinds.TEMPERATURE.dimension),
]


def _tables() -> tuple[dict[str, Unit], dict[str, Unit]]:
    symbols: dict[str, Unit] = {}
    names: dict[str, Unit] = {}
    for rows, short, long in ((_PREFIXED, _SHORT_PREFIXES, _LONG_PREFIXES), (_PLAIN, {}, {})):
        for short_words, long_words, size, dimension in rows:
            for table, words, prefixes in ((symbols, short_words, short), (names, long_words, long)):
                for prefix, power in {**prefixes, "": 0}.items():
                    unit = Unit(EXACT.scaleb(Decimal(size), power), dimension)
                    table.update({prefix + word: unit for word in words.split()})
    return symbols, names


def _yielding_tables() -> tuple[dict[str, Unit], dict[str, Unit]]:
    symbols: dict[str, Unit] = {}
    names: dict[str, Unit] = {}
    powers = {**_SHORT_PREFIXES, "a": -18, "h": 2, "": 0}
    for prefixes, symbol, name, size, dimension in _YIELDING:
        short = {prefix: powers[prefix] for prefix in (*prefixes.split(), "")}
        long = {word: n for word, n in {**_LONG_PREFIXES, "giga": 9, "": 0}.items() if n in short.values()}
        for table, word, chosen in ((symbols, symbol, short), (names, name, long if name else {})):
            for prefix, power in chosen.items():
                table[prefix + word] = Unit(EXACT.scaleb(Decimal(size), power), dimension)
    return symbols, names


_FIXED = _tables()
_SYMBOLS, _NAMES = (more | fixed for more, fixed in zip(_yielding_tables(), _FIXED, strict=True))

COMMON = ("um", "nm", "mm", "cm", "m", "ohm", "kohm", "S", "V", "mA", "T", "mT", "Oe", "deg", "K", "eV")
_RUN_TOGETHER = {(kinds.VOLTAGE.dimension, Dimension(second=1)), (_OHM, _METRE)}


def unit_named(word: str) -> Unit | None:
    """The unit that `word` stands for, if any."""
    return _found(word, _SYMBOLS, _NAMES)


def yields_to_parameter(word: str) -> bool:
    """Whether `word` is a unit only where it cannot be read as one of the circuit's parameters."""
    return unit_named(word) is not None and _found(word, *_FIXED) is None


def _found(word: str, symbols: dict[str, Unit], names: dict[str, Unit]) -> Unit | None:
    word = unicodedata.normalize("NFKC", word.replace("º", "°").replace("˚", "°"))
    name = word.lower()
    return symbols.get(word) or names.get(name) or names.get(name.removesuffix("s"))


def leading_unit(word: str) -> tuple[Unit, int] | None:
    """The unit at the start of `word`, and how many letters it takes.

    That is all of `word`, or the first of two units that are often run together: the V of `Vs`, the Ω of
    `Ωcm`.
    """
    if unit := unit_named(word):
        return unit, len(word)
    for cut in range(1, min(len(word), 12)):
        head, tail = _found(word[:cut], *_FIXED), _found(word[cut:], *_FIXED)
        if head and tail and (head.dimension, tail.dimension) in _RUN_TOGETHER:
            return head, cut
    return None


def suggest_unit(word: str) -> str:
    """The end of a message about a `word` that is no unit.

    Symbols are so short that one which is merely similar is another unit altogether, as mA is to mH. So only
    a slip of case is put right in a symbol, and one wrong letter in a longer word.
    """
    typed = word[:40].lower()
    # In lower case, the gauss would be offered for the gram.
    meant = [each for each in _SYMBOLS if each.lower() == typed and not each.endswith("G")]
    if not meant and len(typed) > 3:
        words = (each for each in (*_NAMES, *_SYMBOLS) if "ohm" in each or each in _NAMES)
        meant = sorted((each for each in words if _is_one_slip(typed, each)), key=len)[:1]
    if not meant:
        return f"Common units are {', '.join(COMMON)}."
    units = {each: unit for each in meant if (unit := unit_named(each))}
    offers = (f"'{each}' ({kinds.describe(unit.dimension)})" for each, unit in units.items())
    return f"Did you mean {' or '.join(offers)}?"


def _is_one_slip(typed: str, word: str) -> bool:
    """Whether one letter after the first is added, lost, changed or moved."""
    shorter = [{each, *(each[:i] + each[i + 1 :] for i in range(1, len(each)))} for each in (typed, word)]
    return not shorter[0].isdisjoint(shorter[1])
