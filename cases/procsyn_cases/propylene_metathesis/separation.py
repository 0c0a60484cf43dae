"""The columns: tray by tray, with fixed trays and recoveries, so that pressure is all that each decides."""

from functools import partial

from procsyn import PlantModel, Range, Relations, Section, Superstructure
from procsyn_plugins.units import Column, Compressor, Cooler

_CUTS = ("ethylene", "propylene", "heavies")
_RECOVERY = Range(0.999, 0.999)  # of each key; a bare value would be only the least
_PRESSURE_DROP = 1e5  # Pa, from the condenser to the reboiler
_WATER_COOLED = "313 K"  # the cooling water and its approach
_LEAST_RATIO = 1.1


def column(keys: tuple[str, str], trays: tuple[int, int], pressure: Range, *, vapour: bool) -> Column:
    """Every column of the plant.

    Args:
        keys: The light one and the heavy one.
        trays: Above the feed tray and below it.
        pressure: At the top.
        vapour: Whether the distillate is vapour, and not liquid.
    """
    return Column(
        *keys,
        light_recovery=_RECOVERY,
        heavy_recovery=_RECOVERY,
        above_feed=trays[0],
        below_feed=trays[1],
        pressure=pressure,
        pressure_drop=f"{_PRESSURE_DROP / (sum(trays) + 1)} Pa",
        condenser="partial" if vapour else "total",
    )


def deethyleniser() -> Column:
    """DC1, of 30 stages."""
    return column(("ethylene", "propylene"), (13, 14), Range("15 bar", "30 bar"), vapour=True)


def depropyleniser(*, vapour: bool) -> Column:
    """DC2, of 40 stages."""
    return column(("propylene", "1-butene"), (18, 19), Range("15 bar", "28 bar"), vapour=vapour)


def debutaniser() -> Column:
    """DC3, of 30 stages."""
    return column(("2-butene", "C5+"), (13, 14), Range("4 bar", "8 bar"), vapour=False)


def light_ends(plant: Superstructure) -> Section:
    """Two columns, in either order, split the effluent into ethylene, propylene and heavies."""
    order = plant.choice("separation")
    _deethyleniser_first(order.section("deethyleniser first", outlets=_CUTS))
    _depropyleniser_first(order.section("depropyleniser first", outlets=_CUTS))
    return order


def _deethyleniser_first(train: Section) -> None:
    cooler = train.add("cooler", Cooler(temperature=_WATER_COOLED, heat_transfer_coefficient=280))
    first = train.add("deethyleniser", deethyleniser())
    second = train.add("depropyleniser", depropyleniser(vapour=False))
    train.connect(train["inlet"], cooler, first)
    train.connect(first["top"], train["ethylene"])
    train.connect(first["bottom"], second)
    train.connect(second["top"], train["propylene"], temperature=Range(low=_WATER_COOLED))
    train.connect(second["bottom"], train["heavies"])
    train.constrain("feeds flow in", partial(_feeds_flow_in, (first.name, second.name)))


def _depropyleniser_first(train: Section) -> None:
    cooler = train.add("cooler", Cooler(vapour_fraction=1, heat_transfer_coefficient=280))
    first = train.add("depropyleniser", depropyleniser(vapour=True))
    booster = train.add("overhead compressor", Compressor(), bypass=True)
    second = train.add("deethyleniser", deethyleniser())
    train.connect(train["inlet"], cooler, first)
    # Chilled water costs more than the ethylene that it would let round, and its step is a local optimum.
    train.connect(first["top"], booster, temperature=Range(low=_WATER_COOLED))
    train.connect(booster, second)
    train.connect(first["bottom"], train["heavies"])
    train.connect(second["top"], train["ethylene"])
    train.connect(second["bottom"], train["propylene"])
    train.constrain("feeds flow in", partial(_feeds_flow_in, (first.name, second.name)))
    train.constrain("no idle compressor", partial(_compresses, booster.name))


def _compresses(name: str, model: PlantModel) -> Relations:
    """At a ratio of one it would cost nothing, and tie with the plant that lacks it."""
    return [model.variable(name, "stage ratio") >= _LEAST_RATIO * model.present(name)]


def _feeds_flow_in(columns: tuple[str, ...], model: PlantModel) -> Relations:
    """A feed arrives with at least the highest pressure in its column."""
    return [model.port(name, "inlet").pressure >= model.port(name, "bottom").pressure for name in columns]
