"""The one place that picks a factoriser and a kind of sweep, with every threshold that it uses.

The thresholds were measured on two cores, and none changes a result beyond its stated error. Each choice is
logged at the level DEBUG, on the logger `circuitnet.solver`.
"""

import logging
from collections.abc import Sequence
from typing import Any

import numpy as np

from circuitnet.arrays import Floats
from circuitnet.memory import fits
from circuitnet.solver.blocks.block import Block
from circuitnet.solver.blocks.laws import AnalyticLaw, LinearLaw
from circuitnet.solver.factor.banded import BandedLU
from circuitnet.solver.factor.dense import DenseLU
from circuitnet.solver.factor.factoriser import Factoriser
from circuitnet.solver.factor.frontal import FrontalLU
from circuitnet.solver.factor.sparse import SparseLU
from circuitnet.solver.ports import Ports
from circuitnet.solver.system import System

log = logging.getLogger("circuitnet.solver")

# Factorisers.
DENSE_SIZE = 150  # up to this many unknowns, the overhead of any sparse method outweighs dense arithmetic
DENSE_SHARE, DENSE_ROW = 0.01, 50  # a matrix is dense above both this share of entries and this many a row
FRONTAL_OTHERS = 1000  # the modes of other elements beside a plate's tiles; they make dense fronts
BANDED_WIDTH = 32  # up to this many cells across, a lattice's band is quicker to factor than its sparse form
BANDED_BORDER = 150  # the unknowns at terminals form a dense border around the band, which must stay thin

# The expanded equations, which are the last resort when refinement stalls.
HIDDEN_CONTRAST = 1e18  # beyond it, assembled loop equations can be so wrong that a stall goes unnoticed
EXPANDED_PIECE = 1500  # currents in one dense piece, beyond which their sparse LU would take hours

# The interpolated sweep, for plates of boundary elements.
INTERPOLATED_FIELDS = 16  # it needs a dozen solves or more

# The reduced sweep, for one large network.
REDUCED_FIELDS = 4  # it costs about this many direct solves, times the number of ports plus one
REDUCED_WORK = 30_000  # fields times unknowns, below which direct solves end before it is set up
REDUCED_MODES = 600  # with fewer, its basis would be a large part of all the modes
REDUCED_PORTS = 12  # each port needs basis vectors of its own
REDUCED_CONTRAST = 1e13  # beyond it, rounding spoils its error bound
REDUCED_BIAS = 1.0  # the spread of beta between the biased cells of a network that is not linear in B
REDUCED_BYTES, REDUCED_PORT_BYTES = 3200, 640  # for each mode: two sparse factors, and 80 vectors a port

# The pencil sweep, for the many small samples of an ensemble. Beyond any of these, it saves no time.
PENCIL_PORTS = 6
PENCIL_PIECES = 15_000
PENCIL_PIECE_SIZE = 8  # currents in one piece; a plate's are far larger, and make no band
PENCIL_BORDER = 200  # modes that reach a terminal, which are eliminated as a dense matrix
PENCIL_BAND = 600_000  # loops times the width of their band


def choose_factoriser(system: System) -> Factoriser:
    """The quickest for this system's structure."""
    size, entries = system.size, sum(part.count * part.size**2 for part in system.impedances.parts)
    kind: Any = DenseLU
    unstaged = sum(each.incidence.shape[1] for each in system.topology.blocks if each.stages is None)
    if unstaged < min(system.modes, FRONTAL_OTHERS):
        kind = FrontalLU
    elif size > DENSE_SIZE and entries <= max(DENSE_SHARE * size**2, DENSE_ROW * size):
        border = len(np.unique(system.coupling.indices)) + len(system.free)
        large = [each for each in system.topology.blocks if any(p.currents is not None for p in each.pieces)]
        is_band = border <= min(BANDED_BORDER, size // 3) and large and all(each.banded for each in large)
        kind = BandedLU if is_band else SparseLU
    log.debug("factoriser: %s, for %d unknowns and %d entries in their pieces", kind.__name__, size, entries)
    return kind(system)


def suits_interpolation(system: System, fields: Floats) -> bool:
    """Whether the network has tiles, and only laws that are analytic in the field, unlike a user's own."""
    has_tiles = any(block.stages is not None for block in system.topology.blocks)
    is_smooth = all(isinstance(part.law, LinearLaw | AnalyticLaw) for part in system.impedances.parts)
    return has_tiles and is_smooth and len(np.unique(fields)) >= INTERPOLATED_FIELDS


def suits_reduced_sweep(system: System, ports: Ports, fields: Floats) -> bool:
    """Whether a small model is likely to be both quicker than a direct solve at each field, and safe."""
    count, modes = len(ports.nets), system.modes
    quicker = len(fields) > REDUCED_FIELDS * (count + 1) and len(fields) * system.size > REDUCED_WORK
    safe = count <= REDUCED_PORTS and modes >= REDUCED_MODES and system.contrast < REDUCED_CONTRAST
    safe = safe and all(part.shapes for part in system.impedances.parts)
    # Away from rest, its bound needs shapes that each make heat, as S alone does.
    safe = safe and (system.rests_at_zero or all(len(part.shapes) <= 2 for part in system.impedances.parts))
    # Pieces that each bend at a field of their own need a term each in the small model.
    bending = sum(part.count for part in system.impedances.parts if not part.linear) > modes / 4
    spreads = (np.ptp(each.field.bias) * abs(each.material.carriers[1]).max() for each in system.films)
    quicker = quicker and not (bending and max(spreads, default=0) > REDUCED_BIAS)
    suits = quicker and safe and fits(modes * (REDUCED_BYTES + REDUCED_PORT_BYTES * count))
    log.debug("sweep: %s, for %d fields and %d ports", "reduced" if suits else "direct", len(fields), count)
    return suits


def suits_pencil_sweep(blocks: Sequence[Block], ports: int) -> bool:
    """Whether the samples of an ensemble are small, and linear in the field. Open cells do not matter."""
    pieces = [each for block in blocks for each in block.pieces]
    laws = [each.law for each in pieces if isinstance(each.law, LinearLaw) and each.size <= PENCIL_PIECE_SIZE]
    count = sum(law.constant.shape[1] for law in laws)
    suits = ports <= PENCIL_PORTS and len(laws) == len(pieces) and count <= PENCIL_PIECES
    log.debug("ensemble: %s the pencil sweep, for %d ports", "trying" if suits else "without", ports)
    return suits
