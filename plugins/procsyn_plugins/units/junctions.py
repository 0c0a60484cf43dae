"""Named places where streams meet or part. The ports do the mixing and splitting."""

from dataclasses import dataclass

from procsyn import Unit, UnitModel


@dataclass(frozen=True)
class _Junction(Unit):
    @property
    def may_idle(self) -> bool:
        return True

    def build(self, unit: UnitModel) -> None:
        unit.equation("balance", unit["outlet"].same_as(unit["inlet"]))


class Mixer(_Junction):
    """Joins all the streams that are connected to it."""


class Splitter(_Junction):
    """Divides its flow among the streams that leave it. Fix or limit a share with ``connect(fraction=)``."""


class Bypass(_Junction):
    """A plain pipe: the alternative of doing nothing, in a choice."""
