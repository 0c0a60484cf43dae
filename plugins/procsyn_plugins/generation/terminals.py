"""The feeds and products of a graph, as far as they are still open."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from procsyn import ProblemError, Range, Superstructure
from procsyn.errors import located
from procsyn.graph.elements import End, Node
from procsyn_plugins.generation.figures import ATMOSPHERE, Amounts, Figures
from procsyn_plugins.graphs.annotated import is_annotated
from procsyn_plugins.properties import flash
from procsyn_plugins.units import Feed, Product

_GAS_OUTLETS = ("purge", "fuel", "gas", "vent")


@dataclass(frozen=True)
class Supply:
    """A feed, or a choice of feeds, and the open port at which it arrives. Any stated flow is in mol/s."""

    end: End
    fractions: Amounts
    temperature: tuple[float, float]
    pressure: tuple[float, float]
    vapour_fraction: float
    is_free: bool
    flow: float | None


@dataclass(frozen=True)
class Demand:
    """A product, and the open port that leads to it.

    Attributes:
        purities: The least share of each component that it is wanted for. With none it takes the purge.
    """

    name: str
    end: End
    unit: Product
    purities: Mapping[str, float]


def is_open(graph: Superstructure) -> bool:
    """Whether a feed leads to an open port that the user has not annotated."""
    ends = (_open_end(graph, node, downstream=True) for node, _ in _holders(graph, Feed))
    return any(end and not is_annotated(graph, end) for end in ends)


def check_scale(graph: Superstructure) -> None:
    """Refuse a plant whose size nothing sets. Its cheapest design would make nothing."""
    units = [node.unit for node in graph.nodes if node.unit]
    is_bare = all(isinstance(unit, Feed | Product) and unit.flow is None for unit in units)
    if is_bare and not graph.requirements and all(stream.flow is None for stream in graph.streams):
        for node, _ in _holders(graph, Product):
            raise ProblemError(
                f"Product {node.name!r}: nothing says how large the plant is. "
                "Give the flow of a product or of a feed, as in flow = '100 kmol/h'."
            )


def supplies(graph: Superstructure, figures: Figures) -> Iterator[Supply]:
    """Alternative feeds count as one, of their mean composition."""
    for node, feeds in _holders(graph, Feed):
        if end := _open_end(graph, node, downstream=True):
            with located(f"Feed {node.name!r}"):
                found = [_supply(end, feed, figures) for feed in feeds if isinstance(feed, Feed)]
            names = dict.fromkeys(name for one in found for name in one.fractions)
            yield Supply(
                end,
                {name: sum(one.fractions.get(name, 0) for one in found) / len(found) for name in names},
                _span([one.temperature for one in found]),
                _span([one.pressure for one in found]),
                sum(one.vapour_fraction for one in found) / len(found),
                all(one.is_free for one in found),
                found[0].flow,
            )


def demands(graph: Superstructure, figures: Figures) -> Iterator[Demand]:
    """A product without a purity is wanted for the component that it is named after."""
    names = graph.material.components
    for node, (product, *_) in _holders(graph, Product):
        if (end := _open_end(graph, node, downstream=False)) and isinstance(product, Product):
            with located(f"Product {node.name!r}"):
                least = {name: figures.fraction(spec)[0] for name, spec in product.purity.items()}
                purities = {name: share for name, share in least.items() if share > 0}
                alike = [name for name in names if name.casefold() == node.name.casefold()]
                if not purities and (node.name in names or len(alike) == 1):
                    purities = {node.name if node.name in names else alike[0]: 0.0}
                if not purities and not any(word in node.name.casefold() for word in _GAS_OUTLETS):
                    raise ProblemError(
                        "Say what it is: give the purity of a component, or name it after one. "
                        "One that takes the purge gas is named 'purge' or 'fuel'."
                    )
            yield Demand(node.name, end, product, purities)


def _supply(end: End, feed: Feed, figures: Figures) -> Supply:
    shares = {name: figures.fraction(spec) for name, spec in feed.composition.items()}
    masses = figures.package.molar_masses
    moles = {
        c: (low + high) / 2 / (masses[c] if by_mass else 1) for c, (low, high, by_mass) in shares.items()
    }
    fractions = {name: amount / sum(moles.values()) for name, amount in moles.items() if amount > 0}
    pressure = figures.ends(feed.pressure, "Pa", (ATMOSPHERE, ATMOSPHERE))
    if feed.temperature is None and feed.vapour_fraction is not None:
        share = figures.ends(feed.vapour_fraction, "", (0, 1))[0]
        boiling = flash(figures.package, fractions, pressure[0], vapour_fraction=share).temperature
        temperature = boiling - 1, boiling + 1
    else:
        temperature = figures.ends(feed.temperature, "K", (298.15, 298.15))
        share = figures.vapour_fraction(fractions, temperature[1], pressure[0])
    stated = (feed.flow.high or feed.flow.low) if isinstance(feed.flow, Range) else feed.flow
    flow = figures.moles(stated, fractions) if stated else None
    return Supply(end, fractions, temperature, pressure, share, isinstance(feed.flow, Range | None), flow)


def _span(ranges: Sequence[tuple[float, float]]) -> tuple[float, float]:
    return min(low for low, _ in ranges), max(high for _, high in ranges)


def _holders(graph: Superstructure, kind: type) -> Iterator[tuple[Node, list[object]]]:
    """Each unit of this type at the top, or choice of such, with its units."""
    for node in (node for node in graph.nodes if not node.parent):
        inner = [other.unit for other in graph.nodes if other.parent == node.name and node.single_choice]
        if all(isinstance(unit, kind) for unit in inner or [node.unit]):
            yield node, list(inner or [node.unit])


def _open_end(graph: Superstructure, node: Node, downstream: bool) -> End | None:
    """Along what the user has drawn from a feed or to a product, as long as that is a single line."""
    for _ in graph.nodes:
        if len(ports := node.outlets if downstream else node.inlets) != 1:
            break
        end = End(node.name, ports[0].name)
        pairs = ((s.source, s.target) if downstream else (s.target, s.source) for s in graph.streams)
        if not (onward := [far for near, far in pairs if near == end]):
            return end
        node = graph.node(onward[0].unit)
        if len(onward) > 1 or len(node.inlets if downstream else node.outlets) != 1:
            break
    return None
