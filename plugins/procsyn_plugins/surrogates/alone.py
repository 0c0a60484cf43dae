"""Fitting a function or a table apart from any plant."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from contextlib import closing
from typing import Any

from procsyn import ProblemError, Range, Run
from procsyn.errors import unknown_name
from procsyn.options import options_of
from procsyn.run import Execution
from procsyn_plugins.surrogates.fitting.fitted import Fitted
from procsyn_plugins.surrogates.learning import Learner, as_sampled
from procsyn_plugins.surrogates.sampling.sampler import Sampler
from procsyn_plugins.surrogates.sampling.store import folder_for
from procsyn_plugins.surrogates.sampling.table import Table
from procsyn_plugins.surrogates.settings import Settings
from procsyn_plugins.surrogates.units.black_box import source_of


def fit(
    model: Any,
    inputs: Mapping[str, Range] | Sequence[str],
    outputs: Sequence[str],
    *,
    timeout: float | None = None,
    precision: float = 1e-6,
    workers: int = 1,
    plugins: Iterable[object] = (),
    **options: Any,
) -> Fitted:
    """A surrogate of a function or a table. `BlackBox` explains both, and the `timeout` and `precision`.

    Args:
        inputs: For a function, the range of each. For a table, the names of their columns.
        outputs: Their names.
        workers: Processes that sample the function.
        plugins: Those that show progress.
        options: Any of `samples`, `adaptive`, `seed`, `form`, `tolerance` and `cache`, as for the strategy.

    Raises:
        ProblemError: The input is faulty, or the function always fails.
    """
    for key in options.keys() - options_of(Settings()).keys():
        raise unknown_name("option", key, options_of(Settings()))
    settings, names = Settings(**options), _names(outputs)
    ranges = inputs if isinstance(inputs, Mapping) else dict.fromkeys(_names(inputs))
    source = source_of(model, ranges, names, timeout, precision)
    if isinstance(source, Fitted):
        return source
    if isinstance(source, Table):
        if source.left_out:
            warnings.warn(f"{source.left_out} rows of the table have a gap, and were left out.", stacklevel=2)
        return source.fit(settings)
    with closing(Run(plugins)) as run:
        run.execution = Execution(workers)
        learner = Learner(Sampler("function", source, folder_for(settings.cache), run), settings)
        learner.first_samples()
        learner.explore(as_sampled(dict.fromkeys(names, "")))
    for text in (*run.warnings, *filter(None, [learner.failures()])):
        warnings.warn(text, stacklevel=2)
    return learner.fitted()


def _names(given: object) -> list[str]:
    names = [given] if isinstance(given, str) else list(given) if isinstance(given, Iterable) else []
    if not names or not all(isinstance(name, str) for name in names):
        raise ProblemError(f"Name the inputs and the outputs, as in ['yield']; got {given!r}.")
    return names
