"""Heat that the utilities cannot reach, which is the usual reason that there is no network."""

from collections.abc import Iterator, Sequence

from procsyn.economics import Economics
from procsyn_plugins.heat.cascade import targets
from procsyn_plugins.heat.pinch.options import si_value
from procsyn_plugins.heat.pinch.wording import amount, kilowatts
from procsyn_plugins.heat.streams import MAX_HEAT, Stream


def shortfalls(streams: Sequence[Stream], approach: float, economics: Economics) -> Iterator[str]:
    """What the targets still ask for, given any amount of the hottest and the coldest utility."""
    plenty = min(sum(abs(stream.heat) for stream in streams), MAX_HEAT)
    hottest = max(si_value(utility.temperature, "K") for utility in economics.heating)
    coldest = min(si_value(utility.temperature, "K") for utility in economics.cooling)
    if heat := targets([*streams, Stream("", hottest, hottest, -plenty)], approach).hot_utility:
        yield (
            f"{kilowatts(heat)} must come from above {amount(hottest)} K, where there is no utility. "
            "Give a hotter one with --heating."
        )
    if heat := targets([*streams, Stream("", coldest, coldest, plenty)], approach).cold_utility:
        yield (
            f"{kilowatts(heat)} must go to below {amount(coldest)} K, where there is no utility. "
            "Give a colder one with --cooling."
        )
