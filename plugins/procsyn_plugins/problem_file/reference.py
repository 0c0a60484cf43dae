"""The JSON Schema and the reference page.

To renew both: python -m procsyn_plugins.problem_file.reference docs
"""

import json
import sys
from pathlib import Path
from typing import Any

from pydantic.json_schema import GenerateJsonSchema

from procsyn.files import write_whole
from procsyn_plugins.problem_file.tables import ProblemFile

_HEADINGS = {
    "Feed": "[feeds.NAME]",
    "Product": "[products.NAME]",
    "Reaction": "[[reactions]]",
    "Reactor": "[reactor], [reactors.NAME]",
    "Properties": "[properties]",
    "Constants": "[properties.constants.COMPONENT]",
    "Synthesis": "[synthesis]",
    "HeatIntegration": "[heat_integration]",
    "ExchangerCost": "[heat_integration.cost], [heat_integration.heater_cost]",
    "Utilities": "[utilities]",
    "Utility": "[utilities.heating.NAME], [utilities.cooling.NAME]",
    "Economics": "[economics]",
    "Measures": "[measures]",
    "Material": "[material]",
    "Unit": "[units.NAME]",
    "BlackBox": "[units.NAME.black_box]",
    "Annotation": "[units.NAME.annotations.PORT], [feeds.NAME.annotation]",
    "Stream": "[[streams]]",
    "Rule": "[[rules]]",
    "Scenarios": "[scenarios]",
    "Scenario": "[[scenarios.table]]",
    "Distribution": "[scenarios.sample.PARAMETER]",
    "Reliability": "[reliability]",
    "Stage": "[reliability.stages.UNIT]",
    "Spare": "[[reliability.stages.UNIT.units]]",
    "Retrofit": "[retrofit]",
    "Existing": "[retrofit.existing.UNIT]",
    "Surrogates": "[surrogates]",
    "Surrogate": "[surrogates.UNIT]",
    "Quantity": "[quantities.NAME]",
}
_TYPES = {"string": "text", "integer": "whole number", "boolean": "true or false", "object": "table"}
_OPENING = """\
# Problem file reference

Every key of a [problem file](problem-file.md). A *value* is a quantity such as `"25 degC"` or a
parameter. A *range* is `">= x"`, `"<= x"`, `"x to y"` or `"free"`. Keys in bold are required.

<!-- Written by `python -m procsyn_plugins.problem_file.reference docs` from tables.py. -->
"""


class _ForToml(GenerateJsonSchema):
    """TOML has no null, and titles would only repeat the keys."""

    def nullable_schema(self, schema: Any) -> Any:
        return self.generate_inner(schema["schema"])

    def default_schema(self, schema: Any) -> Any:
        found = super().default_schema(schema)
        return {key: entry for key, entry in found.items() if key != "default" or entry not in (None, "")}

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False


def schema_text() -> str:
    """For editors that check and complete TOML."""
    return json.dumps(_schema(), indent=2) + "\n"


def page() -> str:
    """In Markdown."""
    schema = _schema()
    sections = [_section("The top of the file", schema)]
    sections += [_section(f"`{title}`", schema["$defs"][f"{name}Table"]) for name, title in _HEADINGS.items()]
    return "\n".join([_OPENING, *sections])


def _schema() -> dict[str, Any]:
    return {"$schema": _ForToml.schema_dialect, **ProblemFile.model_json_schema(schema_generator=_ForToml)}


def _section(title: str, table: dict[str, Any]) -> str:
    lines = [f"## {title}", "", table["description"], "", "| Key | Kind | Meaning |", "|---|---|---|"]
    for key, entry in table["properties"].items():
        name = f"**`{key}`**" if key in table.get("required", ()) else f"`{key}`"
        default = f" Default `{json.dumps(entry['default'])}`." if "default" in entry else ""
        lines.append(f"| {name} | {_kind(entry)} | {entry['description']}{default} |")
    return "\n".join(lines) + "\n"


def _kind(entry: dict[str, Any]) -> str:
    if "x-kind" in entry:
        return str(entry["x-kind"])
    if "enum" in entry:
        return ", ".join(f'`"{word}"`' for word in entry["enum"])
    if "anyOf" in entry:
        return " or ".join(map(_kind, entry["anyOf"]))
    return "list" if entry.get("type") == "array" else _TYPES[entry.get("type", "object")]


if __name__ == "__main__":
    write_whole(Path(sys.argv[1], "problem-file-reference.md"), page())
    write_whole(Path(sys.argv[1], "problem-file.schema.json"), schema_text())
