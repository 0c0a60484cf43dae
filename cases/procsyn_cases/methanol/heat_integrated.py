"""The methanol plant with heat recovery, after Example 2 of Kravanja and Grossmann (1992), "PROSYN".

The prices of heat are the plain case's. The paper gives no data, so those of the network are assumed.
"""

from dataclasses import replace

from procsyn import Economics, ExchangerCost, HeatIntegration, Problem, Utility
from procsyn_cases import methanol
from procsyn_cases.methanol.units import Cooler, Heater


def build() -> Problem:
    """Methanol with its utility targets; with --set heat_integration=network, with its exchangers."""
    economics = Economics(
        heating=[Utility("steam", "900 K", Heater.PRICE)],
        cooling=[Utility("water", "290 K", Cooler.PRICE, leaves="300 K")],
        approach="10 K",
    )
    integration = HeatIntegration(stages=2, film="0.6 kW/m^2/K", cost=ExchangerCost(0, "1000 USD/yr", 0.6))
    return replace(methanol.build(), economics=economics, heat_integration=integration)
