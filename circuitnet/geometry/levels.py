"""The levels of refinement that all the plates of a network share."""

FINEST_LEVEL = 11


def parts_at(level: int) -> int:
    """The number of parts that each coarsest panel is cut into: 1, 2, 3, 4, 6, 8, 12, ..."""
    return (3 - level % 2) << ((level - 1) // 2) if level else 1
