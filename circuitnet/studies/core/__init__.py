"""What all studies share: their arguments, the step from terminals to equations, and convergence."""
