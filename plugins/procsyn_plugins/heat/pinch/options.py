"""The command's options, from text to the values that the model takes."""

import re
from collections.abc import Sequence

from procsyn.economics import Utility
from procsyn.errors import ProblemError, located, unknown_name
from procsyn.heat import ExchangerCost
from procsyn.quantities import conversion, is_convertible, split_quantity
from procsyn_plugins.heat.pinch.request import PinchRequest
from procsyn_plugins.heat.streams import MAX_TEMPERATURE

_OF_NETWORKS = ("top", "time_limit", "stages", "forbid", "require", "heating", "cooling", "exchanger_cost")
_EXAMPLES = {"heating": "steam: 450 K, 80 USD/kW/yr", "cooling": "water: 293 K, 313 K, 20 USD/kW/yr"}
_FILM, _PRICE = "W/m^2/K", "USD/J"


def approach_of(request: PinchRequest) -> float:
    """The least temperature difference in K, once the options are seen to go together."""
    given = [name for name in _OF_NETWORKS if getattr(request, name) not in (None, (), [])]
    if given and not request.network:
        raise ProblemError(f"--{given[0].replace('_', '-')} has no effect on targets. Add --network.")
    with located("--dtmin"):
        number, measure = split_quantity(request.dtmin)
        approach = number * conversion(measure, "delta_degC", 1.0)[0] if measure else number
    if not 0 <= approach <= MAX_TEMPERATURE:
        raise ProblemError(f"--dtmin must be from 0 to {MAX_TEMPERATURE:.0f} K; got {request.dtmin!r}.")
    if request.network and not approach:
        raise ProblemError("An exchanger with no temperature difference has no finite area. Raise --dtmin.")
    return abs(round(approach, 10))


def utilities_of(texts: Sequence[str], side: str) -> list[Utility]:
    """Those of --heating or of --cooling, which is the `side`.

    >>> utilities_of(["450 K, 80 USD/kW/yr"], "heating")
    [Utility(name='heating', temperature=450.0, price='80 USD/kW/yr', leaves=None, film=None)]
    """
    utilities = []
    for number, text in enumerate(texts, 1):
        name, _, values = text.rpartition(":")
        with located(f"--{side} {text!r}"):
            unnamed = f"{side} {number}" if len(texts) > 1 else side
            utilities.append(_utility(name.strip() or unnamed, values, side))
    return utilities


def _utility(name: str, text: str, side: str) -> Utility:
    """The parts are told apart by their units, so their order hardly matters."""
    parts = [part.strip() for part in text.split(",") if part.strip()]
    ends, prices, films = (
        [part for part in parts if is_convertible(split_quantity(part)[1], measure)]
        for measure in ("K", _PRICE, _FILM)
    )
    if (
        len(ends) not in (1, 2)
        or len(prices) != 1
        or len(films) > 1
        or len(ends + prices + films) < len(parts)
    ):
        raise ProblemError(
            f"Give one or two temperatures and a price in USD, each with its unit, as in "
            f"{_EXAMPLES[side]!r}. A film coefficient may follow."
        )
    supply, *leaves = (si_value(end, "K") for end in ends)
    film = si_value(films[0], _FILM) if films else None
    if min(supply, *leaves, 1.0 if film is None else film) <= 0 or split_quantity(prices[0])[0] < 0:
        raise ProblemError("Temperatures must be above 0 K, a film above zero, and a price not negative.")
    if max(supply, *leaves, 0.0) > MAX_TEMPERATURE:
        raise ProblemError(f"Temperatures must be at most {MAX_TEMPERATURE:.0f} K.")
    if leaves and leaves[0] != supply and (leaves[0] > supply) == (side == "heating"):
        raise ProblemError("Give the temperature at which it comes first, then that at which it leaves.")
    return Utility(name, supply, prices[0], leaves[0] if leaves else None, film)


def si_value(value: object, measure: str) -> float:
    """A temperature or a film coefficient in its SI `measure`."""
    number, given = split_quantity(value)
    factor, offset = conversion(given or measure, measure, 1.0)
    return round(factor * number + offset, 10)


def cost_of(text: str | None) -> ExchangerCost | None:
    """The law of --exchanger-cost.

    >>> cost_of("5500, 150")
    ExchangerCost(fixed='5500 USD/yr', factor='150 USD/yr', exponent=1.0)
    """
    if text is None:
        return None
    with located("--exchanger-cost"):
        parts = [split_quantity(part) for part in text.split(",")]
    numbers = [number for number, _ in parts] + [1.0] * (len(parts) == 2)
    is_plain = not any(measure for _, measure in parts) and not re.search(r"\d,0\d\d", text)
    if not is_plain or len(numbers) != 3 or min(numbers) < 0 or not 0 < numbers[2] <= 2:
        raise ProblemError(
            "--exchanger-cost takes a fixed cost and a factor in USD/yr, and an exponent above 0 and "
            f"up to 2, as plain numbers: '5500, 150, 0.8'; got {text!r}."
        )
    return ExchangerCost(f"{numbers[0]:.15g} USD/yr", f"{numbers[1]:.15g} USD/yr", numbers[2])


def match_of(text: str, flag: str, hot: Sequence[str], cold: Sequence[str]) -> tuple[str, str]:
    """The hot and the cold name in HOT:COLD, given in either order. A name may hold a colon itself.

    >>> match_of("C:1:H1", "--forbid", ["H1"], ["C:1"])
    ('H1', 'C:1')
    """
    cuts = [(text[: at.start()].strip(), text[at.end() :].strip()) for at in re.finditer(":", text)]
    for first, second in cuts + [cut[::-1] for cut in cuts]:
        if first in hot and second in cold:
            return first, second
    if not cuts:
        raise ProblemError(f"{flag} takes HOT:COLD, as in {flag} H1:C2; got {text!r}.")
    first, second = cuts[0]
    error = unknown_name("cold name", second, cold) if first in hot else unknown_name("hot name", first, hot)
    raise ProblemError(f"{flag} {text!r}: {error}")
