"""Puts the stand-ins into IDAES and Pyomo, and takes them out again."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from idaes.core.solvers import SolverWrapper
from idaes.core.util import model_statistics
from idaes.models.properties.modular_properties.eos.ceos_common import CubicThermoExpressions
from idaes.models.unit_models import heat_exchanger
from pyomo.core.expr import identify_variables
from pyomo.environ import SolverFactory

from procsyn_idaes.extensions import roots, solvers
from procsyn_idaes.extensions.logs import levels_kept


@contextmanager
def pip_only(checkpoint: Callable[[], None] = lambda: None) -> Iterator[None]:
    """Let IDAES build, initialize and solve without its compiled extensions.

    The solvers "ipopt" and "ipopt_v2" run Ipopt if it is installed, and otherwise POUNCE. Cubic equations of
    state and Underwood's temperature difference get closed forms in either case. Models and solvers made
    inside go on working outside. It may be nested, and acts on the whole process while it is open.

    Args:
        checkpoint: Called before each solve while this context is open. Raise from it to stop an initializer.
    """
    with ExitStack() as stack:
        stack.enter_context(levels_kept())
        stack.enter_context(solvers.watched(checkpoint))
        for name, solver in solvers.interfaces().items():
            stack.enter_context(_registered(name, solver))
        # The class is changed in place, because other modules have imported it by name.
        for name in ("__init__", "z_liq", "z_vap"):
            stack.enter_context(_replaced(CubicThermoExpressions, name, vars(roots.ClosedForms)[name]))
        stack.enter_context(_replaced(heat_exchanger, "ExternalFunction", roots.external_function))
        stack.enter_context(_replaced(model_statistics, "identify_variables", _identify_variables))
        yield


def _identify_variables(expression: Any, include_fixed: bool = True) -> Any:
    """Initializers count variables often. Without a cache, each count walks a root's parts many times."""
    return identify_variables(expression, include_fixed, named_expression_cache={})


@contextmanager
def _replaced(owner: Any, name: str, stand_in: Any) -> Iterator[None]:
    original = getattr(owner, name)
    setattr(owner, name, stand_in)
    try:
        yield
    finally:
        setattr(owner, name, original)


@contextmanager
def _registered(name: str, solver: type) -> Iterator[None]:
    original, doc = SolverFactory.get_class(name), SolverFactory.doc(name)
    SolverFactory.register(name, doc)(solver)
    try:
        if isinstance(original, SolverWrapper):  # the user has asked for IDAES's default options everywhere
            SolverFactory.register(name, doc)(SolverWrapper(name, register=False))
        yield
    finally:
        SolverFactory.register(name, doc)(original)
