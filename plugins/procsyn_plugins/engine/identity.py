"""Telling whether two models are the same."""

import hashlib
from typing import Any

import numpy as np

from procsyn import Problem, Run
from procsyn.pipeline import model_for_search
from procsyn_plugins.engine.program import Program
from procsyn_plugins.engine.translation.translate import translate


def layout_of(program: Program) -> str:
    """A digest of its columns and its count of rows. Points and multipliers of one layout can be shared."""
    return digest([variable.name for variable in program.variables], program.when.tolist())


def fingerprint_of(program: Program) -> str:
    """A digest that any change of its equations, limits, logic or declarations changes."""
    generator = np.random.default_rng(0)
    points = [program.start * generator.uniform(0.9, 1.1, len(program.start)) + shift for shift in (0, 0.01)]
    numbers = [part.full() for point in points for part in program.symbolic(point, program.parameter_values)]
    rounded = [f"{n:.10g}" for part in (*numbers, *program.declared) for n in np.ravel(part).tolist()]
    source = program.model.source
    declared = [f for f in source.features if f.enabled] if isinstance(source, Problem) else []
    return digest(layout_of(program), rounded, [row for row, _ in program.logic], declared)


def fingerprint_of_problem(problem: Problem, run: Run) -> str:
    """The same for a problem whose graph is complete."""
    return fingerprint_of(translate(model_for_search(problem, run), run))


def digest(*parts: Any) -> str:
    """A short text that differs wherever the `repr` of a part does."""
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:24]
