"""A run within a run."""

from collections.abc import Callable, Iterable, Mapping

from procsyn import Run, Stop


class InnerRun(Run):
    """It keeps its own messages and has no workers, but ends with the time or the Ctrl-C of the outer one.

    It shows no progress, and calls `show` instead.
    """

    def __init__(
        self, outer: Run, top: int = 1, plugins: Iterable[object] = (), show: Callable[[], object] = bool
    ) -> None:
        super().__init__([*plugins, *outer.plugins], top, None, outer.gap, outer.solvers)
        self._outer, self._show = outer, show

    @property
    def stop_reason(self) -> Stop:
        return super().stop_reason if self._outer.time_left() else self._outer.stop_reason

    def time_left(self) -> float:
        return min(super().time_left(), self._outer.time_left())

    def announce(
        self, stage: str, structures: Mapping[str, int] | None = None, best: float | None = None
    ) -> None:
        self._show()
