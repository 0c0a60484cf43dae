"""Adding named and labelled components to a Pyomo model."""

from collections.abc import Iterable, Mapping
from typing import Any

from pyomo.common.collections import ComponentMap
from pyomo.core import Any as AnyIndex
from pyomo.core import Constraint

from procsyn import ProblemError, Relations
from procsyn.model import Label


def attach(block: Any, name: str, component: Any) -> Any:
    """Add a component under the user's name, or as near to it as Pyomo allows."""
    while hasattr(block, name):
        name += "_"
    block.add_component(name, component)
    return component


class Writer:
    """Writes constraints, and remembers how to name each to the user. `Flowsheet` explains the `absences`."""

    def __init__(self) -> None:
        self.labels: Any = ComponentMap()
        self.absences: list[list[tuple[list[Any], list[Any]]]] = []

    def add(self, block: Any, name: str, relations: Relations, label: Label) -> list[Any]:
        """Add the relations to `block`. A block of None stands for a condition that never holds."""
        if block is None:
            return []
        keyed = {key: relation for key, relation in _keyed(relations) if relation is not True}
        for relation in keyed.values():
            if relation is False:
                raise ProblemError(f"{name!r} compares numbers only, and is false.")
            if not hasattr(relation, "is_expression_type"):
                raise ProblemError(f"{name!r} must be a relation such as x == y or x <= y; got {relation!r}.")
        if not keyed:
            return []
        constraint = attach(block, name, Constraint(AnyIndex))
        for key, relation in keyed.items():
            constraint[key] = relation
            self.labels[constraint[key]] = label
        return list(constraint.values())


def _keyed(relations: Relations) -> Iterable[tuple[Any, Any]]:
    if isinstance(relations, Mapping):
        return relations.items()
    is_many = isinstance(relations, Iterable) and not hasattr(relations, "is_expression_type")
    return enumerate(relations if is_many else [relations])
