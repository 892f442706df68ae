"""A distribution, as users write it."""

from typing import Annotated, Literal, Self

from pydantic import model_validator

from circuitnet.model.accepted import Listed, Scalar, default
from circuitnet.model.base import Model, fault
from circuitnet.model.quantity import FreeQuantity, Quantity, Rule
from circuitnet.quantities import kinds

_KEYS = {
    "normal": ("mean", "std"),
    "squared_normal": ("mean", "std"),
    "lognormal": ("mean", "std"),
    "uniform": ("low", "high"),
    "two_phase": ("values", "fraction"),
}


class Distribution(Model):
    """Random values for one property of the cells, for a parameter, or for a value of a small element.

    The values are in the unit of that property, which for bare numbers is SI. In cells, the element's `seed`
    fixes them. A parameter, or a value of a disk, a contact or a resistor, is drawn for each sample of an
    `ensemble`, and elsewhere has its mean.

    Attributes:
        distribution: `normal`, `lognormal` or `squared_normal`, which take `mean` and `std`; `uniform`, which
            takes `low` and `high`; or `two_phase`, which takes `values` and `fraction`.
        mean: The mean of the values. For `squared_normal` it is that of the Gaussian that is squared, as a
            bare number. Default: 0, but `lognormal` needs one.
        std: The standard deviation of the values, which is absolute and not a percentage. For
            `squared_normal` it is that of the Gaussian that is squared, as a bare number.
        low: The lowest value of a `uniform` distribution, in the unit of the property.
        high: The highest value of a `uniform` distribution, in the unit of the property.
        values: The two values of a `two_phase` distribution, in the unit of the property.
        fraction: The probability, from 0 to 1, that a cell of a `two_phase` film has the second value.
        correlation_length: The length L in the covariance exp(-r^2 / L^2) of the Gaussian field that the
            values are made from. It counts cells in a lattice, and is in the plate's unit in a plate.
            Default: 0, for independent values.

    Example:
        >>> import circuitnet as cn
        >>> mobility = cn.Distribution(distribution="normal", mean="1 m^2/V/s", std=0.2, correlation_length=3)
        >>> cn.Cells(mobility=mobility).mobility.std
        0.2
    """

    distribution: Literal["normal", "squared_normal", "lognormal", "uniform", "two_phase"]
    mean: Scalar[FreeQuantity | None] = default(None)
    std: Scalar[FreeQuantity | None] = default(None)
    low: Scalar[FreeQuantity | None] = default(None)
    high: Scalar[FreeQuantity | None] = default(None)
    values: Listed[tuple[FreeQuantity, FreeQuantity] | None] = default(None)
    fraction: Scalar[Annotated[Quantity, Rule(kinds.NUMBER, "not negative")] | None] = default(None)
    correlation_length: Scalar[Annotated[Quantity, Rule(None, "not negative")] | None] = default(None)

    @model_validator(mode="after")
    def _has_its_keys(self) -> Self:
        wanted = _KEYS[self.distribution]
        takes = f"a {self.distribution} distribution takes {wanted[0]} and {wanted[1]}"
        for key in ("mean", "std", "low", "high", "values", "fraction"):
            if getattr(self, key) is not None and key not in wanted:
                raise fault(f"{takes}, not {key}.", key)
        for key in wanted:
            if getattr(self, key) is None and (key != "mean" or self.distribution == "lognormal"):
                raise fault(f"{takes}. Add {key}.")
        return self
