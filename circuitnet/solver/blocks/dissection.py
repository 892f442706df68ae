"""Nested dissection: an order of elimination for modes that join pieces lying in a plane."""

import numpy as np

from circuitnet.arrays import Ints, Numbers

_HALVINGS = 26
"""How often each axis is halved. Two times 26 bits are still exact as a float."""


def dissect(centres: Numbers, pieces: Ints, modes: Ints, count: int) -> tuple[Ints, Ints]:
    """The `count` modes in order, and the stage of each in that order. Mode `modes[k]` touches piece `pieces[k]`.

    The plane is halved again and again, in x and y by turns, and each bit of a piece's code says which half
    its centre lies in. A mode is eliminated last in the smallest box that holds all its pieces.
    """
    offsets = np.column_stack([centres.real - centres.real.min(), centres.imag - centres.imag.min()])
    places = (offsets / (offsets.max() or 1) * (2**_HALVINGS - 1)).astype(np.int64)
    codes = np.zeros(len(places), np.int64)
    for bit in range(_HALVINGS):
        codes |= (places >> bit & 1) @ np.array([2, 1]) << 2 * bit
    low, high = np.full(count, codes.max()), np.zeros(count, np.int64)
    np.minimum.at(low, modes, codes[pieces])
    np.maximum.at(high, modes, codes[pieces])
    box = 2 ** np.frexp(low ^ high)[1].astype(np.int64)
    last = high | (box - 1)
    order = np.lexsort((box, last))
    return order, np.cumsum((np.diff(box[order], prepend=0) != 0) | (np.diff(last[order], prepend=-1) != 0)) - 1
