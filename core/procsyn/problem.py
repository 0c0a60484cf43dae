"""A design problem: a superstructure, what to optimize, and how to count money."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import ClassVar, Literal, Self, TypeVar

from procsyn.drawable import Drawable
from procsyn.economics import Economics
from procsyn.errors import ProblemError, located, unknown_name
from procsyn.graph.elements import PlantModel
from procsyn.graph.logic import Present
from procsyn.graph.superstructure import Superstructure
from procsyn.graph.unit import Expression, Unit
from procsyn.heat import HeatIntegration
from procsyn.quantities import conversion, split_quantity
from procsyn.registry import Registry
from procsyn.synthesis import Synthesis

_HOURS_IN_A_LEAP_YEAR = 8784
_INTEGRATION = "heat_integration"
_OBJECTIVES = ("annual cost", "profit", "net present value")
_SWITCH = dict.fromkeys(("on", "true", "yes", "1"), True) | dict.fromkeys(("off", "false", "no", "0"), False)


@dataclass(frozen=True)
class Objective:
    """The user's own objective: a function of the model, its sense, and labels for reports.

    `measure` only says what the function returns. Nothing is converted.
    """

    expression: Callable[[PlantModel], Expression]
    sense: Literal["min", "max"] = "min"
    name: str = "objective"
    measure: str = ""

    def __post_init__(self) -> None:
        if self.sense not in ("min", "max"):
            raise unknown_name("sense", self.sense, ["min", "max"])


@dataclass(frozen=True)
class Feature:
    """What a problem declares for a plugin to act on, such as its scenarios. A subclass holds only data."""

    name: ClassVar[str]
    changes_model: ClassVar[bool] = True
    """False for one that only a strategy acts on."""
    enabled: bool = field(default=True, kw_only=True)

    @classmethod
    def setting(cls, declared: Self | None, text: str, problem: Problem) -> Self:
        """What ``--set NAME=text`` makes of a problem's declaration. By default it is "on" or "off"."""
        if (enabled := _SWITCH.get(text.strip().lower())) is None:
            raise ProblemError(f"Write on or off; got {text!r}.")
        if declared is None:
            raise ProblemError(f"The problem declares no {cls.name}.")
        return replace(declared, enabled=enabled)

    @property
    def parameters(self) -> Collection[str]:
        """Those whose values it supplies, so that setting them would have no effect."""
        return ()


F = TypeVar("F", bound=Feature)


@dataclass(frozen=True)
class Measures:
    """The units of measure in which results are given."""

    flow: str = "kmol/h"
    temperature: str = "K"
    pressure: str = "bar"
    power: str = "kW"
    cost: str = "USD/yr"


@dataclass(frozen=True)
class Problem(Drawable):
    """What `solve` optimizes.

    Attributes:
        graph: The candidate units and streams.
        objective: ``"annual cost"`` (which leaves sales out), ``"profit"``, ``"net present value"`` or an
            `Objective`.
        name: A title for reports.
        measures: Units of measure for results. With None all numbers are plain: nothing is converted,
            and a cost per unit of flow adds directly to a fixed cost.
        hours_per_year: Operating time. The year in quantities such as ``"50 kUSD/yr"`` is this long.
        capital_charge: The share of an investment that is charged each year, 1/yr. The net present value
            takes that of its own discount rate and lifetime instead.
        economics: The prices of equipment and utilities.
        synthesis: The chemistry, and how to generate what the graph leaves open.
        heat_integration: A `HeatIntegration`, or the name of its method. With None there is none, unless
            generation calls for it.
        features: Declarations for plugins: scenarios, reliability, a retrofit.
        quantities: Further aims, which each design reports and which can be traded against the objective.
        places: For a problem from a file, the line of each thing, by how a message about it begins.
    """

    graph: Superstructure
    objective: str | Objective = "annual cost"
    name: str = field(default="", kw_only=True)
    measures: Measures | None = field(default=Measures(), kw_only=True)
    hours_per_year: float = field(default=8000.0, kw_only=True)
    capital_charge: float = field(default=0.2, kw_only=True)
    economics: Economics = field(default=Economics(), kw_only=True)
    synthesis: Synthesis | None = field(default=None, kw_only=True)
    heat_integration: HeatIntegration | str | None = field(default=None, kw_only=True)
    features: Sequence[Feature] = field(default=(), kw_only=True)
    quantities: Sequence[Objective] = field(default=(), kw_only=True)
    places: Mapping[str, str] = field(default_factory=dict, kw_only=True, repr=False, compare=False)

    def __post_init__(self) -> None:
        if not isinstance(self.graph, Superstructure):
            raise ProblemError(f"A Problem takes a Superstructure first; got {self.graph!r}.")
        if not isinstance(self.objective, Objective) and self.objective not in _OBJECTIVES:
            hint = unknown_name("objective", self.objective, _OBJECTIVES)
            raise ProblemError(f"{hint} For an expression of your own use Objective(function).")
        if (
            not isinstance(self.hours_per_year, int | float)
            or not 0 < self.hours_per_year <= _HOURS_IN_A_LEAP_YEAR
        ):
            raise ProblemError(
                f"hours_per_year must be a number above 0 and at most {_HOURS_IN_A_LEAP_YEAR}."
            )
        if not isinstance(self.capital_charge, int | float) or not self.capital_charge >= 0:
            raise ProblemError("capital_charge must be a number, 0 or more, such as 0.2.")
        if not isinstance(self.economics, Economics):
            raise ProblemError(f"economics must be an Economics(...); got {self.economics!r}.")
        if self.heat_integration is not None:
            object.__setattr__(self, "heat_integration", self.integration)
        for key, kind in (("features", Feature), ("quantities", Objective)):
            listed = getattr(self, key)
            if not isinstance(listed, Sequence) or not all(isinstance(item, kind) for item in listed):
                raise ProblemError(f"{key} must be a list, each item of it a {kind.__name__}.")
            if len({item.name for item in listed}) < len(listed):
                raise ProblemError(f"Two of its {key} have one name. Keep one, or name them apart.")

    def feature(self, kind: type[F]) -> F | None:
        """The declaration of this kind, unless it is switched off."""
        return next((found for found in self.features if isinstance(found, kind) and found.enabled), None)

    def with_feature(self, feature: Feature) -> Problem:
        """A copy with this declaration, in the place of any of its name."""
        return replace(self, features=[*(f for f in self.features if f.name != feature.name), feature])

    @property
    def integration(self) -> HeatIntegration:
        """The heat integration in force."""
        given = "none" if self.heat_integration is None else self.heat_integration
        return given if isinstance(given, HeatIntegration) else HeatIntegration(given)

    @property
    def seconds_per_year(self) -> float:
        """The length of an operating year."""
        return 3600.0 * self.hours_per_year if self.measures else 1.0

    @property
    def is_refined(self) -> bool:
        """Whether its graph has shortcut units, and rigorous ones are to take their place in the end."""
        kinds = {type(node.unit) for node in self.graph.nodes if node.unit}
        is_wanted = self.synthesis is not None and self.synthesis.rigorous
        return is_wanted and any(kind.rigorous is not Unit.rigorous for kind in kinds)

    def placed(self, message: str) -> str:
        """A line of a message, after the file and the line of what it is about, if those are known."""
        subject = max(filter(message.startswith, self.places), key=len, default=None)
        return message if subject is None else f"{self.places[subject]}: {message}"

    def modified(
        self,
        *,
        require: Iterable[str] = (),
        forbid: Iterable[str] = (),
        parameters: Mapping[str, float | str] | None = None,
    ) -> Problem:
        """A copy with units required or forbidden, and parameters changed.

        A bare number for a parameter is in the unit of measure that the parameter was declared with.
        The parameter "heat_integration" is the method of that, and a feature's name is its setting.
        """
        graph = self.graph.copy()
        find = str if self.synthesis else graph.find  # the unit may be one that is yet to be generated
        for name in map(find, [require] if isinstance(require, str) else require):
            graph.require(name, f"{name} is required")
        for name in map(find, [forbid] if isinstance(forbid, str) else forbid):
            graph.require(~Present(name), f"{name} is forbidden")
        problem, given = replace(self, graph=graph), dict(parameters or {})
        for name in [name for name in given if name not in graph.parameters]:
            problem = problem._with_setting(name, str(given.pop(name)))
        for name, value in given.items():
            for owner in (f.name for f in problem.features if f.enabled and name in f.parameters):
                raise ProblemError(
                    f"Parameter {name!r}: The {owner} supply its values. Change them, or set {owner}=off."
                )
            number, measure = self.number_for(name, value), split_quantity(graph.parameters[name])[1]
            graph.parameters[name] = f"{number:.15g} {measure}" if measure else number
        return problem

    def _with_setting(self, name: str, text: str) -> Problem:
        if name == _INTEGRATION:
            return replace(self, heat_integration=replace(self.integration, method=text))
        declared = {feature.name: feature for feature in self.features}
        kind = type(declared[name]) if name in declared else Registry().offered("features").get(name)
        if kind is None:
            raise unknown_name("parameter", name, [*self.graph.parameters, _INTEGRATION, *declared])
        with located(f"Setting {name!r}"):
            return self.with_feature(kind.setting(declared.get(name), text, self))

    def number_for(self, parameter: str, value: float | str) -> float:
        """A value of a parameter, as a number in the measure that the parameter was declared with."""
        if parameter not in self.graph.parameters:
            raise unknown_name("parameter", parameter, self.graph.parameters)
        with located(f"Parameter {parameter!r}"):
            (number, given), (_, measure) = map(split_quantity, (value, self.graph.parameters[parameter]))
            if given and not measure and given != "%":
                raise ProblemError(f"It was declared as a bare number, so give it as one, without {given!r}.")
            factor, offset = conversion(given or measure, measure, self.seconds_per_year)
        return float(f"{factor * number + offset:.15g}")
