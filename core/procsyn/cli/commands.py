"""The commands that packages add through the entry-point group ``procsyn.commands``."""

from functools import cached_property
from importlib.metadata import EntryPoint, entry_points
from typing import Any

import typer
from typer.core import TyperGroup

from procsyn.errors import describe_exception


class WithInstalledCommands(TyperGroup):
    """Loads a command only when it is run or listed, so that a broken one stops no other."""

    def list_commands(self, ctx: Any) -> list[str]:
        return list(dict.fromkeys([*super().list_commands(ctx), *self._installed]))

    def get_command(self, ctx: Any, cmd_name: str) -> Any:
        if cmd_name not in self.commands:
            installed = self._installed
            # For a name that is not known all are loaded, so that the nearest can be suggested.
            for name in [cmd_name] if cmd_name in installed else installed:
                self.commands.setdefault(name, _loaded(installed[name]))
        return self.commands.get(cmd_name)

    @cached_property
    def _installed(self) -> dict[str, EntryPoint]:
        """By name. Ours come last, so that another package cannot replace them."""
        found = entry_points(group="procsyn.commands")
        ordered = sorted(found, key=lambda entry: bool(entry.dist and entry.dist.name == "procsyn"))
        return dict(sorted({entry.name: entry for entry in ordered}.items()))


def _loaded(entry: EntryPoint) -> Any:
    try:
        return _command(entry.name, entry.load())
    except (Exception, SystemExit) as error:
        fault = f"Command {entry.name!r} ({entry.value}) is broken: {describe_exception(error)}."

    def broken() -> None:
        """Broken. Run it to see why."""
        typer.echo(f"Error: {fault} Upgrade or uninstall its package.", err=True)
        raise typer.Exit(2)

    return _command(entry.name, broken, allow_extra_args=True, ignore_unknown_options=True)


def _command(name: str, function: Any, **settings: bool) -> Any:
    single = typer.Typer(add_completion=False, rich_markup_mode=None)
    single.command(name, context_settings=settings)(function)
    return typer.main.get_command(single)
