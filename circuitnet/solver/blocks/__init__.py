"""The form in which every element reaches the solver: an impedance block over current modes."""
