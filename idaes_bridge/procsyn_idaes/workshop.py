"""What the IDAES units of one Pyomo model share."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, TypeVar

from idaes.core import FlowsheetBlock
from pyomo.core import ConcreteModel

from procsyn import ProblemError
from procsyn_idaes.extensions import pip_only, remedy, silenced
from procsyn_plugins.model.writer import attach

T = TypeVar("T")


class Recipe(ABC):
    """Stands in a graph for an IDAES block that units share, such as a property package."""

    @abstractmethod
    def make(self, workshop: "Workshop") -> Any:
        """The block, on the workshop's model."""


class Workshop:
    """A flowsheet on the model, which holds the shared blocks. Each is made when it is first asked for."""

    def __init__(self, model: Any = None) -> None:
        self.model = ConcreteModel() if model is None else model
        self.flowsheet = attach(self.model, "idaes", FlowsheetBlock(dynamic=False))
        self._made: dict[int, tuple[Any, Any]] = {}

    def __deepcopy__(self, _memo: Any) -> None:
        return None  # it serves only while the model is built, and a clone is of a finished one

    @classmethod
    def of(cls, block: Any) -> "Workshop":
        """That of the model which holds this block."""
        model = block.model()
        if getattr(model, "_idaes_workshop", None) is None:
            model._idaes_workshop = cls(model)
        workshop: Workshop = model._idaes_workshop
        return workshop

    def once(self, key: object, make: Callable[[], T]) -> T:
        """What `make` gave for this very object the first time."""
        if id(key) not in self._made:
            self._made[id(key)] = key, make()
        made: T = self._made[id(key)][1]
        return made

    def add(self, name: str, block: Any) -> Any:
        """Put a shared block on the flowsheet."""
        return attach(self.flowsheet, name, block)

    def resolved(self, given: Any) -> Any:
        """A configuration with a block in place of each `Recipe`."""
        if isinstance(given, Recipe):
            return self.once(given, lambda: given.make(self))
        if isinstance(given, Mapping):
            return {key: self.resolved(entry) for key, entry in given.items()}
        if hasattr(given, "build_state_block") or hasattr(given, "build_reaction_block"):
            raise ProblemError(
                "It was given a package that belongs to another model. Give the recipe for one, "
                "as in IdaesProperties(BTXParameterBlock, valid_phase=('Liq', 'Vap'))."
            )
        return given


@contextmanager
def working(checkpoint: Callable[[], None] = lambda: None) -> Iterator[None]:
    """Run IDAES quietly and without its extensions. What needs them is refused with the remedy."""
    try:
        with pip_only(checkpoint), silenced():
            yield
    except Exception as error:
        if not isinstance(error, ProblemError) and (advice := remedy(error)):
            raise ProblemError(advice) from error
        raise
