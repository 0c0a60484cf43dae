"""Finding plugins, and calling them so that a broken one does not stop the rest."""

from __future__ import annotations

import inspect
import traceback
import warnings
from collections.abc import Callable, Iterable, Mapping
from functools import cache
from importlib.metadata import EntryPoint, entry_points
from typing import Any, TypeVar

import pluggy

from procsyn import hooks
from procsyn.errors import PluginWarning, ProblemError, describe_exception

T = TypeVar("T")

OFFERS = {"cases": "", "units": "build", "properties": "phase", "strategies": "run", "initializers": "starts"}
OFFERS |= {"features": "setting"}
"""What plugins can register, and the method that each such class must have."""


class Registry:
    """The installed plugins and any `extra` ones, which are modules or objects with hooks."""

    def __init__(self, extra: Iterable[object] = ()) -> None:
        self.manager = pluggy.PluginManager("procsyn")
        self.manager.add_hookspecs(hooks)
        self.broken: list[str] = []
        for entry in _entry_points():
            self._register(entry.name, entry.load)
        for plugin in extra:
            self._register(getattr(plugin, "__name__", type(plugin).__name__), lambda p=plugin: p)  # type: ignore[misc]

    def call(self, hook: str, **arguments: Any) -> Any:
        """Call a hook. A plugin that raises is dropped with a warning, and the others are asked again."""
        while True:
            try:
                answer = getattr(self.manager.hook, f"procsyn_{hook}")(**arguments)
                return [_drained(part) for part in answer] if isinstance(answer, list) else answer
            except ProblemError:
                raise
            except Exception as error:
                self._drop_culprit(error)

    def first(self, hook: str, kind: type[T] | tuple[type[T], ...], /, **arguments: Any) -> T:
        """The answer to a stage that one plugin must serve."""
        answer = self.call(hook, **arguments)
        if not isinstance(answer, kind):
            cause = " ".join(self.broken) or "Run `procsyn plugins` to see what is installed."
            wanted = kind[0] if isinstance(kind, tuple) else kind
            raise ProblemError(f"No plugin gave a {wanted.__name__} at the {hook} stage. {cause}")
        return answer

    def chain(self, hook: str, key: str, value: T, **arguments: Any) -> T:
        """Pass `value` through every plugin's hook in turn, as the argument `key`."""
        for impl in reversed(getattr(self.manager.hook, f"procsyn_{hook}").get_hookimpls()):
            given = {key: value, **arguments}
            try:
                answer = impl.function(*(given[name] for name in impl.argnames))
                if not isinstance(answer, type(value) | None):
                    raise TypeError(f"procsyn_{hook} must return a {type(value).__name__} or None")
            except ProblemError:
                raise
            except Exception as error:
                self._drop(impl.plugin_name, error)
            else:
                value = value if answer is None else answer
        return value

    def offered(self, kind: str, plugin: object | None = None, quick: bool = False) -> dict[str, Any]:
        """What all plugins offer of one kind, or what one does, by name. `quick` spares slow imports."""
        merged: dict[str, Any] = {}
        for impl in getattr(self.manager.hook, f"procsyn_{kind}").get_hookimpls():
            if plugin is None or impl.plugin is plugin:
                try:
                    merged.update(_by_name(impl.function(*[quick] * len(impl.argnames)) or (), OFFERS[kind]))
                except Exception as error:
                    self._drop(impl.plugin_name, error)
        return merged

    def _register(self, name: str, load: Callable[[], object]) -> None:
        while self.manager.has_plugin(name):
            name += "'"
        try:
            plugin = load()
            plugin = plugin() if inspect.isclass(plugin) else plugin
            if not self.manager.is_registered(plugin):
                self.manager.register(plugin, name)
                self.manager.check_pending()
                if not self.manager.get_hookcallers(plugin):
                    raise TypeError("it has no function marked with @procsyn.hookimpl")
        except (Exception, SystemExit) as error:
            self._drop(name, error)

    def _drop_culprit(self, error: Exception) -> None:
        """Drop the innermost plugin that the error passed through: hooks may call other hooks."""
        owners = {
            getattr(inspect.unwrap(impl.function), "__code__", None): impl.plugin_name
            for caller in vars(self.manager.hook).values()
            for impl in caller.get_hookimpls()
        }
        passed = [
            owners[frame.f_code]
            for frame, _ in traceback.walk_tb(error.__traceback__)
            if frame.f_code in owners
        ]
        if not passed:
            raise error
        self._drop(passed[-1], error)

    def _drop(self, name: str, error: BaseException) -> None:
        self.manager.set_blocked(name)
        self.broken.append(f"Plugin {name!r} is broken and was left out: {describe_exception(error)}.")
        warnings.warn(self.broken[-1], PluginWarning, stacklevel=2)


@cache
def _entry_points() -> list[EntryPoint]:
    """Ours first, because pluggy asks the plugin that was registered last first."""
    found = entry_points(group="procsyn")
    return sorted(found, key=lambda entry: (not (entry.dist and entry.dist.name == "procsyn"), entry.name))


def _drained(answer: Any) -> Any:
    """A generator runs only when read; read it while its errors can still be caught."""
    return list(answer) if inspect.isgenerator(answer) else answer


def _by_name(offers: Iterable[Any], method: str) -> dict[str, Any]:
    if isinstance(offers, Mapping):
        return dict(offers)
    named = {}
    for offer in offers:
        if not inspect.isclass(offer) or inspect.isabstract(offer) or not hasattr(offer, method):
            raise TypeError(f"{offer!r} is not a class with a {method}() method")
        named[getattr(offer, "name", offer.__name__)] = offer
    return named
