"""A MINLP in the formats of AMPL and of GAMS."""

import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from pyomo.repn.plugins.gams_writer import ProblemWriter_gams
from pyomo.repn.plugins.nl_writer import NLWriter

from procsyn.errors import located
from procsyn_plugins.backends.outside import quiet
from procsyn_plugins.exports.minlp import Minlp
from procsyn_plugins.tables.writing import printable

_LONGEST_GAMS_STEM = 48
"""GAMS takes 63 characters. The rest is for a number before it, and for the "_lo" that Pyomo may add."""
_LONGEST_NAME = 240


def nl_files(minlp: Minlp, target: Path) -> dict[Path, bytes]:
    """The .nl file has no names. They are the lines of the .row and .col files, which solvers look for."""
    text = io.StringIO()
    with located(f"Cannot write {target}"), quiet():
        written = NLWriter().write(minlp.pyomo, text, linear_presolve=False, scale_model=False)
    lists = {".row": [*written.constraints, *written.objectives], ".col": written.variables}
    names = {target.with_suffix(end): "".join(_lines(map(minlp.name, parts))) for end, parts in lists.items()}
    return {path: content.encode() for path, content in ({target: text.getvalue()} | names).items()}


def gams_file(minlp: Minlp) -> bytes:
    """Identifiers are numbered and plain ASCII. Comments at the end give the whole names."""
    text, legend = io.StringIO(), dict[str, str]()

    def identifier(component: Any) -> str:
        name = minlp.name(component)
        stem = re.sub("[^A-Za-z0-9]+", "_", name)[-_LONGEST_GAMS_STEM:].strip("_")
        made = f"{'x' if component.is_variable_type() else 'e'}{len(legend) + 1}_{stem}"
        legend[made] = name
        return made

    with located("Cannot write the model for GAMS"), quiet():
        ProblemWriter_gams()(minlp.pyomo, text, lambda _: True, {"labeler": identifier})
    text.writelines(f"* {made} is {name[:_LONGEST_NAME]!a}\n" for made, name in legend.items())
    return text.getvalue().encode("ascii")


def _lines(names: Iterable[str]) -> Iterator[str]:
    """Each once: an equation of an optional unit becomes two rows."""
    seen = Counter[str]()
    for name in (printable(name)[:_LONGEST_NAME] for name in names):
        seen[name] += 1
        yield f"{name}\n" if seen[name] == 1 else f"{name} #{seen[name]}\n"
