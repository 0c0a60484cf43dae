"""Choosing an export by the suffix of its file, and writing it."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from procsyn import Problem, ProblemError, Result, load
from procsyn.files import write_whole
from procsyn.loading import is_pyomo_model

_KINDS = ".xlsx or .csv for a result's tables, .nl or .gms for a model, or .graphml for a graph"
_TABLES, _MODELS, _GRAPH = (".xlsx", ".csv"), (".nl", ".gms"), ".graphml"


def export(
    source: Any, path: str | os.PathLike[str], *, form: str = "bigm", plugins: Iterable[object] = ()
) -> list[Path]:
    """Write the file that the suffix asks for, and any that belong beside it. docs/exports.md has each kind.

    Args:
        source: For ``.xlsx`` and ``.csv`` a `Result`. For ``.nl`` and ``.gms`` a `Problem` or a Pyomo GDP.
            For ``.graphml`` what `to_networkx` takes. Or the name of a file or a case that holds it.
        path: Each file replaces an earlier one whole or not at all.
        form: How a model's disjunctions are stated: "bigm" or "hull".
        plugins: As for `procsyn.solve`.

    Returns:
        The files written, this one first.

    Raises:
        ProblemError: The source does not suit the suffix, or a file cannot be read or written.
    """
    target, plugins = Path(path), list(plugins)
    if target.suffix.lower() not in (*_TABLES, *_MODELS, _GRAPH):
        raise ProblemError(f"Cannot tell what to write to {target}. End its name in {_KINDS}.")
    if isinstance(source, str | os.PathLike):
        source = Result.load(saved) if (saved := saved_result(source)) else load(source, plugins=plugins)
    contents = _contents(source, target, form, plugins)  # all of them, before any earlier file is touched
    for file, content in contents.items():
        try:
            file.parent.mkdir(parents=True, exist_ok=True)
            write_whole(file, content)
        except OSError as error:
            raise ProblemError(
                f"Cannot write {file}: {error.strerror}. Close it if it is open, or give another name."
            ) from error
    return list(contents)


def saved_result(name: str | os.PathLike[str]) -> Path | None:
    """The file of a result, if the name is that of one or of its folder."""
    if (path := Path(name)).suffix.lower() == ".json":
        return path
    return path / "result.json" if os.path.isfile(path / "result.json") else None  # noqa: PTH113 (never raises)


def _contents(source: Any, target: Path, form: str, plugins: list[object]) -> dict[Path, bytes]:
    suffix = target.suffix.lower()
    if suffix == _GRAPH:
        from procsyn_plugins.exports.graphs import graphml, to_networkx

        return {target: graphml(to_networkx(source, plugins=plugins))}
    if suffix in _TABLES:
        from procsyn_plugins.exports.sheets import sheets_of
        from procsyn_plugins.exports.spreadsheets import csv_files, workbook

        if not isinstance(source, Result):
            raise ProblemError(
                f"{target} would hold a result's tables. Solve first, as in `procsyn run TARGET --out DIR`, "
                "and export DIR/result.json."
            )
        sheets = sheets_of(source)
        return csv_files(sheets, target) if suffix == ".csv" else {target: workbook(sheets)}
    from procsyn_plugins.exports.minlp import minlp_of
    from procsyn_plugins.exports.solver_files import gams_file, nl_files

    if not (isinstance(source, Problem) or is_pyomo_model(source)):
        raise ProblemError(f"{target} would hold a model. Export the problem itself, and not its result.")
    minlp = minlp_of(source, form, plugins)
    return nl_files(minlp, target) if suffix == ".nl" else {target: gams_file(minlp)}
