"""Limits on input, far above real use, so that a mistake is refused at once."""

from circuitnet.errors import LimitError

CELLS = 25_000_000
FACTOR_ENTRIES = 2**31 // 30  # SuperLU counts 30 entries of the factor for each, in 32 bits
LATTICE_SIDE = 1_000_000
FIELD_POINTS = 100_000
CIRCUIT_DEPTH = 20
SUBCIRCUITS = 100_000
TERMINALS = 5_000
SPICE_PINS = 200
SPICE_CONTROLLED_PINS = 30
TURNING_TERMINALS = 32  # of a disk whose anisotropy changes with the field
RANKED_CONTACTS = 24
ELEMENTS = 2_000_000
TILE_MODES = 8_000  # polynomials on all the panels around one tile of a plate
PLATE_CELLS = 1_500_000  # of a plate with method: lattice
SAMPLES = 10_000_000
SAMPLE_VALUES = 500_000_000  # samples times the numbers that each gives
SCAN_POINTS = 1_000_000
SCAN_VALUES = 100_000_000  # points times the numbers that each gives
SCAN_PARAMETERS = 30
STARTS = 10_000
PROCESSES = 1_024
PARAMETER_CHAIN = 200  # parameters in a row, each defined by the next
FAULTS = 200  # listed at once
FILES = 1_000
FILE_BYTES = 500_000_000  # all the files of one network together
LAYOUT_BYTES = 250_000_000
DXF_BYTES = 50_000_000
DXF_POINTS = 20_000_000  # on one layer of one block, with 512 to a circle
OASIS_MEMORY = 1_500_000_000  # bytes that its reader may take
LAYOUT_RECORDS = 20_000_000  # of a GDSII file
LAYOUT_CELLS = 500_000
LAYOUT_SHAPES = 5_000_000  # on one layer, with all references flattened
LAYOUT_LINES = 200_000  # open lines on one layer, which must all be joined
LAYOUT_LABELS = 2_000_000
LAYOUT_DEVICE_SHAPES = 50_000  # of one layer, in the device that is laid out
LAYOUT_POINTS = 1_000_000  # of those shapes
LAYOUT_OVERLAPS = 500_000  # between those shapes
YAML_CHARACTERS = 30_000_000
NESTING = 100
ALIASED_VALUES = 1_000_000
EXPRESSION_CHARACTERS = 5_000
EXPRESSION_NESTING = 40
EXPRESSION_OPERATIONS = 1_000_000_000  # steps times cells


def require(amount: float, limit: int, what: str, fix: str) -> None:
    """Raise a `LimitError` if `amount` is above `limit`.

    `what` is a plural noun and `fix` a sentence. With "pins" and "Use fewer.", the message reads: 300 pins
    are past the limit of 200. Use fewer.
    """
    if amount > limit:
        raise LimitError(f"{amount:,.0f} {what} are past the limit of {limit:,}. {fix}")
