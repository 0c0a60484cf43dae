"""What a section of ``report.html`` is made of. All text is shown as it is, and never read as HTML."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field

Cell = str | float | None
Points = tuple[Sequence[float], Sequence[float]]
"""The x values and the y values."""


class Part:
    """Anything in a section but a paragraph. The page has a macro for each kind."""


@dataclass(frozen=True)
class Section(Part):
    """A title and what stands under it. A section inside another has a smaller title.

    Attributes:
        parts: Paragraphs as strings, tables, charts, figures and sections.
        order: Lower comes first. The built-in sections have 10 to 90.
        folded: It shows only its title until it is opened.

    >>> vessels = Table(["vessel", ("pressure", "bar")], [["drum", 4.2]])
    >>> Section("Safety", ["All vessels are below 10 bar.", vessels]).title
    'Safety'
    """

    title: str
    parts: Sequence[str | Part]
    _: KW_ONLY
    order: float = 75
    folded: bool = False

    def __post_init__(self) -> None:
        parts = [self.parts] if isinstance(self.parts, str | Part) else list(self.parts)
        for part in parts:
            if not isinstance(part, str | Part):
                raise TypeError(f"A section holds text, Table, Chart, Figure and Section, not {part!r:.60}")
        _set(self, parts=parts, order=float(self.order))


@dataclass(frozen=True)
class Table(Part):
    """Rows of text and numbers. The numbers of a column get the same decimals, for six digits in the largest.

    Attributes:
        headers: For each column a name, or a name and a unit of measure.
        totals: The last so many rows are bold.
        bars: The index of a column whose numbers are also drawn as bars.
    """

    headers: Sequence[Sequence[str]]
    rows: Sequence[Sequence[Cell]]
    caption: str = ""
    _: KW_ONLY
    totals: int = 0
    bars: int | None = None

    def __post_init__(self) -> None:
        headers = [(header, "") if isinstance(header, str) else tuple(header) for header in self.headers]
        rows = [[_cell(cell) for cell in row] for row in self.rows]
        if any(len(header) != 2 for header in headers) or any(len(row) != len(headers) for row in rows):
            raise ValueError("A table needs a name, or a name and a measure, for each cell of every row")
        if self.bars not in (None, *range(len(headers))):
            raise ValueError(f"bars is the index of a column, not {self.bars!r}")
        _set(self, headers=headers, rows=rows, totals=int(self.totals))


@dataclass(frozen=True)
class Chart(Part):
    """A small plot that needs no plotting library. Charts that follow each other stand side by side.

    Attributes:
        x, y: The titles of the axes, with their units of measure.
        lines: By name, the x values and the y values of points that are joined.
        dots: The same for points that are not.
    """

    x: str
    y: str
    lines: Mapping[str, Points] = field(default_factory=dict)
    dots: Mapping[str, Points] = field(default_factory=dict)

    def __post_init__(self) -> None:
        _set(self, lines=_series(self.lines), dots=_series(self.dots))


@dataclass(frozen=True)
class Figure(Part):
    """An SVG document, such as matplotlib writes. It is shown as an image, so nothing in it can run."""

    svg: str
    caption: str = ""

    def __post_init__(self) -> None:
        if not (isinstance(self.svg, str) and "<svg" in self.svg):
            raise TypeError("A figure needs the text of an SVG document")


@dataclass(frozen=True)
class Facts(Part):
    """Headline figures: for each a name, the figure as text, and its unit of measure."""

    entries: Sequence[tuple[str, str, str]]


@dataclass(frozen=True)
class Bullets(Part):
    """A list under a lead. It stands out if it is a warning."""

    lead: str
    lines: Sequence[str]
    is_warning: bool = False


@dataclass(frozen=True)
class Sheet(Part):
    """A unit's data: rows of a name, a value as text and a unit of measure. Sheets stand side by side."""

    title: str
    rows: Sequence[Sequence[str]]


@dataclass(frozen=True)
class Chooser(Part):
    """A table by which the reader picks a design: for each row, the design's number or None."""

    table: Table
    designs: Sequence[int | None]


@dataclass(frozen=True)
class Flowsheet(Part):
    """Our own drawings by the name of each view, as SVG that stands in the page itself."""

    views: Mapping[str, str]
    caption: str


def _cell(cell: object) -> Cell:
    if cell is None or isinstance(cell, str):
        return cell
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    return float(cell) if hasattr(cell, "__float__") else str(cell)


def _series(given: Mapping[str, Points]) -> dict[str, Points]:
    series = {name: ([float(x) for x in xs], [float(y) for y in ys]) for name, (xs, ys) in given.items()}
    if any(len(xs) != len(ys) for xs, ys in series.values()):
        raise ValueError("A chart needs as many y values as x values")
    return dict(series)


def _set(part: Part, **fields: object) -> None:
    """A fault in a plugin's data so shows inside its hook, where it is blamed on that plugin."""
    for name, value in fields.items():
        object.__setattr__(part, name, value)
