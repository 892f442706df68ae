"""A plate by boundary elements, with a core at each corner, and large regions cut into tiles.

- The mesh: `mesher.py` runs the steps. `vertices.py` picks the corners, and `edges.py` has the curves between
  them. `corners.py` lays out the cores, with `charts.py`, and `cuts.py` the cuts. `chords.py` and
  `spacing.py` size the `panels.py`, and `tiles.py` gathers those. `mesh.py` holds the result, which
  `moving.py` can carry over to a changed drawing.
- Anisotropy: `stretching.py`.
- The matrices: `integrals.py`, with `logarithm.py`, for a tile; `likeness.py` for the tiles that equal it;
  and `cores.py` for a core.
- The block: `wiring.py` and `stages.py` join and order them, `matrices.py` numbers the modes, and `block.py`
  adds the materials. `state.py` looks inside the solved plate.
"""
