"""The ways to solve a system at many fields. `solver/choice.py` picks among them."""
