"""Registering with Pyomo's SolverFactory, now or whenever Pyomo is imported.

Pyomo has no entry point for solvers, and importing it here would triple the time of ``procsyn --help``.
"""

import sys
from collections.abc import Sequence
from importlib.machinery import ModuleSpec, PathFinder
from types import ModuleType
from typing import Any

_FACTORY_MODULE = "pyomo.opt.base.solvers"


def register_when_possible() -> None:
    """Make ``SolverFactory("procsyn")`` work, whichever of procsyn and Pyomo is imported first."""
    if _FACTORY_MODULE in sys.modules:
        _register(sys.modules[_FACTORY_MODULE])
    else:
        sys.meta_path.insert(0, _Finder())


def _register(module: ModuleType) -> None:
    def make(**settings: Any) -> Any:
        from procsyn.registry import Registry

        return Registry().call("pyomo_solver", settings=settings)

    module.SolverFactory.register("procsyn", doc="Disjunctive, mixed-integer and nonlinear programs")(make)


class _Finder:
    """Lets the usual loader run that one module, then registers."""

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        spec = PathFinder.find_spec(name, path, target) if name == _FACTORY_MODULE else None
        if spec and spec.loader:
            execute = spec.loader.exec_module

            def execute_and_register(module: ModuleType) -> None:
                execute(module)
                _register(module)

            spec.loader.exec_module = execute_and_register  # type: ignore[method-assign]
        return spec
