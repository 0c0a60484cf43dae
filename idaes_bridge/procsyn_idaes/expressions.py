"""Which variables a Pyomo expression has."""

from collections import Counter
from typing import Any


class Occurrences:
    """Counts of the variables that are not fixed. IDAES shares large expressions, which are read once.

    Attributes:
        variables: Those met so far, by `id`.
    """

    def __init__(self) -> None:
        self.variables: dict[int, Any] = {}
        self._known: dict[
            int, tuple[Any, Counter[int]]
        ] = {}  # the node is held, so that its id is not reused

    def __call__(self, expression: Any) -> Counter[int]:
        """How often each variable occurs, by its `id`."""
        if id(expression) in self._known:
            return self._known[id(expression)][1]
        counts, pending = Counter[int](), [expression]
        while pending:
            node = pending.pop()
            if not (hasattr(node, "is_potentially_variable") and node.is_potentially_variable()):
                continue
            if node.is_named_expression_type() and node is not expression:
                counts.update(self(node))
            elif node.is_expression_type():
                pending += node.args
            elif node.is_variable_type() and not node.fixed:
                counts[id(node)] += 1
                self.variables[id(node)] = node
        self._known[id(expression)] = expression, counts
        return counts

    def of(self, expression: Any) -> list[Any]:
        """The variables themselves."""
        return [self.variables[key] for key in self(expression)]
