"""`method: lattice`: a plate as a grid of cells that are cut to fit its outlines."""
