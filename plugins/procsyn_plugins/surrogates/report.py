"""What the terminal and report.html say of surrogates."""

from collections.abc import Iterator, Mapping
from typing import Any

from rich.table import Table

from procsyn import Result
from procsyn.terminal import literal
from procsyn_plugins.reports.tables import figure, headed, new_table

_HELD_OUT = "The errors of the fits are relative, at points all over their ranges that no fit has seen."


def tables(result: Result, surrogates: Mapping[str, Any]) -> Iterator[Table]:
    """Both objectives of each design, and each unit's least accurate output."""
    measure = result.measures.get("objective", "")
    headers = ["#", headed("with surrogates", measure), headed("true", measure), "error"]
    designs = new_table("Objectives with surrogates and with the true models", headers, first="right")
    for rank, design in enumerate(result.designs, 1):
        if both := design.surrogate:
            true = "not known" if both["true_objective"] is None else figure(both["true_objective"])
            designs.add_row(str(rank), figure(both["objective"]), true, _percent(both["error"], 4))
    yield from [designs] * bool(designs.rows)
    for design in result.designs[:1]:
        settings = new_table("The replaced units in the best design", ["unit", "variable", "value", ""])
        for name in (name for name in surrogates["units"] if not design.profiles.get(name)):
            for key, entry in design.variables.get(name, {}).items():
                if not isinstance(entry["value"], str):
                    settings.add_row(
                        literal(name), literal(key), figure(entry["value"]), literal(entry["measure"])
                    )
        yield from [settings] * bool(settings.rows)
    fits = new_table("Fits", ["unit", "samples", "failed", "reused", "least accurate", "held-out error\nrms"])
    for name, unit in surrogates["units"].items():
        worst, entry = max(unit["outputs"].items(), key=lambda pair: pair[1]["rms_error"] or 0)
        counts = (str(unit[key]) for key in ("samples", "failed", "reused"))
        fits.add_row(literal(name), *counts, literal(worst), _percent(entry["rms_error"], 2))
    yield fits


def page_section(result: Result, surrogates: Mapping[str, Any]) -> Any:
    """The same, with each unit's ranges, formulas and parity plots."""
    from procsyn_plugins.reports import parts
    from procsyn_plugins.reports.page.terminal import parts_of
    from procsyn_plugins.surrogates.parity import parity_svg

    def of_unit(name: str, unit: Mapping[str, Any]) -> parts.Section:
        ranges = [
            [key, entry["low"], entry["high"], entry["measure"]] for key, entry in unit["inputs"].items()
        ]
        errors = [
            [key, entry["centres"], _percent(entry["rms_error"], 2), _percent(entry["max_error"], 2)]
            for key, entry in unit["outputs"].items()
        ]
        formulas = [f"{key} = {entry['formula']}" for key, entry in unit["outputs"].items()]
        return parts.Section(
            name,
            [
                parts.Figure(parity_svg(unit["outputs"]), f"Parity plots of {name}, on held-out points"),
                parts.Table(["output", "radial functions", "rms error", "largest error"], errors),
                parts.Table(["input", "from", "to", "measure"], ranges),
                parts.Section("Formulas", formulas, folded=True),
            ],
            folded=len(surrogates["units"]) > 2,
        )

    units = (of_unit(name, unit) for name, unit in surrogates["units"].items())
    return parts.Section("Surrogates", [*parts_of(tables(result, surrogates)), _HELD_OUT, *units], order=64)


def _percent(share: float | None, decimals: int) -> str:
    return "" if share is None else f"{100 * share:z.{decimals}f} %"
