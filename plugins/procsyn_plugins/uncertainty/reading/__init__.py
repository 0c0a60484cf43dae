"""Reading a scenario table as people really save it. docs/scenario-tables.md says what is accepted."""

from collections.abc import Collection
from pathlib import Path

from procsyn_plugins.tables.files import grid_of
from procsyn_plugins.tables.numbers import stated_mark
from procsyn_plugins.uncertainty.reading.entries import scenarios_of
from procsyn_plugins.uncertainty.reading.headers import SCENARIO_TABLE
from procsyn_plugins.uncertainty.reading.layout import layout_of
from procsyn_plugins.uncertainty.rows import Scenario


def read_table(path: Path, sheet: str | None, decimal: str | None, known: Collection[str]) -> list[Scenario]:
    """The scenarios of a file. A title that spells a `known` parameter in another way is read as that."""
    mark = stated_mark(decimal)
    return scenarios_of(layout_of(grid_of(path, sheet, SCENARIO_TABLE), known), mark)
