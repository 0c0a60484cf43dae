"""From a stored superstructure to a picture."""

from collections.abc import Mapping
from typing import Any

from procsyn import Design
from procsyn.errors import unknown_name
from procsyn_plugins.drawing.flowsheet import check_size, read
from procsyn_plugins.drawing.painting import paint
from procsyn_plugins.drawing.state import State
from procsyn_plugins.drawing.svg import as_svg
from procsyn_plugins.drawing.tidying import present, tidied, without_manifolds


def render(
    superstructure: Mapping[str, Any] | None,
    design: Design | None = None,
    *,
    kind: str = "svg",
    absent: bool = True,
    measures: Mapping[str, str] | None = None,
) -> bytes:
    """Draw a superstructure, or one of its designs.

    Args:
        superstructure: As in `Result.superstructure`.
        kind: "svg" or "png".
        absent: Grey what the design lacks, on the layout that all designs share. Otherwise leave it out.
        measures: As in `Result.measures`. By default those that were stored with the superstructure.

    Raises:
        ProblemError: There is no superstructure, or it is damaged or too large.
    """
    if kind not in ("svg", "png"):
        raise unknown_name("kind of drawing", kind, ["svg", "png"])
    sheet, stored = read(superstructure)
    state = State(sheet, design, stored if measures is None else measures)
    is_alone = design is not None and not absent
    sheet = present(sheet, state) if is_alone else sheet
    check_size(sheet)
    picture = paint(tidied(sheet, state) if is_alone else without_manifolds(sheet), state)
    if kind == "svg":
        return as_svg(picture)
    from procsyn_plugins.drawing.png import as_png  # Matplotlib is slow to import

    return as_png(picture)
