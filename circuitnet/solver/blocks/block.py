"""The one form in which every element reaches the solver.

A block has current modes i. Its impedance is Z(B) = G^T D(B) G, where G gives the currents in each small
piece of conductor and D is block diagonal. Its incidence P gives the current that enters at each node:

    Z(B) i = P^T v,    P i = injected currents.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse

from circuitnet.arrays import Floats, Ints, Numbers, Sparse
from circuitnet.solver.blocks.film_dependence import FilmDependence
from circuitnet.solver.blocks.laws import Law, constant_law

PRIVATE = -1
"""In `Block.pins`: a node that no wire reaches, such as floating metal."""


@dataclass(frozen=True)
class Pieces:
    """n pieces of conductor with k currents each. Piece p has the impedance sum_m law(B)[m, p] shapes[m][p].

    A homogeneous film has two shapes, S and A, with the coefficients rho_xx(B) and rho_xy(B) in ohms.

    Attributes:
        shapes: constant arrays (n, k, k), or (1, k, k) if all pieces are alike. Each is either symmetric
            or antisymmetric. If there are none, the law gives the k x k entries themselves, row by row.
        law: the coefficients against the field.
        currents: G, sparse (k n, modes), where row a n + p is current a of piece p. Rows should be
            differences of modes, since the solver's residual is then exact at any contrast. None means that
            these currents are the block's modes, and that the block has no other pieces.
        dependence: what the coefficients are made from, if they depend on a material.
        order: k, if there are no shapes.
    """

    shapes: Sequence[Floats]
    law: Law
    currents: Sparse | None = None
    dependence: FilmDependence | None = None
    order: int = 0

    @property
    def size(self) -> int:
        """k, the number of currents in one piece."""
        return self.order or self.shapes[0].shape[-1]


@dataclass(frozen=True)
class Block:
    """One large element, or a batch of small ones.

    Attributes:
        pieces: their impedances add.
        incidence: P, sparse (nodes, modes). Sparse blocks number their modes in a good order of elimination.
        pins: for each node, the network's number for that terminal, or `PRIVATE`.
        groups: for each node, a label from 0 that it shares with the nodes that this block's conductor joins
            it to. The modes must be able to carry any currents that sum to zero within each group.
        inside: given the field, the mode currents and the node voltages, the state within the element. A last
            argument says whether these are of the adjoint network, in which rho_xy has the opposite sign.
        name: the element, if the block is a single one.
        mobility: its mobility of largest magnitude, in m^2/(V s), which may set the network's beta.
        banded: its modes are numbered so that Z, less the modes that reach a node, is a narrow band.
        members: the elements, if the block is a batch.
        film_shape: how the `FilmDependence.films` of each element are laid out, such as (rows, columns).
        cells: for a plate whose films are the cells of its regions, the region and the centre x + iy of each.
        in_series: each piece is a member's resistor.
        stages: for a block of large dense pieces, a rising number for each mode. Modes with the same
            number are best eliminated together.
        is_film_alone: no result depends on a resistance other than those of its films.
    """

    pieces: Sequence[Pieces]
    incidence: Sparse
    pins: Ints
    groups: Ints
    inside: Callable[[float, Floats, Floats, bool], Any] | None = None
    name: str | None = None
    mobility: float = 0.0
    banded: bool = False
    members: Sequence[str] = ()
    film_shape: tuple[int, ...] = ()
    cells: tuple[Ints, Numbers] | None = None
    in_series: bool = False
    stages: Ints | None = None
    is_film_alone: bool = False


ONE_RESISTOR = [np.ones((1, 1, 1))]
"""The shapes of pieces that are plain resistors."""


def with_resistor(block: Block, incidence: Floats, ohms: float) -> Block:
    """The block with one more mode: a current through a resistor, which each node gives in these shares."""
    modes, pieces = block.incidence.shape[1], []
    for each in block.pieces:
        assert each.currents is not None
        entries = each.currents.data, each.currents.indices, each.currents.indptr
        pieces.append(
            replace(each, currents=sparse.csr_array(entries, shape=(each.currents.shape[0], modes + 1)))
        )
    pieces.append(
        Pieces(
            ONE_RESISTOR,
            constant_law(np.array([ohms])),
            sparse.eye_array(1, modes + 1, k=modes, format="csr"),
        )
    )
    return replace(
        block,
        is_film_alone=False,
        pieces=pieces,
        incidence=sparse.hstack([block.incidence, sparse.csr_array(incidence[:, None])], format="csr"),
        stages=None if block.stages is None else np.append(block.stages, block.stages[-1]),
    )
