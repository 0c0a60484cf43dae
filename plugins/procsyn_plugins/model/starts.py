"""Starting values from streams that state a `start`, as those of a generated plant do."""

from collections.abc import Sequence

from pyomo.core import value

from procsyn.errors import located
from procsyn_plugins.model.context import Context
from procsyn_plugins.model.piping import Operation, Piping
from procsyn_plugins.model.states import StreamState

_CONDITIONS = {"temperature": "K", "pressure": "Pa"}


def start_streams(context: Context, piping: Piping, operations: Sequence[Operation]) -> None:
    """A feed takes the flow of its stream, a split its shares, and a recycle begins full."""
    takers = {state: operation for operation in operations for state in operation.inlets}
    makers = {state: operation for operation in operations for state in operation.outlets}
    for link in context.topology.links:
        if link.stream and link.stream.start:
            state, convert = piping.state[link], context.values.convert
            with located(f"Stream {link.name!r}: start"):
                given = {
                    k: value(convert(v, _CONDITIONS.get(k, "mol/s"))) for k, v in link.stream.start.items()
                }
                conditions = {name: given.pop(name) for name in _CONDITIONS if name in given}
                state.guess(given, **conditions)
            _carry_on(state, takers)
            if maker := makers.get(state):
                _carry_back(state, maker)


def _carry_on(state: StreamState, takers: dict[StreamState, Operation]) -> None:
    """Through pumps and the like to where the recycle is torn, and into every branch of a choice."""
    pending, seen = [state], {state}
    while pending:
        source = pending.pop()
        taker = takers.get(source)
        if (
            taker
            and (len(taker.inlets) == 1 or taker.is_exclusive)
            and (len(taker.outlets) == 1 or taker.is_exclusive)
        ):
            for outlet in (outlet for outlet in taker.outlets if outlet not in seen):
                outlet.copy_guess(source, 1.0)
                seen.add(outlet)
                pending.append(outlet)


def _carry_back(state: StreamState, maker: Operation) -> None:
    if maker.is_exclusive:  # a choice of feeds
        for inlet in maker.inlets:
            inlet.copy_guess(state, 1.0)
    elif not maker.unit and len(maker.inlets) == 1:
        maker.weights[state] = max(float(value(state.total)), 1e-9)
