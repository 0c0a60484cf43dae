"""Where a stream that changes phase is cut into several streams of a network.

A network's streams are straight lines. One line on the safe side of a feed that warms up and then boils is
as hot as the boiling point throughout, and could take almost no heat from other streams.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from itertools import pairwise

from procsyn import Design, HeatIntegration
from procsyn_plugins.heat.collecting import Load
from procsyn_plugins.heat.tables import course_of, duties_of

_LEAST_SHARE, _LEAST_GAIN, _CORNER = 0.05, 5.0, 2.0
"""A piece gets exchangers of its own if it has this share of the heat, comes this many K nearer to its true
temperatures, and is this many times as steep as the change of phase."""


@dataclass(frozen=True)
class _Divided(HeatIntegration):
    """`cuts` has, for a unit, 1 for the start of its change of phase and 2 for the end."""

    cuts: Mapping[str, Sequence[int]] = field(default_factory=dict, kw_only=True, hash=False)


def with_cuts(setting: HeatIntegration, designs: Iterable[Design]) -> HeatIntegration:
    """The settings with each cut that one of these designs calls for; the same object if none does."""
    cuts = defaultdict[str, set[int]](set)
    for design in designs:
        for unit, name in duties_of(design):
            for kink in _corners(course_of(design, unit, name)):
                cuts[unit].add(kink)
    if not cuts:
        return setting
    given = {entry.name: getattr(setting, entry.name) for entry in fields(HeatIntegration)}
    return _Divided(**given, cuts={unit: sorted(kinks) for unit, kinks in cuts.items()})


def divided(loads: Iterable[Load], setting: HeatIntegration) -> Iterator[Load]:
    """Each load, or its parts in the order of the flow."""
    cuts = setting.cuts if isinstance(setting, _Divided) else {}
    for load in loads:
        spans = list(pairwise([load.span[0], *cuts.get(load.duty.unit, ()), load.span[1]]))
        for number, span in enumerate(spans, 1):
            yield replace(load, name=load.name + f" ({number} of {len(spans)})" * (len(spans) > 1), span=span)


def _corners(points: Sequence[tuple[float, float]]) -> Iterator[int]:
    pieces = [(b[0] - a[0], abs(b[1] - a[1])) for a, b in pairwise(points)]
    if len(pieces) == 3 and pieces[1][0] > 0:
        slope = pieces[1][1] / pieces[1][0]
        for kink, (share, span) in ((1, pieces[0]), (2, pieces[2])):
            if share >= _LEAST_SHARE and span > max(_CORNER * slope * share, slope * share + _LEAST_GAIN):
                yield kink
