"""Pyomo's two interfaces to Ipopt, with limits and a checkpoint, running Ipopt or else POUNCE."""

import logging
import re
import subprocess
from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager, nullcontext
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from pyomo.common import Executable
from pyomo.contrib.solver.solvers.ipopt import LegacyIpoptSolver
from pyomo.environ import ConcreteModel, Objective, Var
from pyomo.opt import SolverResults, SolverStatus, TerminationCondition
from pyomo.solvers.plugins.solvers.IPOPT import IPOPT
from pyomo_pounce import POUNCE, LegacyPounceSolver

_LIMITS = {"max_iter": 1000, "max_cpu_time": 60.0}
"""For a solve whose caller sets none."""
_GRACE = 3
"""A solver is killed after this many times its limit of processor time, which a busy machine stretches."""
_FIRST_FAILURE = 500
"""Of AMPL's result codes."""
_CHECKPOINTS: list[Callable[[], None]] = []
_SHORTCUTS: list[Callable[[Any], bool]] = []
_log = logging.getLogger(__name__)


@contextmanager
def watched(checkpoint: Callable[[], None]) -> Iterator[None]:
    """Call a function before each solve. Solvers do not hold it, because they may outlive its purpose."""
    _CHECKPOINTS.append(checkpoint)
    try:
        yield
    finally:
        _CHECKPOINTS.remove(checkpoint)


def checkpoint() -> None:
    """Call the functions that watch."""
    for watcher in tuple(_CHECKPOINTS):
        watcher()


@contextmanager
def trying_first(shortcut: Callable[[Any], bool]) -> Iterator[None]:
    """Offer each model to a function, which says whether it has solved it. If so, no solver is started."""
    _SHORTCUTS.append(shortcut)
    try:
        yield
    finally:
        _SHORTCUTS.remove(shortcut)


def _solved() -> Any:
    results = SolverResults()
    results.solver.status = SolverStatus.ok
    results.solver.termination_condition = TerminationCondition.optimal
    results.solver.message = "Solved without a solver."
    return results


def interfaces() -> dict[str, type]:
    """The class for each name that IDAES asks for."""
    if Executable("ipopt").available():
        return {"ipopt": _Ipopt, "ipopt_v2": _IpoptV2}
    return {"ipopt": _Pounce, "ipopt_v2": _PounceV2}


class _Guarded:
    """Solves with those options that the program accepts, and leaves `options` as it found them."""

    options: Any

    def solve(self, *args: Any, **keywords: Any) -> Any:
        checkpoint()
        if _SHORTCUTS and args and keywords.get("load_solutions", True) and _SHORTCUTS[-1](args[0]):
            return _solved()
        own = dict(self.options.items())
        wanted = {**_LIMITS, **own}
        for keyword in ("options", "solver_options"):
            wanted.update((keywords.pop(keyword, None) or {}).items())
        self._set(self._usable(wanted))
        try:
            with self._deadline(float(wanted["max_cpu_time"])) as seconds:
                keywords["timelimit"] = keywords.get("timelimit") or seconds
                return super().solve(*args, **keywords)  # type: ignore[misc]
        finally:
            self._set(own)

    def _set(self, options: Mapping[str, Any]) -> None:
        for key in list(self.options):
            del self.options[key]
        self.options.update(options)

    def _usable(self, options: Mapping[str, Any]) -> dict[str, Any]:
        """IDAES asks for MA57, which most builds of Ipopt lack."""
        return {
            key: value
            for key, value in options.items()
            if key != "linear_solver" or _accepts(self._program(), key, str(value))
        }

    def _program(self) -> str:
        raise NotImplementedError

    def _deadline(self, limit: float) -> AbstractContextManager[float]:
        raise NotImplementedError


class _Older(_Guarded):
    executable: Callable[[], str]

    def _program(self) -> str:
        return self.executable()

    def _deadline(self, limit: float) -> AbstractContextManager[float]:
        return nullcontext(_GRACE * limit)


class _Newer(_Guarded):
    config: Any

    def _program(self) -> str:
        return str(self.config.executable.path())

    @contextmanager
    def _deadline(self, limit: float) -> Iterator[float]:
        """This interface passes it on as max_cpu_time, and would keep it for later solves."""
        own = self.config.time_limit
        try:
            yield own or limit
        finally:
            self.config.time_limit = own


class _Lenient(_Guarded):
    def _usable(self, options: Mapping[str, Any]) -> dict[str, Any]:
        """POUNCE needs no file for the options that Pyomo marks OF_."""
        plain = {key.removeprefix("OF_"): value for key, value in options.items()}
        return {key: value for key, value in plain.items() if _accepts(self._program(), key, str(value))}


class _Ipopt(_Older, IPOPT):  # type: ignore[misc]
    pass


class _IpoptV2(_Newer, LegacyIpoptSolver):  # type: ignore[misc]
    pass


class _Pounce(_Lenient, _Ipopt):
    """POUNCE's own older interface transforms the model at each solve, and fails if `options` is replaced."""

    def _default_executable(self) -> Any:
        return POUNCE().executable()


class _PounceV2(_Lenient, _Newer, LegacyPounceSolver):  # type: ignore[misc]
    pass


@cache
def _accepts(program: str, key: str, value: str) -> bool:
    """Whether it solves a trivial problem with an option. Which it refuses depends on how it was built."""
    with TemporaryDirectory() as folder:
        problem, answer = Path(folder, "trial.nl"), Path(folder, "trial.sol")
        model = ConcreteModel()
        model.x = Var(initialize=0)
        model.objective = Objective(expr=model.x**4)
        model.write(str(problem))
        command = [program, str(problem), "-AMPL", f"{key}={value}"]
        subprocess.run(command, capture_output=True, check=False, timeout=60)
        code = re.search(r"^objno \d+ (\d+)", answer.read_text(), re.MULTILINE) if answer.exists() else None
    if code and int(code[1]) < _FIRST_FAILURE:
        return True
    _log.info("%s refuses the option %s=%s, so it is left out.", program, key, value)
    return False
