"""Elements as the solver sees them: impedance blocks over current modes."""
