"""A problem as one MINLP, under the names and in the measures of its own model.

It is made from the engine's normal form. Pyomo's transformations of the GDP as it stands would also evaluate
the equations of absent units, and cut off designs wherever those are undefined.
"""

import re
import warnings
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from pyomo.core import Constraint, maximize
from pyomo.gdp import GDP_Error
from pyomo.gdp.util import get_src_constraint

from procsyn import Model, Problem, Run
from procsyn.errors import listing, unknown_name
from procsyn.pipeline import completed, model_for_search
from procsyn_plugins.engine.logic import Logic
from procsyn_plugins.engine.program import Program
from procsyn_plugins.engine.relaxation.analysis import Analysis
from procsyn_plugins.engine.relaxation.normal_form import unscaled_form
from procsyn_plugins.engine.translation.translate import translate

FORMS = ("bigm", "hull")
_COLUMN = re.compile(r"x\[(\d+)\]")


@dataclass(frozen=True)
class Minlp:
    """A Pyomo model without disjunctions.

    Attributes:
        columns: The name of each of its variables `x`.
        rows: The name that a constraint has in the problem, by that in the normal form.
    """

    pyomo: Any
    columns: list[str]
    rows: Mapping[str, str]

    def name(self, component: Any) -> str:
        """The problem's name for it. What the reformulation has added keeps Pyomo's."""
        if component.ctype is Constraint:
            with suppress(GDP_Error):
                component = get_src_constraint(component)
            return self.rows.get(component.name) or str(component.name)
        name = str(component.name).replace("_pyomo_gdp_", "")
        return _COLUMN.sub(lambda match: self.columns[int(match[1])], name)


def minlp_of(problem: Any, form: str, plugins: Iterable[object]) -> Minlp:
    """Of a `Problem` or a Pyomo GDP, which is left unchanged. It warns of bounds that it has to guess."""
    if form not in FORMS:
        raise unknown_name("form", form, FORMS)
    run = Run(plugins)
    program = _program(problem, run)
    normal, rows = unscaled_form(program, Analysis(program, Logic(program, run), run), form == "hull", run)
    if normal.guesses:
        warnings.warn(
            f"The {form} form had to guess {listing(normal.guesses)}. "
            "It may lack designs that the problem has. To avoid that, state limits.",
            stacklevel=4,
        )
    columns = [*(variable.name for variable in program.variables), "objective"]
    if program.sign < 0:
        columns[-1] = "negative of the objective"
        normal.pyomo.objective.expr, normal.pyomo.objective.sense = -normal.pyomo.objective.expr, maximize
    names = [*(constraint.name for constraint in program.constraints), "objective definition"]
    minlp = run.registry.first("reformulate", Model, model=Model(normal.pyomo), form=form, run=run).pyomo
    return Minlp(minlp, columns, {constraint.name: names[row] for constraint, row in rows})


def _program(problem: Any, run: Run) -> Program:
    """With the starting values of a pass along the flowsheet."""
    model = model_for_search(completed(problem, run), run)
    if isinstance(problem, Problem):
        run.registry.call("initialize_model", model=model, run=run)
    return translate(model, run)
