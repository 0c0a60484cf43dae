"""``procsyn cases`` and ``plugins``."""

import inspect

from rich.table import Table

from procsyn.cli.console import FOUND, console
from procsyn.hooks import STAGES
from procsyn.registry import OFFERS, Registry
from procsyn.terminal import literal


def cases_command() -> int:
    """Print each case with its summary."""
    table = Table(box=None, show_header=False, pad_edge=False)
    for name, build in sorted(Registry().offered("cases").items()):
        table.add_row(literal(name, "bold"), literal((inspect.getdoc(build) or "").partition("\n")[0]))
    console().print(table)
    return FOUND


def plugins_command() -> int:
    """Print what each plugin provides."""
    registry = Registry()
    table = Table("plugin", "provides", "", box=None, pad_edge=False)
    for name, plugin in registry.manager.list_name_plugin():
        if plugin is None:  # broken, and already named in a warning
            continue
        hooks = [
            caller.name.removeprefix("procsyn_") for caller in registry.manager.get_hookcallers(plugin) or ()
        ]
        provided = {"stages": [stage for stage in STAGES if stage in hooks]}
        provided |= {kind: list(registry.offered(kind, plugin)) for kind in OFFERS}
        provided["hooks"] = [hook for hook in hooks if hook not in (*STAGES, *OFFERS)]
        for index, (kind, names) in enumerate(item for item in provided.items() if item[1]):
            table.add_row(literal("" if index else name, "bold"), kind, literal(", ".join(names)))
    console().print(table)
    return FOUND
