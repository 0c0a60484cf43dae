"""The tables of a problem file. Validation, the JSON Schema and the reference page all come from these."""

from typing import Annotated, Any, TypeAlias

from pydantic import BeforeValidator, ConfigDict, Field

from procsyn.synthesis import METHODS
from procsyn_plugins.problem_file import kinds
from procsyn_plugins.problem_file.cost_tables import EconomicsTable, MeasuresTable, UtilitiesTable
from procsyn_plugins.problem_file.drawing_tables import (
    AnnotationTable,
    Link,
    RuleTable,
    StreamTable,
    UnitTable,
)
from procsyn_plugins.problem_file.feature_tables import (
    QuantityTable,
    ReliabilityTable,
    RetrofitTable,
    ScenariosTable,
)
from procsyn_plugins.problem_file.heat_tables import HeatIntegrationTable
from procsyn_plugins.problem_file.kinds import (
    ByComponent,
    ByPair,
    ComponentName,
    Constant,
    Kind,
    Number,
    Table,
    spec,
    value,
    word,
)
from procsyn_plugins.problem_file.surrogate_tables import SurrogatesTable

FORMAT_VERSION = 1
MAX_COMPONENTS = 100

_AS_IT_IS = {"type": ["number", "string", "object"]}
_Thermal: TypeAlias = Annotated[str, word("isothermal", "adiabatic")]


def _later(kind: str) -> Kind:
    """For what can be read only with the rest of its table."""
    return Kind(lambda given, _: given, {**_AS_IT_IS, "x-kind": kind})


class ConstantsTable(Table):
    """Your own data for a component. The rest come from the [databank](properties.md)."""

    like: str | None = None
    """The name, formula or CAS number to look up in place of its own name."""
    molar_mass: Constant = None
    """Such as "78 g/mol". With this and no `like`, nothing is looked up."""
    boiling_point: Constant = None
    """At 1 atm."""
    heat_of_vaporization: Constant = None
    """At the boiling point."""
    gas_heat_capacity: Constant = None
    """Of the ideal gas."""
    liquid_heat_capacity: Constant = None
    """By moles or by mass."""
    liquid_density: Constant = None
    """Likewise."""
    antoine: list[Number] | None = None
    """A, B and C of log(P) = A - B/(T + C)."""
    antoine_units: list[str] | None = None
    """Its logarithm and its units of measure, as in ["ln", "mmHg", "K"]."""
    dippr101: list[Number] | None = None
    """The five constants of ln(P/Pa) = a + b/T + c ln(T) + d T^e."""
    vapour_pressure_range: list[Constant] | None = None
    """The two temperatures between which either holds."""
    critical_temperature: Constant = None
    """Peng-Robinson needs this and the next two."""
    critical_pressure: Constant = None
    """Such as "48.9 bar"."""
    acentric_factor: Constant = None
    """Pitzer's."""
    formation_enthalpy: Constant = None
    """Of the ideal gas at 298.15 K."""
    formation_entropy: Constant = None
    """Likewise, at 1 atm."""
    henry: Constant = None
    """Partial pressure for each mole fraction dissolved. It makes the component a noncondensable."""


class PropertiesTable(Table):
    """The physical properties."""

    method: str = "auto"
    """One of "auto", "ideal", "nrtl", "wilson", "peng-robinson", "idaes" and "none", or a plugin's."""
    noncondensables: list[ComponentName] | None = None
    """Gases that hardly dissolve. By default those that are far above their critical point at 25 degC."""
    constants: ByComponent[ConstantsTable] = Field(default_factory=dict)
    """Your own data, for each component."""
    pairs: ByPair[Any] = Field(default_factory=dict)
    """Binary parameters under "a/b": k_ij for Peng-Robinson, [tau_12, tau_21, alpha] or "ideal" for NRTL."""
    options: dict[str, Any] = Field(default_factory=dict)
    """Other arguments of the package, such as `equation_of_state` for "idaes"."""


class MaterialTable(Table):
    """What all streams carry. It is seldom needed."""

    basis: Annotated[str, word("flows", "composition")] = "flows"
    """One flow for each component, or a total flow and mole fractions."""
    temperature: Annotated[Any, kinds.limits("K")] = None
    """Limits for every stream. With properties = "none", streams have a temperature only if this is given."""
    pressure: Annotated[Any, kinds.limits("Pa")] = None
    """Likewise."""
    max_flow: Annotated[Any, value("mol/s")] = None
    """Of any stream."""


class _Terminal(Table):
    flow: Annotated[Any, spec("mol/s", "kg/s")] = None
    """The total, by moles or by mass. Free by default."""
    price: kinds.Price = None
    """By moles or by mass of the whole stream."""
    vapour_fraction: kinds.Fraction = None
    """0 for a liquid and 1 for a vapour. A feed is then saturated: leave out its temperature or pressure."""
    optional: bool = False
    """The optimizer decides whether to have it."""
    fixed_cost: kinds.YearlyCost = None
    """Charged while it is present."""
    choice: str | None = None
    """A name for a group of alternatives, of which exactly one is used."""
    annotation: AnnotationTable | None = None
    """Of its port."""


class FeedTable(_Terminal):
    """A raw material."""

    composition: ByComponent[kinds.Share] | None = None
    """Mole fractions that sum to one, or all like "30 wt%". By default the pure component of its name."""
    temperature: kinds.Temperature = None
    """By default 25 degC."""
    pressure: kinds.Pressure = None
    """By default 1 atm."""


class ProductTable(_Terminal):
    """A product, by-product or waste."""

    component: ComponentName | None = None
    """What `purity` is of. By default the component of its name."""
    purity: Annotated[Any, _later("value, range or table")] = None
    """The least mole fraction, or one like "99 wt%"; or a table of these by component."""
    disposal: kinds.Price = None
    """The cost of getting rid of it."""
    temperature: kinds.Temperature = None
    """Free by default."""
    pressure: kinds.Pressure = None
    """Free by default."""


class ReactionTable(Table):
    """A reaction. Its rate and its heat count for each mol of it as written."""

    equation: Annotated[Any, _later("text")]
    """Such as "2 A + B -> C", with "<=>" if it is reversible. It must balance, unless it has a `heat`."""
    rate_constant: Annotated[Any, value()] = None
    """In the measure that the orders imply, as in "0.4 1/h". The k of k exp(-E/RT)."""
    activation_energy: kinds.MolarEnergy = None
    """Such as "217 kJ/mol"."""
    orders: ByComponent[Number] | None = None
    """By default the reactants' coefficients. If given, a component that is left out has none."""
    reference_temperature: Annotated[Any, value("K")] = None
    """With this, `rate_constant` is its value at that temperature."""
    reverse_rate_constant: Annotated[Any, value()] = None
    """Of the reverse reaction."""
    reverse_activation_energy: kinds.MolarEnergy = None
    """Likewise."""
    reverse_orders: ByComponent[Number] | None = None
    """By default the products' coefficients."""
    reverse_reference_temperature: Annotated[Any, _later("value")] = None
    """By default the forward reaction's. With "none", its constant is the k of k exp(-E/RT)."""
    equilibrium: Annotated[Any, _later("value")] = None
    """In place of a reverse rate: the constant, or "gibbs" for Gibbs energies, which "<=>" implies."""
    basis: Annotated[Any, word("concentration", "pressure", "fraction")] = "concentration"
    """What the rates and the equilibrium constant are written in."""
    heat: kinds.MolarEnergy = None
    """The enthalpy of reaction, negative if heat is given off. By default from enthalpies of formation."""
    conversion: kinds.Fraction = None
    """Of its first reactant in one pass, where no rate is known."""
    reactor: str | None = None
    """Which of the `reactors` it takes place in. Needed if there are several."""


class ReactorTable(Table):
    """The conditions of some reactions. What is left out is chosen from the feeds and the chemistry."""

    temperature: kinds.Temperature = None
    """Of its feed. An isothermal liquid reactor at 310 to 400 K brings its feed to this itself."""
    pressure: kinds.Pressure = None
    """Likewise."""
    phase: kinds.PhaseName = None
    """In which the reactions take place."""
    thermal: Annotated[list[_Thermal], Field(min_length=1), kinds.listed(_Thermal)] = Field(
        default_factory=list
    )
    """By default isothermal. With both in a list, the better is chosen."""
    max_temperature: Annotated[Any, value("K")] = None
    """Of the outlet of an adiabatic reactor."""
    ratios: ByPair[kinds.Fraction] = Field(default_factory=dict)
    """Molar, in its feed, as in { "hydrogen/toluene" = ">= 5" }."""
    density: Annotated[Any, value("mol/m^3")] = None
    """A constant molar density, in place of the package's."""


class SynthesisTable(Table):
    """How to [generate](generation.md) what the file does not draw."""

    method: Annotated[str, word(*METHODS)] = METHODS[0]
    """Douglas's levels, or means-ends analysis, which connects all ports and screens the streams."""
    library: list[str] | None = None
    """The unit types to draw on. By default all."""
    exclude: list[Link] = Field(default_factory=list)
    """Streams to rule out, each from a unit or port to another."""
    unconditioned: list[Link] = Field(default_factory=list)
    """Streams that get no heater, cooler, pump, compressor or valve."""
    heat_recovery: bool = True
    """Whether a plant with hot reactors gets a feed-effluent exchanger and utility targets."""
    rigorous: bool = True
    """Whether the best designs with shortcut columns are optimized again with rigorous ones."""


class Heading(Table):
    """The keys that the rest of a file refers to."""

    model_config = ConfigDict(extra="ignore")

    format_version: int = Field(FORMAT_VERSION, ge=1)
    """Of this format."""
    components: list[str] = Field(min_length=1, max_length=MAX_COMPONENTS)
    """Names, formulas or CAS numbers. Elsewhere their letter case does not matter."""
    parameters: dict[str, Constant] = Field(default_factory=dict)
    """Named values, usable wherever a value is, which `--set` changes."""
    variables: dict[str, Annotated[Any, kinds.limits()]] = Field(default_factory=dict)
    """Named decisions that several units share."""
    si_numbers: bool = False
    """Whether a bare number may stand for a quantity, in SI units. A unit's arguments always may."""


def _or_method(table: Any) -> BeforeValidator:
    """Lets a word stand for a table that has only its method."""
    return BeforeValidator(
        lambda given: {"method": given} if isinstance(given, str) else given,
        json_schema_input_type=str | table,
    )


_Properties: TypeAlias = Annotated[PropertiesTable, _or_method(PropertiesTable)]
_Integration: TypeAlias = Annotated[HeatIntegrationTable | None, _or_method(HeatIntegrationTable)]
_Measures: TypeAlias = Annotated[MeasuresTable | None, kinds.or_none(MeasuresTable)]
_Objective: TypeAlias = Annotated[
    Any, word("annual cost", "profit", "net present value", npv="net present value")
]


class ProblemFile(Heading):
    """A process design problem for procsyn."""

    model_config = ConfigDict(extra="forbid")

    name: str = ""
    """A title for reports. By default the file's name."""
    objective: _Objective = None
    """By default "profit" if a product has a price, and otherwise "annual cost"."""
    properties: _Properties = Field(default_factory=PropertiesTable)
    """The method, by default "auto"; or a table."""
    feeds: dict[str, FeedTable] = Field(default_factory=dict)
    """Raw materials, by name."""
    products: dict[str, ProductTable] = Field(default_factory=dict)
    """Products, by name."""
    reactions: list[ReactionTable] = Field(default_factory=list)
    """The chemistry for which reactors are generated."""
    reactor: ReactorTable | None = None
    """The conditions of all reactions."""
    reactors: dict[str, ReactorTable] = Field(default_factory=dict)
    """In place of that: several reactors by name, in the order of the process."""
    synthesis: SynthesisTable | None = None
    """Options of generation. With streams and no reactions, nothing is generated unless this is there."""
    heat_integration: _Integration = None
    """A method such as "targets" or "network"; or a table."""
    utilities: UtilitiesTable = Field(default_factory=UtilitiesTable)
    """Their temperatures and prices."""
    economics: EconomicsTable = Field(default_factory=EconomicsTable)
    """Operating time and financial terms."""
    measures: _Measures = Field(default_factory=MeasuresTable)
    """Of results. With "none" all numbers are plain, as in a textbook problem."""
    material: MaterialTable = Field(default_factory=MaterialTable)
    """What streams carry."""
    units: dict[str, UnitTable] = Field(default_factory=dict)
    """Equipment, sections and choices, by name."""
    streams: list[StreamTable] = Field(default_factory=list)
    """Between feeds, units and products."""
    rules: list[RuleTable] = Field(default_factory=list)
    """On which units may be present together."""
    scenarios: ScenariosTable | None = None
    """Uncertain parameters."""
    reliability: ReliabilityTable | None = None
    """Equipment that fails."""
    retrofit: RetrofitTable | None = None
    """What stands already."""
    surrogates: SurrogatesTable | None = None
    """Slow units that fitted formulas may replace."""
    quantities: dict[str, QuantityTable] = Field(default_factory=dict)
    """Further aims, by name."""
