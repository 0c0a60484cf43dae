import pytest

import procsyn
from procsyn import Material, ProblemError, Superstructure
from procsyn_plugins.units import Bypass, ComponentSeparator, ConversionReactor, Feed, Mixer, Product
from support import Custom, line, plain, recycle_plant


def errors(plant):
    return [finding.text for finding in procsyn.check(plain(plant)) if finding.error]


def warnings(plant):
    return [finding.text for finding in procsyn.check(plain(plant)) if not finding.error]


@pytest.mark.parametrize("case", ["methanol", "eight-process"])
def test_the_cases_are_clean(case):
    assert procsyn.check(procsyn.load(case)) == []


@pytest.mark.parametrize("basis", ["flows", "composition"])
def test_the_library_has_no_surplus_equations(basis):
    assert procsyn.check(plain(recycle_plant(Material(["A", "B", "C"], basis)))) == []


def test_all_faults_of_the_wiring_are_named_at_once():
    plant = Superstructure(["A"])
    separator = plant.add("separator", ComponentSeparator({"A": 0.5}))
    plant.connect(plant.add("feed", Feed({"A": 1})), separator)
    plant.connect(separator["top"], plant.add("product", Product()))
    loop = plant.add("loop", Mixer())
    plant.connect(loop, loop, plant.add("orphan", Product()))
    plant.choice("empty")
    plant.require(procsyn.requires("seperator", "feed"))
    text = "\n".join(errors(plant))
    assert "Dangling port: outlet 'separator.bottom'" in text
    assert "Unreachable product: no path leads from a feed to 'orphan'" in text
    assert "Choice 'empty' has no alternatives" in text
    assert "Unknown unit 'seperator'. Did you mean 'separator'?" in text
    with pytest.raises(ProblemError, match="Dangling port"):
        procsyn.solve(plain(plant))


def test_a_section_that_is_not_wired_inside():
    plant = line()
    plant.connect("feed", plant.section("train"), "product")
    assert "'train.inlet' has no stream inside its section" in errors(plant)[0]


def test_unknown_components_of_several_units():
    found = errors(line(ConversionReactor({"A": -1, "BB": 1}, 0.5), feed=Feed({"AA": 1})))
    assert [text.split(":")[0] for text in found] == ["Unit 'feed'", "Unit 'u0'"]


def test_fractions_that_cannot_add_up():
    plant = line()
    plant.disconnect("feed -> product")
    plant.connect("feed", "product", fraction=0.6)
    plant.connect("feed", plant.add("purge", Product()), fraction=0.3)
    assert "'feed.outlet' sum to 0.9" in errors(plant)[0]


def test_contradictory_logic():
    plant = recycle_plant()
    plant.require(procsyn.all_of("small", "large"))
    (found,) = errors(plant)
    assert "reactor takes exactly one alternative" in found
    assert "all of (small, large)" in found


def test_a_unit_with_more_equations_than_variables():
    def twice(unit):
        volume = unit.variable("volume")
        unit.equation("first size", volume == 1)
        unit.equation("second size", volume**2 == 4)

    (found,) = errors(line(Custom(twice)))
    assert "Unit 'u0' has too many equations: 1 more" in found
    assert found.endswith("first size, second size.")


@pytest.mark.parametrize("how", [{}, {"bypass": True, "fixed_cost": 1}])
def test_a_unit_that_repeats_a_balance(how):
    plant = Superstructure(["A", "B"])
    unit = plant.add(
        "u", Custom(lambda u: u.equation("overall", u["outlet"].total == u["inlet"].total)), **how
    )
    plant.connect(plant.add("feed", Feed({"A": 1}, flow=1)), unit, plant.add("product", Product()))
    assert "Unit 'u' has too many equations" in warnings(plant)[0]


def test_a_unit_that_is_optional_in_name_only():
    plant = Superstructure(["A"])
    pipe = plant.add("pipe", Bypass(), optional=True)
    plant.connect(plant.add("feed", Feed({"A": 1}, flow=1)), pipe, plant.add("product", Product()))
    assert warnings(plant) == ["Optional, but never absent under the rules and the wiring: pipe."]


def test_an_error_in_a_users_unit_gives_its_line():
    (found,) = errors(line(Custom(lambda unit: 1 / 0)))
    assert found.startswith("Unit 'u0': ZeroDivisionError: division by zero (test_checks.py, line")


def test_a_forgotten_balance_is_a_warning_in_check_and_in_a_run():
    class Forgetful(procsyn.Unit):
        def build(self, unit):
            unit.equation("balance", unit["outlet"].flow["A"] == unit["inlet"].flow["A"])

    expected = ["Unit 'u0' has no equation for its outlet's B flow. Add a balance."]
    assert warnings(line(Forgetful())) == expected
    assert procsyn.solve(plain(line(Forgetful()))).warnings == expected
