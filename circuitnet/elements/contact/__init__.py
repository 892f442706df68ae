"""The contact resistor, whose resistance grows with the field."""
