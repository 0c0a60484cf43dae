"""Four published problems of heat exchanger networks. docs/heat-integration.md has their sources."""

from collections.abc import Mapping

from procsyn import Economics, ExchangerCost, HeatIntegration, Problem, Superstructure, Utility
from procsyn_plugins.units import HeatStream

Table = Mapping[str, tuple[float, float, float, float]]
"""Name: supply, target, heat capacity flow (kW/K), film coefficient (kW/m^2/K)."""


def yee_grossmann() -> Problem:
    """Four streams of Yee and Grossmann (1990), in three stages and with no fixed charge."""
    # The source gives U = 0.8, and 1.2 for heaters. These films make those.
    table = {
        "H1": (443, 333, 30, 1.6),
        "H2": (423, 303, 15, 1.6),
        "C1": (293, 408, 20, 1.6),
        "C2": (353, 413, 40, 1.6),
    }
    utilities = _utility("steam", 450, 450, 80, 4.8), _utility("water", 293, 313, 20, 1.6)
    costs = ExchangerCost(0, 1000, 0.6), ExchangerCost(0, 1200, 0.6)
    return _problem(
        table, utilities, 1, HeatIntegration("network", stages=3, cost=costs[0], heater_cost=costs[1])
    )


def synheat() -> Problem:
    """Four streams of Yee and Grossmann (1990) with a fixed charge, as in the GAMS library."""
    table = {
        "H1": (650, 370, 10, 1),
        "H2": (590, 370, 20, 1),
        "C1": (410, 650, 15, 1),
        "C2": (350, 500, 13, 1),
    }
    utilities = _utility("steam", 680, 680, 80, 5), _utility("water", 300, 320, 15, 1)
    network = HeatIntegration("network", stages=2, cost=ExchangerCost(5500, 150), mean="chen")
    return _problem(table, utilities, 10, network)


def ten_streams() -> Problem:
    """10SP1: five hot and five cold streams that need no steam."""
    table = {
        "H1": (433.15, 366.45, 8.8, 1.7),
        "H2": (522.05, 410.95, 10.6, 1.7),
        "H3": (499.85, 338.75, 14.8, 1.7),
        "H4": (544.25, 422.05, 12.6, 1.7),
        "H5": (472.05, 338.75, 17.7, 1.7),
        "C1": (333.15, 433.15, 7.6, 1.7),
        "C2": (388.75, 494.85, 6.1, 1.7),
        "C3": (310.95, 494.25, 8.4, 1.7),
        "C4": (355.35, 449.85, 17.3, 1.7),
        "C5": (366.45, 477.55, 13.9, 1.7),
    }
    utilities = _utility("steam", 513.15, 513.15, 200, 3.4), _utility("water", 298.15, 313.15, 10, 1.7)
    network = HeatIntegration("network", stages=2, cost=ExchangerCost(4000, 146, 0.6), mean="chen")
    return _problem(table, utilities, 10, network)


def aromatics() -> Problem:
    """The nine streams of Linnhoff and Ahmad's (1990) aromatics plant."""
    table = {
        "H1": (327, 40, 100, 0.50),
        "H2": (220, 160, 160, 0.40),
        "H3": (220, 60, 60, 0.14),
        "H4": (160, 45, 400, 0.30),
        "C1": (100, 300, 100, 0.35),
        "C2": (35, 164, 70, 0.70),
        "C3": (85, 138, 350, 0.50),
        "C4": (60, 170, 60, 0.14),
        "C5": (140, 300, 200, 0.60),
    }
    utilities = _utility("hot oil", 330, 250, 60, 0.5, "degC"), _utility("water", 15, 30, 6, 0.5, "degC")
    network = HeatIntegration("network", stages=4, cost=ExchangerCost(2000, 70), mean="chen")
    return _problem(table, utilities, 10, network, "degC")


def _utility(name: str, supply: float, leaves: float, price: float, film: float, scale: str = "K") -> Utility:
    return Utility(name, f"{supply} {scale}", f"{price} USD/kW/yr", f"{leaves} {scale}", f"{film} kW/m^2/K")


def _problem(
    table: Table,
    utilities: tuple[Utility, Utility],
    approach: float,
    network: HeatIntegration,
    scale: str = "K",
) -> Problem:
    plant = Superstructure(["heat"])
    for name, (supply, target, cp, film) in table.items():
        plant.add(
            name, HeatStream(f"{supply} {scale}", f"{target} {scale}", f"{cp} kW/K", film=f"{film} kW/m^2/K")
        )
    least = plant.parameter("approach", f"{approach} K")
    economics = Economics(heating=utilities[:1], cooling=utilities[1:], approach=least)
    return Problem(plant, economics=economics, heat_integration=network)
