"""How surrogates are sampled and fitted."""

import math
from dataclasses import dataclass

from procsyn import ProblemError
from procsyn.errors import unknown_name
from procsyn_plugins.surrogates.fitting.formula import FORMS, Form

MOST_SAMPLES = 5000


@dataclass(frozen=True, kw_only=True)
class Settings:
    """Options that `fit` and the strategy share.

    Attributes:
        samples: In the first Latin hypercube. With 0, as many as each unit asks for, by default 100.
        adaptive: The most that are then added where the error is largest.
        seed: The same one gives the same samples.
        form: "hybrid", or only one of its parts: "regression" or "radial".
        tolerance: The relative error above which a sample gets a radial basis function.
        cache: The folder that keeps samples, or "off". By default PROCSYN_CACHE, or the user's cache.
    """

    samples: int = 0
    adaptive: int = 50
    seed: int = 0
    form: Form = "hybrid"
    tolerance: float = 0.03
    cache: str = ""

    def __post_init__(self) -> None:
        check_count("samples", self.samples)
        check_count("adaptive", self.adaptive)
        check_count("seed", self.seed, most=2**63)
        check_fraction("tolerance", self.tolerance)
        if self.form not in FORMS:
            raise unknown_name("form", self.form, FORMS)
        object.__setattr__(self, "cache", str(self.cache))


def check_count(name: str, count: object, least: int = 0, most: float = MOST_SAMPLES) -> None:
    if not isinstance(count, int) or not least <= count <= most:
        raise ProblemError(f"{name} must be a whole number from {least} to {most}; got {count!r}.")


def check_fraction(name: str, number: object) -> None:
    if not isinstance(number, int | float) or not (0 < number < 1 and math.isfinite(number)):
        raise ProblemError(f"{name} must be a fraction between 0 and 1, such as 0.001; got {number!r}.")
