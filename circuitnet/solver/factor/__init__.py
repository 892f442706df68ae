"""The ways to factor a system at one field. `solver/choice.py` picks among them."""
