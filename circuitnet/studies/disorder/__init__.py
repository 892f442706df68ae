"""Studies of random films: samples, ensembles and the high-field limit."""
