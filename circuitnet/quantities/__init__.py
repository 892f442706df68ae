"""Numbers as users write them: units, dimensions and arithmetic, as in "2 * width + 5 um".

- `expressions.py`: the entry point, `evaluate`. Text passes through `tokens.py` and `parser.py`, and is
  computed with the operators of `functions.py`.
- `readings.py`: variables such as `x`, which work both bare and beside quantities.
- `celsius.py`: the one unit with an offset.
- `kinds.py`: dimensions, and the kinds of quantity, such as a length or a mobility.
- `symbols.py`: the table of units.
- `units.py`: a plate's unit of length, and pint quantities.
- `display.py`: the unit in which to show a result.

A "bare" number is one written without a unit.
"""
