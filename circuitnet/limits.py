"""Limits on input, far above real use, so that a mistake is refused at once."""

from circuitnet.errors import LimitError

CELLS = 25_000_000
FIELD_POINTS = 100_000
CIRCUIT_DEPTH = 20
ELEMENTS = 2_000_000


def require(amount: float, limit: int, what: str, fix: str) -> None:
    """Refuse an `amount` of `what` (a plural noun) above `limit`; `fix` is a sentence."""
    if amount > limit:
        raise LimitError(f"{amount:,.0f} {what} are past the limit of {limit:,}. {fix}")
