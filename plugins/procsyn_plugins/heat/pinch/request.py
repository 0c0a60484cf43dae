"""What ``procsyn pinch`` is asked."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple


class PinchRequest(NamedTuple):
    """The arguments of ``procsyn pinch`` as they were typed. docs/pinch.md explains them."""

    table: Path
    dtmin: str = "10"
    sheet: str | None = None
    decimal: str | None = None
    plots: bool = False
    network: bool = False
    top: int | None = None
    time_limit: float | None = None
    stages: int | None = None
    forbid: Sequence[str] = ()
    require: Sequence[str] = ()
    heating: Sequence[str] = ()
    cooling: Sequence[str] = ()
    exchanger_cost: str | None = None
