"""A column against IDAES's TrayColumn, which is solved here with POUNCE in place of Ipopt."""

import pyomo.environ as pyo
import pytest

from equipment import feed, run
from procsyn_plugins.units import Column

pytestmark = pytest.mark.slow
TRAYS, FEED_TRAY, REFLUX, BOILUP, DROP = 10, 5, 1.4, 1.3, 500.0
FLOW, TEMPERATURE, TOP = 40.0, 369.0, 101325.0


@pytest.fixture
def pounce_as_ipopt():
    import pyomo_pounce

    class Pounce(pyomo_pounce.POUNCE):
        def solve(self, *arguments, **options):
            self.options.pop("linear_solver", None)
            self.options["solver"] = "pounce"
            return super().solve(*arguments, **options)

    factory = pyo.SolverFactory
    original, doc = factory.get_class("ipopt"), factory.doc("ipopt")
    factory.register("ipopt")(Pounce)
    yield
    factory.register("ipopt", doc)(original)


def tray_column():
    from idaes.core import FlowsheetBlock
    from idaes.core.solvers import get_solver
    from idaes.models.properties.activity_coeff_models.BTX_activity_coeff_VLE import BTXParameterBlock
    from idaes.models_extra.column_models import TrayColumn
    from idaes.models_extra.column_models.condenser import CondenserType, TemperatureSpec

    model = pyo.ConcreteModel()
    model.plant = FlowsheetBlock(dynamic=False)
    model.plant.properties = BTXParameterBlock(valid_phase=("Liq", "Vap"), activity_coeff_model="Ideal")
    column = model.plant.column = TrayColumn(
        number_of_trays=TRAYS,
        feed_tray_location=FEED_TRAY,
        condenser_type=CondenserType.totalCondenser,
        condenser_temperature_spec=TemperatureSpec.atBubblePoint,
        property_package=model.plant.properties,
        has_pressure_change=True,
    )
    column.feed.flow_mol.fix(FLOW)
    column.feed.temperature.fix(TEMPERATURE)
    column.feed.pressure.fix(TOP + FEED_TRAY * DROP)
    column.feed.mole_frac_comp.fix(0.5)
    column.condenser.reflux_ratio.fix(REFLUX)
    column.condenser.condenser_pressure.fix(TOP)
    column.reboiler.boilup_ratio.fix(BOILUP)
    trays = [*column.rectification_section.values(), column.feed_tray, *column.stripping_section.values()]
    for part in (*trays, column.reboiler):
        part.deltaP.fix(0)
    column.initialize()
    for tray in trays:
        tray.deltaP.fix(-DROP)
    pyo.assert_optimal_termination(get_solver("ipopt").solve(model))
    ends = (column.condenser, column.reboiler)
    top, bottom = (end.control_volume.properties_out[0] for end in ends)
    return [top, *(tray.properties_out[0] for tray in trays), bottom], [
        end.heat_duty[0].value for end in ends
    ]


@pytest.mark.usefixtures("pounce_as_ipopt")
def test_a_column_matches_idaes_to_half_a_kelvin_a_tray_and_a_percent_in_duties():
    stages, duties = tray_column()
    column = Column(
        above_feed=FEED_TRAY - 1,
        below_feed=TRAYS - FEED_TRAY,
        reflux_ratio=REFLUX,
        boilup_ratio=BOILUP,
        pressure=TOP,
        pressure_drop=DROP,
    )
    found = run(column, feed(TEMPERATURE, TOP + FEED_TRAY * DROP, FLOW))
    ours = {name: entry["values"] for name, entry in found.design.profiles["unit"].items()}
    assert ours["pressure"] == pytest.approx([stage.pressure.value for stage in stages])
    assert ours["temperature"] == pytest.approx([stage.temperature.value for stage in stages], abs=0.5)
    assert [-found["condenser duty"], found["reboiler duty"]] == pytest.approx(duties, rel=0.01)
