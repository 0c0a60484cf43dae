"""Types that a file may name: those that plugins register, and how each is made from data.

A type is called with its keywords, unless it has a classmethod ``from_data``, which is called instead. It is
saved by its dataclass fields, unless it has a method ``to_data`` that returns those keywords.
"""

import inspect
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import fields, is_dataclass
from functools import cache
from typing import Any, get_type_hints

from procsyn import ProblemError, Run
from procsyn.errors import describe_exception, unknown_name
from procsyn_plugins.problem_file.kinds import squeezed

_SHORT_NAMES = {"idaes": "idaesproperties", "pr": "pengrobinson"}


def registered(kind: str, name: str, run: Run, also: Sequence[str] = ()) -> Any:
    """The unit type or the package of this name. Slow imports come last, so that few files need IDAES."""
    wanted = _SHORT_NAMES.get(squeezed(name), squeezed(name))
    for quick in (True, False):
        offered = run.registry.offered(kind, quick=quick)
        alike = [known for known in offered if squeezed(known) == wanted]
        if name in offered or len(alike) == 1:
            return offered[name if name in offered else alike[0]]
    if wanted.startswith("idaes") and not any(known.startswith("Idaes") for known in offered):
        raise ProblemError("This needs IDAES. Install it: pip install 'procsyn[idaes]'.")
    raise unknown_name("unit type" if kind == "units" else "property method", name[:100], [*also, *offered])


def name_of(kind: str, thing: type, run: Run) -> str:
    """The name under which a type is registered."""
    for quick in (True, False):
        for name, offered in run.registry.offered(kind, quick=quick).items():
            if offered is thing:
                return name
    raise ProblemError(
        f"Its type {thing.__name__} is not registered, so no file can name it. "
        f"Return it from a plugin's procsyn_{kind}()."
    )


def constructor(kind: type) -> Callable[..., Any]:
    """What makes an instance. Whatever it raises is the file's fault."""

    def make(*positional: Any, **keywords: Any) -> Any:
        try:
            return getattr(kind, "from_data", kind)(*positional, **keywords)
        except ProblemError:
            raise
        except Exception as error:
            raise ProblemError(f"{kind.__name__} cannot be made so. {describe_exception(error)}") from error

    return make


@cache
def parameters_of(kind: type) -> dict[str, inspect.Parameter]:
    """The keywords of its constructor, each with its type. One that is not known is `Any`."""
    maker: Any = getattr(kind, "from_data", kind)
    is_plain = not hasattr(kind, "from_data") and not is_dataclass(kind)
    hints: dict[str, Any] = {}
    with suppress(Exception):  # names that are imported only for type checkers
        hints = get_type_hints(maker.__init__ if is_plain else maker)
    return {
        name: parameter.replace(annotation=hints.get(name, Any))
        for name, parameter in inspect.signature(maker).parameters.items()
        if parameter.kind not in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD)
    }


def arguments_of(thing: Any) -> dict[str, Any]:
    """The keywords that make it again, without those that have their default."""
    if hasattr(thing, "to_data"):
        return dict(thing.to_data())
    if not is_dataclass(thing):
        raise ProblemError(f"{type(thing).__name__} is not a dataclass and has no to_data(). Give it either.")
    found = {}
    for field in sorted(
        (field for field in fields(thing) if field.init), key=lambda field: field.kw_only is True
    ):
        usual = field.default_factory() if callable(field.default_factory) else field.default
        if type(own := getattr(thing, field.name)) is not type(usual) or own != usual:
            found[field.name] = own
    return found
