"""The public surface as lines of text. To pin what is new, run: python tests/surface.py"""

import enum
import importlib
import inspect
import re
from pathlib import Path

import typer

import procsyn
from procsyn import hooks
from procsyn.cli.app import app

PINNED = Path(__file__).with_name("surface.txt")
_API = Path(__file__).parents[1] / "docs" / "api.md"


def modules():
    """Those that docs/api.md lists."""
    return re.findall(r"^## (procsyn[\w.]*)$", _API.read_text(encoding="utf-8"), re.MULTILINE)


def surface(only_described=True):
    """A line for each name, argument, hook and flag, so that an addition changes no other line.

    A method or a property is public if the manual describes it.
    """
    lines, described = [*_commands()], _words_in_code() if only_described else None
    for name in (name for name in vars(hooks) if name.startswith("procsyn_")):
        lines += [
            f"hook {name}",
            *(f"hook {name}({p})" for p in inspect.signature(vars(hooks)[name]).parameters),
        ]
    for module in map(importlib.import_module, modules()):
        for name in module.__all__:
            lines += _lines(f"{module.__name__}.{name}", getattr(module, name), described)
    return sorted(set(lines))


def _commands():
    group = typer.main.get_command(app)
    for name in group.list_commands(None):
        yield f"command {name}"
        for place, option in enumerate(group.get_command(None, name).params):
            flags = [flag for flag in (*option.opts, *option.secondary_opts) if flag.startswith("-")]
            yield from (f"command {name} {flag}" for flag in flags or [f"argument {place}"])


def _lines(path, thing, described):
    yield path
    if inspect.isclass(thing) and issubclass(thing, enum.Enum):
        yield from (f"{path}.{member.name} = {member.value!r}" for member in thing)
    elif inspect.isclass(thing) and thing.__module__.startswith("procsyn"):
        is_protocol = getattr(thing, "_is_protocol", False)
        if not (is_protocol or issubclass(thing, Exception)):
            yield from _arguments(path, thing)
        for name in _members(thing):
            if is_protocol or described is None or name in described:
                yield f"{path}.{name}"
                if callable(member := getattr(thing, name)) and inspect.isroutine(member):
                    yield from _arguments(f"{path}.{name}", member)
    elif inspect.isfunction(thing):
        yield from _arguments(path, thing)


def _members(kind):
    """Without its arguments, and without what a public base class has already."""
    ours = [base for base in kind.__mro__ if base.__module__.startswith("procsyn")]
    bases = [base for base in ours[1:] if base.__name__ in procsyn.__all__]
    known = {*getattr(kind, "__dataclass_fields__", ()), *(name for base in bases for name in dir(base))}
    return {name for base in ours for name in vars(base) if not name.startswith("_")} - known


def _words_in_code():
    pages = "\n".join(page.read_text(encoding="utf-8") for page in _API.parent.glob("*.md"))
    return set(re.findall(r"(?:`|\w\.|\)\.|def )(\w+)", pages))


def _arguments(path, function):
    given = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    for place, parameter in enumerate(given):
        if not parameter.name.startswith("_"):
            is_positional = parameter.kind < parameter.VAR_POSITIONAL
            is_optional = parameter.default is not parameter.empty
            yield f"{path}({f'{place}: ' * is_positional}{parameter.name}{'=' * is_optional})"


if __name__ == "__main__":
    pinned = PINNED.read_text(encoding="utf-8").splitlines()  # nothing is ever taken out
    PINNED.write_text("\n".join(sorted({*pinned, *surface()})) + "\n", encoding="utf-8")
