"""The prices that all equipment shares."""

from collections.abc import Sequence
from dataclasses import dataclass

from procsyn.errors import ProblemError
from procsyn.graph.values import Value


@dataclass(frozen=True)
class Utility:
    """A source or a sink of heat: the temperature at which it is supplied (K), and its price (USD/J).

    Heat integration also reads the temperature at which it `leaves` (K), and its `film` coefficient
    (W/(m^2 K)).
    """

    name: str
    temperature: Value
    price: Value
    leaves: Value | None = None
    film: Value | None = None


@dataclass(frozen=True, kw_only=True)
class Economics:
    """Prices and financial terms. docs/costs.md has the sources of the defaults.

    Attributes:
        cost_index: The Marshall and Swift index, which was 280 for Guthrie's correlations.
        heating: Hot utilities. A duty takes the coldest that is hot enough.
        cooling: Cold utilities. A duty takes the warmest that is cold enough.
        approach: The least temperature difference between a utility and the process, K.
        electricity: USD/J.
        discount_rate: For the net present value, 1/yr.
        lifetime: For the net present value, in years.
    """

    cost_index: Value = 1650.0
    heating: Sequence[Utility] = (
        Utility("low-pressure steam", "433 K", "7.78 USD/GJ"),
        Utility("medium-pressure steam", "457 K", "8.22 USD/GJ"),
        Utility("high-pressure steam", "527 K", "9.8 USD/GJ"),
        Utility("fired heat", "1300 K", "11 USD/GJ"),
    )
    cooling: Sequence[Utility] = (
        Utility("cooling water", "303 K", "0.354 USD/GJ"),
        Utility("chilled water", "278 K", "4.43 USD/GJ"),
        Utility("refrigerant at 253 K", "253 K", "7.89 USD/GJ"),
        Utility("refrigerant at 223 K", "223 K", "13.11 USD/GJ"),
    )
    approach: Value = 10.0
    electricity: Value = "16.8 USD/GJ"
    discount_rate: float = 0.1
    lifetime: float = 15.0

    def __post_init__(self) -> None:
        for side in (self.heating, self.cooling):
            if not isinstance(side, Sequence) or not all(isinstance(utility, Utility) for utility in side):
                raise ProblemError(
                    "heating and cooling are each a list of Utility(name, temperature, price)."
                )
        if not isinstance(self.discount_rate, int | float) or not 0 <= self.discount_rate <= 1:
            raise ProblemError("discount_rate must be a number from 0 to 1, such as 0.1.")
        if not isinstance(self.lifetime, int | float) or not 0 < self.lifetime <= 1000:
            raise ProblemError("lifetime must be a number of years above 0, such as 15.")

    @property
    def annuity(self) -> float:
        """What one USD at the end of each year of the lifetime is worth now."""
        rate = self.discount_rate
        return float((1 - (1 + rate) ** -self.lifetime) / rate if rate else self.lifetime)
