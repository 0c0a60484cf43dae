"""The strategy's name and options. Its work is in `loop`, since it needs the problem and not one model."""

from dataclasses import dataclass
from typing import ClassVar

from procsyn import ProblemError, Search
from procsyn_plugins.surrogates.settings import Settings, check_count, check_fraction


@dataclass(frozen=True, kw_only=True)
class WithSurrogates(Settings):
    """Search with surrogates of the marked units, refine them at the designs, and check on the true models.

    Attributes:
        agreement: The relative error at the top designs within which the surrogates are good enough.
        rounds: The most searches.
    """

    name: ClassVar[str] = "surrogate"
    makes_models: ClassVar[bool] = True
    agreement: float = 5e-4
    rounds: int = 15

    def __post_init__(self) -> None:
        super().__post_init__()
        check_fraction("agreement", self.agreement)
        check_count("rounds", self.rounds, least=1)

    def run(self, search: Search) -> None:
        raise ProblemError("The strategy 'surrogate' replaces units, and a Pyomo model has none. Take 'loa'.")
