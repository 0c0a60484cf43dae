"""Where binary parameters come from: the user, the ChemSep tables in `thermo`, and UNIFAC."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeAlias

from procsyn import ProblemError
from procsyn.errors import unknown_name
from procsyn_plugins.properties.pure import Pure

LogGammas: TypeAlias = Callable[[float, Sequence[float]], Sequence[float]]
"""The logarithms of activity coefficients, from a temperature and mole fractions."""


def given_pairs(
    pairs: Mapping[tuple[str, str], Any] | None, names: Sequence[str]
) -> dict[tuple[int, int], Any]:
    """The user's, by the positions of their components."""
    if not isinstance(pairs, Mapping | None):
        raise ProblemError("Give binary parameters as a dictionary: {('a', 'b'): ...}.")
    found: dict[tuple[int, int], Any] = {}
    for pair, parameters in (pairs or {}).items():
        if not isinstance(pair, tuple) or len(pair) != 2 or pair[0] == pair[1]:
            raise ProblemError(f"A pair is two different components, as in ('a', 'b'); got {pair!r}.")
        for name in pair:
            if name not in names:
                raise unknown_name("component", name, names)
        i, j = map(names.index, pair)
        if (j, i) in found:
            raise ProblemError(f"The pair {pair!r} is given in both orders. One entry holds both directions.")
        found[i, j] = parameters
    return found


def alike(first: Pure, second: Pure) -> bool:
    """Whether both stand for one compound of the databank."""
    return bool(first.compound and second.compound and first.compound.cas == second.compound.cas)


def tabulated(table: str, first: Pure, second: Pure, *keys: str) -> list[float]:
    """Parameters of an ordered pair from a ChemSep table. Empty if it is not there."""
    from thermo.interaction_parameters import IPDB

    if not (first.compound and second.compound):
        return []
    table, pair = f"ChemSep {table}", [first.compound.cas, second.compound.cas]
    if not all(IPDB.has_ip_specific(table, pair, key) for key in keys):
        return []
    return [float(IPDB.get_ip_specific(table, pair, key)) for key in keys]


def unifac(first: Pure, second: Pure) -> LogGammas | None:
    """Original UNIFAC for a pair. None if it lacks their groups, or an interaction between two of those."""
    from thermo import unifac as tables

    groups: list[dict[int, int]] = [
        tables.UNIFAC_group_assignment_DDBST(pure.compound.cas, "UNIFAC") if pure.compound else {}
        for pure in (first, second)
    ]
    if not all(groups):
        return None
    main = {tables.UFSG[group].main_group_id for assignment in groups for group in assignment}
    if any(other not in tables.UFIP.get(group, ()) for group in main for other in main - {group}):
        return None  # thermo would take it to be zero
    model = tables.UNIFAC.from_subgroups(300.0, [0.5, 0.5], groups, version=0)
    return lambda kelvin, x: model.to_T_xs(kelvin, list(x)).lngammas()


def splits(log_gammas: LogGammas, kelvin: float) -> bool:
    """Whether a pair forms two liquids: somewhere an activity falls as its mole fraction rises."""
    import numpy as np

    fractions = (1 / (1 + np.exp(np.linspace(6, -6, 49)))).tolist()
    activities = np.log(fractions) + [log_gammas(kelvin, [x, 1 - x])[0] for x in fractions]
    return bool((np.diff(activities) < 0).any())


def fit(
    model: Callable[[Sequence[float]], LogGammas], target: LogGammas, cold: float, hot: float
) -> tuple[list[float], float]:
    """The a12, b12, a21 and b21 of two terms a + b/T that bring a model nearest a target, and the misfit."""
    import numpy as np
    from scipy.optimize import least_squares

    middle = (cold + hot) / 2
    points = [
        (t, [x, 1 - x]) for t in (cold, middle, hot) for x in (0.0, 0.05, 0.2, 0.4, 0.6, 0.8, 0.95, 1.0)
    ]
    wanted = np.array([target(*point) for point in points])

    def terms(scaled: Any) -> list[float]:
        a12, whole12, a21, whole21 = scaled.tolist()
        return [a12, (whole12 - a12) * middle, a21, (whole21 - a21) * middle]

    def misfits(scaled: Any) -> Any:
        log_gammas = model(terms(scaled))
        errors = (np.array([log_gammas(*point) for point in points]) - wanted).ravel()
        return np.append(errors, 0.002 * scaled)  # of fits that are alike, the mildest extrapolates best

    starts = ([0, 0.5, 0, -0.5], [0, -0.5, 0, 0.5], [0, 2, 0, 2])
    best = min((least_squares(misfits, start, bounds=(-15, 15)) for start in starts), key=lambda f: f.cost)
    return terms(best.x), float(np.abs(best.fun[:-4]).max())
