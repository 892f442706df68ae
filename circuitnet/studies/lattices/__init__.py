"""Measures of one lattice on its own, as in Parish and Littlewood's paper."""
