"""The screen stage (Chen et al., "Pyosyn", section 4, step 3)."""

import re
from collections.abc import Iterator
from dataclasses import replace

from procsyn import Problem, Result, Run, Superstructure, hookimpl
from procsyn_plugins.graphs.annotated import Routes
from procsyn_plugins.screening import flows, species
from procsyn_plugins.screening.pruning import Fault, Pruner
from procsyn_plugins.screening.single import keep_single

_RULE = re.compile(r"(?:(Rule \d+|Test \(\d+\)|Bound tightening): )?(.*)", re.DOTALL)


@hookimpl
def procsyn_screen(problem: Problem, graph: Superstructure, run: Run) -> Superstructure:
    """Remove the streams that break a rule or are excluded, then the units that cannot work without them."""
    pairs = problem.synthesis.exclude if problem.synthesis else ()
    if not pairs and not any(port.annotation for node in graph.nodes for port in node.ports):
        return graph
    pruner = Pruner(problem, graph.copy())
    species.check_names(pruner)
    _screen_streams(pruner, Routes(graph, pairs, "excluded"), run)
    while fault := next(_faults(pruner), None):
        run.checkpoint()
        pruner.mend(fault)
    pruner.drop_unused()
    keep_single(pruner)
    return pruner.graph


@hookimpl
def procsyn_record(problem: Problem, result: Result) -> Result:
    """The result with the streams that were removed."""
    screened = [
        {"from": str(gone.source), "to": str(gone.target), "reasons": list(map(_reason, gone.reasons))}
        for gone in problem.graph.removals
    ]
    return replace(result, screened=screened)


def _reason(text: str) -> dict[str, str]:
    rule, reason = _RULE.findall(text)[0]
    return {"rule": rule, "reason": reason}


def _screen_streams(pruner: Pruner, excluded: Routes, run: Run) -> None:
    streams = [stream for stream in pruner.graph.streams if not pruner.is_in_choice(stream)]
    ends = [(s.source, s.target) for s in streams] + [(r.source, r.target) for r in pruner.graph.removals]
    for text in excluded.unmatched(ends):
        run.warn(text)
    for stream in streams:
        reasons = list(species.broken_by(pruner, stream))
        if excluded.has(stream.source, stream.target):
            reasons.append("Excluded by the user")
        if reasons:
            pruner.remove(stream, reasons)


def _faults(reader: Pruner) -> Iterator[Fault]:
    """From the cheapest test on. Each removal may change the others, so only the first is acted on."""
    yield from species.faults(reader)
    yield from reader.bare_ports()
    yield from flows.interval_faults(reader)
    yield from flows.balance_faults(reader)
