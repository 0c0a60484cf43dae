"""The shape of result.json, as docs/results.md describes it. A key with a default may be missing."""

from __future__ import annotations

from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, model_validator

_Count = Annotated[int, Field(ge=0)]
_Rank = Annotated[int, Field(ge=1)]
_Pair = Annotated[list[str], Field(min_length=2, max_length=2)]


class Shape(BaseModel):
    """A part of a document. No value is converted, and an unknown key is passed over."""

    model_config = ConfigDict(strict=True, allow_inf_nan=False)


class _Amount(Shape):
    value: float
    measure: str


class _Variable(Shape):
    value: float | str
    measure: str


class _Profile(Shape):
    values: list[float]
    measure: str


class _Stream(Shape):
    model_config = ConfigDict(extra="allow")
    __pydantic_extra__: dict[str, float]
    source: str = Field(alias="from")
    to: str


class _Binding(Shape):
    owner: str
    text: str
    side: Literal["lower", "upper", "equal"]
    marginal_cost: float | None
    measure: str


class _Curve(Shape):
    heat: list[float]
    temperature: list[float]

    @model_validator(mode="after")
    def _is_paired(self) -> _Curve:
        if len(self.heat) != len(self.temperature):
            raise ValueError("should have a temperature for each heat")
        return self


class _HeatStream(Shape):
    name: str
    type: Literal["hot", "cold"]
    supply: float
    target: float
    duty: float


class _Exchanger(Shape):
    hot: str
    cold: str
    stage: _Count
    duty: float
    area: float
    hot_in: float
    hot_out: float
    cold_in: float
    cold_out: float


class _Heat(Shape):
    dtmin: float
    hot_utility: float
    cold_utility: float
    recovery: float
    pinch: float | None
    pinches: list[float]
    measures: dict[str, str]
    streams: list[_HeatStream]
    hot_composite: _Curve
    cold_composite: _Curve
    grand_composite: _Curve
    network_streams: list[_HeatStream] = []
    exchangers: list[_Exchanger]


class _BothObjectives(Shape):
    objective: float
    true_objective: float | None
    error: float | None


class SavedDesign(Shape):
    """One design."""

    objective: float
    max_residual: float
    units: list[str]
    choices: dict[str, int]
    streams: dict[str, _Stream]
    costs: dict[str, dict[str, float]]
    selected: list[str] = []
    variables: dict[str, dict[str, _Variable]] = {}
    profiles: dict[str, dict[str, _Profile]] = {}
    warnings: list[str] = []
    quantities: dict[str, _Amount] = {}
    scenarios: dict[str, SavedDesign] = {}
    surrogate: _BothObjectives | None = None
    binding: list[_Binding] = []
    heat: _Heat | None = None


class _Counts(Shape):
    converged: _Count
    infeasible: _Count
    not_converged: _Count


class _Solve(Shape):
    solve: _Rank
    seconds: float
    outcome: Literal["converged", "infeasible", "not_converged"]
    objective: float | None
    best: float | None


class _Failure(Shape):
    selected: list[str]
    choices: dict[str, int]
    outcome: Literal["infeasible", "not_converged"]
    reasons: list[str]


class _Reason(Shape):
    rule: str
    reason: str


class _Screened(Shape):
    source: str = Field(alias="from")
    to: str
    reasons: list[_Reason]


class _Refined(Shape):
    shortcut_rank: _Rank
    shortcut_objective: float
    rigorous_rank: _Rank | None
    rigorous_objective: float | None
    outcome: Literal["converged", "not_converged", "not_tried"]
    selected: list[str]
    replaced: list[str]


class _Refinement(Shape):
    designs: list[_Refined]
    ranking_changed: bool


class _MeanValue(Shape):
    objective: float | None
    expected: float | None
    selected: list[str]
    sizes: dict[str, _Amount]
    fails_in: list[str]


class _Scenario(Shape):
    name: str
    probability: float
    values: dict[str, float]
    objective: float
    unmet: dict[str, _Amount]
    mean_value_design: float | None
    wait_and_see: float | None


class _Stochastic(Shape):
    vss: float | None
    evpi: float | None
    wait_and_see: float | None
    mean_value: _MeanValue
    sizes: dict[str, _Amount]
    parameters: dict[str, str]
    shown: str
    scenarios: list[_Scenario]


class _Stage(Shape):
    units: list[int]
    spares: _Count
    availability: float


class _WithoutSpares(Shape):
    objective: float
    availability: float
    selected: list[str]


class _Reliability(Shape):
    availability: float
    stages: dict[str, _Stage]
    vrs: float | None
    without_spares: _WithoutSpares | None


class _Unit(Shape):
    name: str
    type: str
    symbol: str
    parent: str
    optional: bool
    inlets: list[str]
    outlets: list[str]
    energy: list[str]
    bypass: list[_Pair]


class _Link(Shape):
    name: str
    source: _Pair
    target: _Pair


class _Sampled(Shape):
    low: float
    high: float
    measure: str


class Accuracy(Shape):
    """How well a surrogate gives one output."""

    measure: str
    formula: str
    centres: _Count
    true: list[float]
    fitted: list[float]
    rms_error: float | None
    max_error: float | None

    @model_validator(mode="after")
    def _is_paired(self) -> Accuracy:
        if len(self.true) != len(self.fitted):
            raise ValueError("should have a fitted value for each true one")
        return self


class _Fit(Shape):
    samples: _Count
    failed: _Count
    reused: _Count
    inputs: dict[str, _Sampled]
    outputs: dict[str, Accuracy] = Field(min_length=1)


class _Surrogates(Shape):
    rounds: _Count
    agreed: bool
    units: dict[str, _Fit]


class SavedGraph(Shape):
    """The superstructure, as far as a drawing needs it."""

    units: list[_Unit]
    streams: list[_Link]
    measures: dict[str, str] = {}


class Document(Shape):
    """The whole file."""

    format_version: _Rank
    status: Literal["optimal", "feasible", "infeasible", "unknown"]
    stop: Literal["finished", "time_limit", "iteration_limit", "interrupted", "error"]
    sense: Literal["min", "max"]
    objective: float | None
    bound: float | None
    designs: list[SavedDesign]
    structures: _Counts
    seconds: float
    options: dict[str, Any]
    versions: dict[str, str]
    exhaustive: bool = False
    conflicts: list[str] = []
    warnings: list[str] = []
    notes: list[str] = []
    refinement: _Refinement | None = None
    stochastic: _Stochastic | None = None
    reliability: _Reliability | None = None
    surrogates: _Surrogates | None = None
    superstructure: SavedGraph | None = None
    history: list[_Solve] = []
    failures: list[_Failure] = []
    screened: list[_Screened] = []
    problem: str = ""
    objective_name: str = "objective"
    measures: dict[str, str] = {}
