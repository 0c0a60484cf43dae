"""Each structure of the two IDAES cases, built, initialized and optimized by hand in IDAES.

Only the units' data are taken from the cases. The tear guesses are an engineer's round figures.
"""

from itertools import pairwise

from idaes.core.solvers import get_solver
from idaes.core.util.initialization import propagate_state
from idaes.models.unit_models import Translator
from pyomo.environ import (
    Constraint,
    ConstraintList,
    Objective,
    TransformationFactory,
    check_optimal_termination,
    maximize,
    units,
    value,
)
from pyomo.network import Arc

from procsyn import Range
from procsyn.quantities import conversion, split_quantity
from procsyn_cases import idaes_hda, idaes_methanol
from procsyn_idaes.measures import measure_of
from procsyn_idaes.paths import quantities
from procsyn_idaes.workshop import Workshop

YEAR, CAPITAL_CHARGE, TRACE = 8000 * 3600, 0.2, 1e-9
LAPS = 2
HEATED = {"furnace", "preheater", "degasser", "evaporator", "reboiler"}


def number(quantity, measure):
    if not isinstance(quantity, str):
        return quantity
    amount, stated = split_quantity(quantity)
    factor, offset = conversion(stated, measure, YEAR)
    return amount * factor + offset


class Flowsheet:
    """An IDAES flowsheet whose decisions are fixed, in the middle of their ranges, until it is optimized."""

    def __init__(self, recipes, economics):
        self.workshop, self.recipes, self.economics = Workshop(), recipes, economics
        self.fs, self.decisions, self.arcs, self.income = self.workshop.flowsheet, [], [], 0
        self.limits = self.fs.limits = ConstraintList()

    def add(self, name):
        recipe = self.recipes[name]
        self.fs.add_component(name, unit := recipe.model(**self.workshop.resolved(recipe.configuration)))
        if recipe.setup:
            recipe.setup(unit)
        for path, spec in recipe.specs.items():
            (variable,) = quantities(unit, path)
            self.specify(variable, spec, measure_of(variable))
        if recipe.costing:
            recipe.costing.add_to(unit, self.workshop)
            self.income -= CAPITAL_CHARGE * units.convert(unit.costing.capital_cost, units.USD_2018)
        for part in (unit.condenser, unit.reboiler) if name == "column" else (unit,):
            self._buy_utilities(part)
        return unit

    def specify(self, variable, spec, measure):
        if isinstance(spec, Range):
            ends = number(spec.low, measure), number(spec.high, measure)
            self.decisions.append((variable, ends))
            spec = sum(ends) / 2
        variable.fix(number(spec, measure))

    def feed(self, port, feed):
        for (_, name), fraction in port.mole_frac_comp.items():
            fraction.fix(feed.composition.get(name, TRACE))
        self.specify(port.flow_mol[0], feed.flow, "mol/s")
        self.specify(port.temperature[0], feed.temperature, "K")
        self.specify(port.pressure[0], feed.pressure, "Pa")
        self.income -= YEAR * number(feed.price, "USD/mol") * port.flow_mol[0]

    def sell(self, port, price):
        self.income += YEAR * number(price, "USD/mol") * port.flow_mol[0]

    def join(self, source, destination):
        self.fs.add_component(f"arc_{len(self.arcs)}", arc := Arc(source=source, destination=destination))
        self.arcs.append(arc)

    def chain(self, *members):
        for first, second in pairwise(members):
            self.join(first.outlet, second.inlet)

    def optimize(self, order):
        """Initialize the units in this order, simulate, and free the decisions. The profit in kUSD/yr."""
        model, solver = self.workshop.model, get_solver("ipopt", {"tol": 1e-8, "bound_push": 1e-8})
        TransformationFactory("network.expand_arcs").apply_to(model)
        self.limits.deactivate()
        for unit in order:
            unit.initialize()
            for arc in self.arcs:
                if arc.source.parent_block() is unit:
                    propagate_state(arc)
        solver.solve(model)
        self.limits.activate()
        for variable, ends in self.decisions:
            variable.unfix()
            variable.bounds = ends
        model.profit = Objective(expr=self.income / 1e3, sense=maximize)
        return value(model.profit) if check_optimal_termination(solver.solve(model)) else None

    def _buy_utilities(self, unit):
        volume, economics = unit.component("control_volume"), self.economics
        if hasattr(volume, "heat"):
            sign, levels = (1, economics.heating) if unit.local_name in HEATED else (-1, economics.cooling)
            self.income -= YEAR * number(levels[0].price, "USD/J") * sign * volume.heat[0]
        if hasattr(volume, "work"):
            self.income -= YEAR * number(economics.electricity, "USD/J") * volume.work[0]


def guess(port, flow, temperature, pressure, **fractions):
    port.flow_mol[0], port.temperature[0], port.pressure[0] = flow, temperature, pressure
    for name, fraction in fractions.items():
        port.mole_frac_comp[0, name] = fraction


def hda(recipes, selected):
    case, plant = idaes_hda, Flowsheet(recipes, idaes_hda.ECONOMICS)
    kind = "cooled" if "reactor.cooled" in selected else "adiabatic"
    loop = [plant.add(n) for n in ("mixer", "furnace", kind, "cooler", "flash", "splitter", "compressor")]
    (mixer, _, reactor, _, flash, splitter, compressor), degasser = loop, plant.add("degasser")
    plant.chain(*loop[:5])
    plant.join(flash.vap_outlet, splitter.inlet)
    plant.join(splitter.recycle, compressor.inlet)
    plant.join(compressor.outlet, mixer.recycle)
    plant.join(flash.liq_outlet, degasser.inlet)
    for name, feed in case.FEEDS.items():
        plant.feed(mixer.component(name), feed)
    separate = _distil if "separation.distillation" in selected else _evaporate
    train, top, bottom = separate(plant)
    plant.join(degasser.liq_outlet, train[0].inlet)
    for port, name in zip(
        (top, bottom, splitter.purge, degasser.vap_outlet),
        ("benzene", "solvent", "fuel", "fuel"),
        strict=True,
    ):
        plant.sell(port, case.PRICES[name])
    plant.income -= number(case.JACKET, "USD/yr") * (kind == "cooled")
    x, span = reactor.inlet.mole_frac_comp, case.REACTION_TEMPERATURES
    plant.limits.add(x[0, "H2"] >= case.HYDROGEN_EXCESS * (x[0, "benzene"] + x[0, "toluene"]))
    plant.limits.add((number(span.low, "K"), reactor.outlet.temperature[0], number(span.high, "K")))
    plant.limits.add(top.mole_frac_comp[0, "benzene"] >= case.PURITY)
    guess(mixer.recycle, 200, 330, 35e5, H2=0.5, CH4=0.49, benzene=0.009, toluene=0.001)
    return plant.optimize([*loop * LAPS, degasser, *train])


def _evaporate(plant):
    evaporator, condenser = plant.add("evaporator"), plant.add("condenser")
    plant.join(evaporator.vap_outlet, condenser.inlet)
    return [evaporator, condenser], condenser.outlet, evaporator.liq_outlet


def _distil(plant):
    preheater, column = plant.add("preheater"), plant.add("column")
    translator = plant.fs.translator = Translator(
        inlet_property_package=preheater.config.property_package,
        outlet_property_package=column.config.property_package,
    )
    given, made = translator.properties_in[0], translator.properties_out[0]
    translator.flows = Constraint(
        idaes_hda.AROMATICS, rule=lambda _, c: made.flow_mol_comp[c] == given.flow_mol_comp[c]
    )
    translator.total = Constraint(expr=sum(made.mole_frac_comp.values()) == 1)
    translator.enthalpy = Constraint(expr=made.enth_mol == given.enth_mol)
    translator.pressure = Constraint(expr=made.pressure == given.pressure)
    guess(translator.outlet, 35, 368, 1.5e5, benzene=0.9, toluene=0.1)
    plant.chain(preheater, translator)
    plant.join(translator.outlet, column.feed)
    return [preheater, translator, column], column.condenser.distillate, column.reboiler.bottoms


def methanol(recipes, selected):
    case, plant = idaes_methanol, Flowsheet(recipes, idaes_methanol.ECONOMICS)
    stages = ["one_stage"] if "compression.one_stage" in selected else ["first", "intercooler", "second"]
    train, kind = [plant.add(name) for name in stages], "bed" if "reactor.bed" in selected else "slurry"
    loop = [plant.add(name) for name in ("preheater", kind, "cooler", "flash")]
    flash, purge = loop[-1], loop[-1].vap_outlet
    plant.feed(train[0].inlet, case.SYNGAS)
    if "mixer" in selected:
        mixer, splitter, circulator = map(plant.add, ("mixer", "splitter", "circulator"))
        plant.chain(*train)
        plant.join(train[-1].outlet, mixer.fresh)
        plant.chain(mixer, *loop)
        plant.join(flash.vap_outlet, splitter.inlet)
        plant.join(splitter.recycle, circulator.inlet)
        plant.join(circulator.outlet, mixer.recycle)
        guess(mixer.recycle, 400, 330, 70e5, H2=0.65, CO=0.25, CH4=0.09, methanol=0.01)
        loop, purge = [mixer, *loop, splitter, circulator] * LAPS, splitter.purge
    else:
        plant.chain(*train, *loop)
    plant.sell(flash.liq_outlet, case.PRICES["methanol"])
    plant.sell(purge, case.PRICES["purge"])
    plant.limits.add(train[-1].outlet.temperature[0] <= case.HOTTEST_DISCHARGE)
    plant.limits.add(flash.liq_outlet.mole_frac_comp[0, "methanol"] >= case.PURITY)
    return plant.optimize([*train, *loop])
