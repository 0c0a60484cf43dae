"""A network of reactors in stages (Lakshmanan and Biegler, 1996, Ind. Eng. Chem. Res. 35, 1344)."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from itertools import combinations, pairwise

from procsyn import Connectable, PlantModel, ProblemError, Relations, Section, Unit, UnitModel, requires
from procsyn_plugins.units import Bypass

_LEAST_SHARE = 0.01
"""Of the network's feed, for a stage that is present. With no flow its composition would be undefined."""
_MOST_STAGES = 20


def reactor_network(
    parent: Section, name: str, reactors: Mapping[str, Unit], stages: int = 3, bypasses: bool = True
) -> Section:
    """Add a section of stages in series, each of which holds one of the reactors or nothing.

    The first stage is never empty and empty stages come last, so no series appears twice. The units are
    named like ``"name.stage 1.PFR"``.

    Args:
        parent: The plant, or a section of it.
        name: Of the new section, which has one inlet and one outlet.
        reactors: The types that a stage may hold, by name. Each has one inlet and one outlet.
        stages: The most reactors that the network may have.
        bypasses: The feed and each stage's outlet may be split to any later stage and to the outlet.
    """
    _check(name, reactors, stages)
    network = parent.section(name)
    row = [network.choice(f"stage {k + 1}", optional=bypasses and k > 0) for k in range(stages)]
    for stage in row:
        for kind, reactor in reactors.items():
            stage.add(kind, reactor)
    if bypasses:
        has_drop = any(getattr(reactor, "pressure_drop", None) is not None for reactor in reactors.values())
        _connect_all(network, row, has_drop)
    else:
        for empty, later in pairwise([stage.add("empty", Bypass()) for stage in row[1:]]):
            network.require(requires(empty, later))
        network.connect(network["inlet"], *row, network["outlet"])
    return network


def _connect_all(network: Section, row: list[Section], has_drop: bool) -> None:
    """An empty stage is absent, and so are its streams: the flow leaves by those to the outlet."""
    stages = len(row)
    for stage, later in pairwise(row):
        network.require(requires(later, stage))
    places: list[Connectable] = [network["inlet"], *row, network["outlet"]]
    labels = ["feed", *(f"stage {number}" for number in range(1, stages + 1)), "outlet"]
    for first, second in combinations(range(stages + 2), 2):
        label = f"{labels[first]} to {labels[second]}"
        if second == first + 1 or not has_drop:
            network.connect(places[first], places[second], name=label)
            continue
        valve = network.add(f"valve from {label}", _BalancingValve())
        network.connect(places[first], valve, name=label)
        network.connect(valve, places[second])
        if first and second > stages:
            row[first - 1].constrain("outlet pressure", partial(_open_if_last, valve.name, row[first].name))
    for stage in row:
        stage.constrain("least flow", partial(_least_flow, network.name, stage.name))


@dataclass(frozen=True)
class _BalancingValve(Unit):
    """It lets a bypass down to the pressure of the stream that it joins.

    It often has no flow, so it is not flashed. The mixing after it needs only its enthalpy, which is kept.
    """

    @property
    def may_idle(self) -> bool:
        return True

    def build(self, unit: UnitModel) -> None:
        copies = unit["outlet"].same_as(unit["inlet"])
        unit.equation("balance", {key: relation for key, relation in copies.items() if key != "pressure"})


def _least_flow(network: str, stage: str, m: PlantModel) -> Relations:
    return m.port(stage, "inlet").total >= _LEAST_SHARE * m.port(network, "inlet").total


def _open_if_last(valve: str, following: str, m: PlantModel) -> Relations:
    drop = m.port(valve, "inlet").pressure - m.port(valve, "outlet").pressure
    return (1 - m.present(following)) * drop == 0


def _check(name: str, reactors: Mapping[str, Unit], stages: int) -> None:
    where = f"Reactor network {name!r}"
    if not isinstance(stages, int) or not 0 < stages <= _MOST_STAGES:
        raise ProblemError(
            f"{where}: stages must be a whole number from 1 to {_MOST_STAGES}; got {stages!r}."
        )
    if not isinstance(reactors, Mapping) or not reactors:
        raise ProblemError(
            f"{where}: give the reactors by name, as in {{'CSTR': CSTR(...), 'PFR': PFR(...)}}."
        )
    for kind, reactor in reactors.items():
        if not isinstance(reactor, Unit) or (len(reactor.inlets), len(reactor.outlets)) != (1, 1):
            raise ProblemError(f"{where}: {kind!r} must be a unit with one inlet and one outlet.")
