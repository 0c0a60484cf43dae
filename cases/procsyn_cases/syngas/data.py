"""The data of the syngas case, as in GDPlib. Flows are in kmol/s, pressures in bar and powers in kW."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

COMPONENTS = ("CH4", "H2O", "O2", "H2", "CO", "CO2")

HOURS_PER_YEAR = 8000
CAPITAL_CHARGE = 0.1 * 1.1**8 / (1.1**8 - 1)  # 10 % over 8 years
COST_INDEX = 560 / 397  # from 2001 to 2015

COMPRESSION_WORK = 1.5 / 0.5 * 8.314 * 313 / 0.8  # kJ/kmol: heat capacity ratio 1.5, 313 K, 80 % efficient
COMPRESSION_EXPONENT = 1.5 - 1 / 1.5  # the source's; an adiabatic stage has (1.5 - 1) / 1.5

MIN_SHARE = 0.1  # of the gas that could go through a unit that is built
MAX_PROCESS_FLOW, MAX_OTHER_FLOW = "5 kmol/s", "20 kmol/s"  # of each component
MAX_POWER = "10000 kW"
MAX_UTILITY_COST = "10000 USD/h"  # of each utility of a reformer
MAX_INVESTMENT = "80 MUSD"  # of each item: the source's 10000 USD/h, over a year


class Commodity(NamedTuple):
    """The price (USD) and the emission (kg CO2) of a kmol of material or a kWh of a utility."""

    price: float
    emission: float


RAW_MATERIALS = {
    "CH4": Commodity(2.6826, 11.7749),
    "H2O": Commodity(0.18, 0),
    "O2": Commodity(0.7432, 10.9525),
    "CO2": Commodity(1.8946, -44),
}
UTILITIES = {
    "electricity": Commodity(0.127, 0.44732),
    "cooling water": Commodity(0.01, 0),
    "natural gas": Commodity(0.036, 0.2674),
    "preheating": Commodity(0.064, 0.094316389565193),
}
CO2_MOLAR_MASS = 44


class CostLaw(NamedTuple):
    """A purchase cost of slope * size + base (USD of 2001), and the terms of its module factor."""

    slope: float
    base: float
    b1: float
    b2: float
    material: float = 1

    def module_factor(self, pressure_factor: float = 1) -> float:
        """Installed cost over purchase cost."""
        return self.b1 + self.b2 * self.material * pressure_factor


EQUIPMENT = {
    "compressors": CostLaw(172.4, 104_300, 0, 1, 3.5),  # by kW
    "exchangers": CostLaw(59.99, 187_100, 1.63, 1.66, 1.7),  # by m2
    "furnaces": CostLaw(67.64, 480_100, 0, 1, 4),  # by kW
}
SHIFT_VESSEL = CostLaw(314.1 * 100, 15_310, 1.49, 1.52)  # by kmol/s
SEPARATOR_VESSEL = CostLaw(314.1 * 100, 15_310, 2.25, 1.82)


class Equipment(NamedTuple):
    """The items of one kind in a reformer. Their joint size is for each kmol/h of methane."""

    items: int
    size: float
    pressure_factor: float = 1


@dataclass(frozen=True)
class Technology:
    """A way of reforming. Amounts (kmol) and utilities (kWh) are for each kmol of methane fed."""

    pressure: float
    feed: Mapping[str, float]
    yields: Mapping[str, float]
    utilities: Mapping[str, float]
    compressors: int
    exchangers: Equipment
    furnaces: Equipment

    @property
    def equipment(self) -> dict[str, Equipment]:
        """By kind. The compressors take all the electricity."""
        compressors = Equipment(self.compressors, self.utilities.get("electricity", 0))
        return {"compressors": compressors, "exchangers": self.exchangers, "furnaces": self.furnaces}


TECHNOLOGIES = {
    "SMR": Technology(  # steam reforming
        pressure=20,
        feed={"CH4": 1, "H2O": 3},
        yields={"CH4": 0.0912, "H2O": 1.8028, "CO2": 0.2882, "CO": 0.6205, "H2": 3.0144},
        utilities={"electricity": 3.245, "cooling water": 7.767182, "natural gas": 55.1118},
        compressors=2,
        exchangers=Equipment(3, 0.885917, 1.0678),
        furnaces=Equipment(1, 54.654, 1.0161),
    ),
    "POX": Technology(  # partial oxidation
        pressure=30,
        feed={"CH4": 1, "O2": 0.5},
        yields={"CH4": 0.0711, "H2O": 0.0591, "CO2": 0.0120, "CO": 0.9168, "H2": 1.7985},
        utilities={"electricity": 5.763, "cooling water": 19.207},
        compressors=4,
        exchangers=Equipment(4, 0.153036, 1.1194),
        furnaces=Equipment(1, 39.0104, 1.0531),
    ),
    "ATR": Technology(  # autothermal reforming
        pressure=25,
        feed={"CH4": 1, "H2O": 1.43, "O2": 0.6},
        yields={"CH4": 0.0007, "H2O": 1.4205, "CO2": 0.2100, "CO": 0.7892, "H2": 2.0079},
        utilities={"electricity": 5.768, "cooling water": 23.212},
        compressors=4,
        exchangers=Equipment(4, 0.260322, 1.0943),
        furnaces=Equipment(1, 44.46, 1.0338),
    ),
    "CR": Technology(  # combined reforming
        pressure=25,
        feed={"CH4": 1, "H2O": 2.5, "O2": 0.19},
        yields={"CH4": 0.0213, "H2O": 1.6501, "CO2": 0.2463, "CO": 0.7324, "H2": 2.8069},
        utilities={"electricity": 4.229, "cooling water": 2.0470, "natural gas": 43.7839},
        compressors=4,
        exchangers=Equipment(6, 0.726294, 1.0943),
        furnaces=Equipment(2, 68.2382, 1.0338),
    ),
    "DMR": Technology(  # dry reforming
        pressure=1,
        feed={"CH4": 1, "CO2": 1},
        yields={"CH4": 0.0592, "H2O": 0.0305, "CO2": 0.0287, "CO": 1.9119, "H2": 1.8508},
        utilities={"natural gas": 77.5401},
        compressors=0,
        exchangers=Equipment(2, 0.116814),
        furnaces=Equipment(1, 68.412),
    ),
    "BR": Technology(  # bi-reforming
        pressure=7,
        feed={"CH4": 1, "H2O": 1.6, "CO2": 0.8},
        yields={"CH4": 0.0735, "H2O": 1.0043, "CO2": 0.4691, "CO": 1.2572, "H2": 2.4483},
        utilities={"electricity": 3.976, "cooling water": 7.754, "natural gas": 61.8243},
        compressors=2,
        exchangers=Equipment(4, 0.825808, 1.0015),
        furnaces=Equipment(1, 61.442),
    ),
    "TR": Technology(  # tri-reforming
        pressure=20,
        feed={"CH4": 1, "H2O": 2.46, "O2": 0.47, "CO2": 1.3},
        yields={"CH4": 0.0354, "H2O": 2.5248, "CO2": 1.2103, "CO": 1.0541, "H2": 1.8640},
        utilities={"electricity": 8.989, "cooling water": 0.5212, "natural gas": 6.245399},
        compressors=6,
        exchangers=Equipment(6, 0.10539, 1.0678),
        furnaces=Equipment(1, 6.592, 1.0161),
    ),
}
