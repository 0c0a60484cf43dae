"""The search for exchanger networks, and what it took for granted."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import procsyn
from procsyn.economics import Economics, Utility
from procsyn.errors import ProblemError
from procsyn.heat import HeatIntegration
from procsyn.result import Result
from procsyn_plugins.heat.pinch.options import cost_of, match_of, si_value, utilities_of
from procsyn_plugins.heat.pinch.request import PinchRequest
from procsyn_plugins.heat.pinch.shortfalls import shortfalls
from procsyn_plugins.heat.streams import Exchange, Stream

MAX_STREAMS = 40
_TOP = 3
_SECONDS = 60.0


@dataclass(frozen=True)
class Network:
    """One design: its `cost` in USD/yr, and its utilities in W. Exchangers run from the hot end."""

    rank: int
    cost: float
    hot_utility: float
    cold_utility: float
    exchanges: Sequence[Exchange]

    @property
    def area(self) -> float:
        """Of all its exchangers, m^2."""
        return sum(exchange.area for exchange in self.exchanges)


@dataclass(frozen=True)
class Found:
    """The ranked `networks` of a `result`, and each default that was `assumed`, in words."""

    result: Result
    networks: Sequence[Network]
    assumed: Sequence[str]


def search(streams: list[Stream], approach: float, request: PinchRequest, plugins: Sequence[object]) -> Found:
    """The cheapest networks for the streams, at an `approach` in K."""
    from procsyn_plugins.heat.tables import exchanges_of, table_problem  # targets need no Pyomo

    if len(streams) > MAX_STREAMS:
        raise ProblemError(
            f"--network takes at most {MAX_STREAMS} streams, and the table has {len(streams)}. "
            "Design each section of the plant by itself."
        )
    economics = _economics(approach, request)
    integration = _integration(streams, economics, request)
    problem = table_problem(streams, integration, economics)
    result = procsyn.solve(
        problem,
        top=_TOP if request.top is None else request.top,
        time_limit=_SECONDS if request.time_limit is None else request.time_limit,
        plugins=plugins,
    )
    if not result.designs:
        result = replace(result, conflicts=[*shortfalls(streams, approach, economics), *result.conflicts])
    networks = [
        network_of(rank, design.objective, exchanges_of(design), streams)
        for rank, design in enumerate(result.designs, 1)
    ]
    return Found(result, networks, list(_assumed(request, streams, problem, integration)))


def network_of(rank: int, cost: float, exchanges: Sequence[Exchange], streams: Sequence[Stream]) -> Network:
    """Heaters come first, then the stages from the hot end, then coolers."""
    order = {stream.name: index for index, stream in enumerate(streams)}

    def place(exchange: Exchange) -> tuple[bool, int, int, int]:
        hot, cold = order.get(exchange.hot, -1), order.get(exchange.cold, -1)
        return cold < 0, exchange.stage, hot, cold

    heating = sum(exchange.duty for exchange in exchanges if exchange.hot not in order)
    cooling = sum(exchange.duty for exchange in exchanges if exchange.cold not in order)
    return Network(rank, cost, heating, cooling, sorted(exchanges, key=place))


def _economics(approach: float, request: PinchRequest) -> Economics:
    usual = Economics(approach=approach)
    heating, cooling = utilities_of(request.heating, "heating"), utilities_of(request.cooling, "cooling")
    return replace(usual, heating=heating or usual.heating, cooling=cooling or usual.cooling)


def _integration(streams: Sequence[Stream], economics: Economics, request: PinchRequest) -> HeatIntegration:
    hot = [s.name for s in streams if s.is_hot] + [utility.name for utility in economics.heating]
    cold = [s.name for s in streams if not s.is_hot] + [utility.name for utility in economics.cooling]
    name, count = Counter(hot + cold).most_common(1)[0]
    if count > 1:
        raise ProblemError(
            f"{name!r} names a utility and something else. Rename one: --heating 'oil: 600 K, 9 USD/GJ'."
        )
    forbid = [match_of(text, "--forbid", hot, cold) for text in request.forbid]
    require = [match_of(text, "--require", hot, cold) for text in request.require]
    for pair in forbid + require:
        if not any(stream.name in pair for stream in streams):
            raise ProblemError(f"{':'.join(pair)!r} matches two utilities. One side must be a stream.")
    return HeatIntegration(
        "network",
        approach=economics.approach,
        stages=request.stages,
        forbid=forbid,
        require=require,
        cost=cost_of(request.exchanger_cost),
    )


def _assumed(
    request: PinchRequest, streams: Sequence[Stream], problem: procsyn.Problem, integration: HeatIntegration
) -> Iterator[str]:
    economics = problem.economics
    for side, utilities in (("heating", economics.heating), ("cooling", economics.cooling)):
        if not getattr(request, side):
            yield from (f"--{side}: {_described(utility)}" for utility in utilities)
    if integration.cost is None:
        yield (
            f"--exchanger-cost: {problem.capital_charge:.0%} a year of Guthrie's installed cost, "
            f"at a cost index of {economics.cost_index}"
        )
    if integration.stages is None:
        yield "--stages: as many as there are hot or cold streams, up to 4"
    films = [stream.film for stream in streams] + [u.film for u in (*economics.heating, *economics.cooling)]
    if None in films:
        film = si_value(integration.film, "W/m^2/K") / 1000
        yield f"h: {film:g} kW/m2/K for each stream and utility that has none"
    yield f"{problem.hours_per_year:g} operating hours a year"


def _described(utility: Utility) -> str:
    temperature = "" if str(utility.temperature) in utility.name else f" at {utility.temperature}"
    return f"{utility.name}{temperature}, {utility.price}"
