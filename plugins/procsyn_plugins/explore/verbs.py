"""The commands of the prompt. Each takes a step of the `Explorer`, and yields what there is to show."""

import re
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

from procsyn import Design, ProblemError
from procsyn.errors import unknown_name
from procsyn.terminal import literal
from procsyn_plugins.explore import showing
from procsyn_plugins.explore.explorer import Explorer
from procsyn_plugins.explore.records import Trial
from procsyn_plugins.explore.subjects import text_of
from procsyn_plugins.explore.words import plain, quote

Action = Callable[..., Iterator[Any]]
_ANY = 10**6


class Verb(NamedTuple):
    """A command. The first line of its action's docstring is its summary, and the rest its further help.

    Attributes:
        words: How few and how many words it takes.
        offers: The kind of name that Tab completes after it.
    """

    action: Action
    usage: str
    words: tuple[int, int]
    offers: str


VERBS: dict[str, Verb] = {}


class Leave(Exception):  # noqa: N818 (it is no error)
    """The user is done."""


def perform(explorer: Explorer, words: Sequence[str]) -> list[Any]:
    """Do what a line says, and return what there is to show."""
    verb, given = _verb(words[0]), words[1:]
    if not verb.words[0] <= len(given) <= verb.words[1]:
        raise ProblemError(f"Write it as: {verb.usage}. Put a name with spaces in quotes.")
    return list(verb.action(explorer, *given))


def _verb(name: str) -> Verb:
    if (verb := VERBS.get({"exit": "quit", "?": "help"}.get(name.lower(), name.lower()))) is None:
        hint = str(unknown_name("command", name[:100], VERBS)).partition(" Choose from")[0]
        raise ProblemError(f"{hint} Type help for the list.")
    return verb


def _command(usage: str, least: int = 0, most: int = 0, offers: str = "") -> Callable[[Action], Action]:
    def register(action: Action) -> Action:
        VERBS[usage.split()[0]] = Verb(action, usage, (least, most), offers)
        return action

    return register


@_command("step")
def _step(explorer: Explorer) -> Iterator[Any]:
    """Have the master problem propose the next structure.

    What it predicts is an estimate. Then use accept or change.
    """
    explorer.step()
    yield from _proposal(explorer)


@_command("accept")
def _accept(explorer: Explorer) -> Iterator[Any]:
    """Solve the proposed structure."""
    yield from _trial(explorer, explorer.accept())


@_command("change +UNIT -UNIT COUNT=N ...", 1, _ANY, "decisions")
def _change(explorer: Explorer, *words: str) -> Iterator[Any]:
    """Add units to the proposal, drop others, or set counts.

    The rest stays where the logic lets it: adding one alternative of a choice drops the other.
    """
    explorer.change(*_wishes(explorer, words))
    yield from _proposal(explorer)


@_command("solve [NUMBER] +UNIT -UNIT COUNT=N ...", 0, _ANY, "decisions")
def _solve(explorer: Explorer, *words: str) -> Iterator[Any]:
    """Solve a structure of your own.

    What is not named is absent where the logic lets it be, or is as in the structure of that NUMBER.
    The plus sign may be left out. A structure that has a design is solved again from every start.
    """
    like = _number(words[0]) if words and words[0].isdecimal() else None
    yield from _trial(explorer, explorer.solve(*_wishes(explorer, words[like is not None :]), like=like))


@_command("run [STRATEGY] [OPTION=VALUE ...]", 0, _ANY, "strategies")
def _run(explorer: Explorer, *words: str) -> Iterator[Any]:
    """Let a strategy go on from here to its end. Ctrl-C keeps what it has found.

    The default is auto. For example: run loa patience=5
    """
    is_named = bool(words) and "=" not in words[0]
    options = {key: value for key, _, value in (word.partition("=") for word in words[is_named:])}
    yield from showing.verdict(explorer.run(words[0] if is_named else "auto", options))
    if designs := explorer.designs:
        yield showing.ranking(designs[:10], _objective(explorer))


@_command("require UNIT ...", 1, _ANY, "units")
def _require(explorer: Explorer, *units: str) -> Iterator[Any]:
    """From now on these units are present."""
    explorer.require(*units)
    yield from _standing(explorer, showing.rules(explorer.rules))


@_command("forbid UNIT ...", 1, _ANY, "units")
def _forbid(explorer: Explorer, *units: str) -> Iterator[Any]:
    """From now on these units are absent."""
    explorer.forbid(*units)
    yield from _standing(explorer, showing.rules(explorer.rules))


@_command("free [UNIT ...]", 0, _ANY, "rules")
def _free(explorer: Explorer, *units: str) -> Iterator[Any]:
    """Leave these units, or all, to the search again."""
    explorer.free(*units)
    yield from _standing(explorer, showing.rules(explorer.rules))


@_command("set PARAMETER VALUE", 1, _ANY, "parameters")
def _set(explorer: Explorer, name: str, *words: str) -> Iterator[Any]:
    """Change a parameter. Earlier designs are set aside until it has its old value again.

    A bare number is in the parameter's own unit of measure. For example: set price 0.3 USD/kmol
    """
    text = " ".join(words)
    if "=" in name[1:] and name not in explorer.parameters:
        name, _, text = f"{name} {text}".rpartition("=")
    if not (text := text.removeprefix("=").strip()):
        raise ProblemError(f"Give a value too, as in: set {quote(name)} 2.5")
    explorer.set(name.strip() or name, text)
    yield from _standing(explorer, showing.changes(explorer.changes))


@_command("bound NAME LIMITS", 2, _ANY, "bounds")
def _bound(explorer: Explorer, name: str, *words: str) -> Iterator[Any]:
    """Change a limit or a specification. Earlier designs are set aside.

    LIMITS is like: <= 5 kmol/h, >= 0.9, 400 to 500 K, = 2 bar, or free. An end that is not given stays.
    A bare number is in the unit of measure of what it replaces.
    """
    explorer.bound(name, " ".join(words))
    yield from _standing(explorer, showing.changes(explorer.changes))


@_command("undo [STEPS]", 0, 1)
def _undo(explorer: Explorer, steps: str = "1") -> Iterator[Any]:
    """Take back the last steps, with all that they found."""
    yield from (literal(f"Undone: {line.removeprefix('# ')}") for line in explorer.undo(_number(steps)))
    yield from _proposal(explorer) if explorer.proposal else ()


@_command("designs")
def _designs(explorer: Explorer) -> Iterator[Any]:
    """Rank the present designs, and list what failed or is set aside."""
    designs, others = explorer.designs, [trial for trial in explorer.trials if not trial.rank]
    yield showing.ranking(designs, _objective(explorer)) if designs else literal("There is no design yet.")
    yield from [showing.unranked(others)] if others else ()


@_command("show [NUMBER]", 0, 1)
def _show(explorer: Explorer, number: str = "") -> Iterator[Any]:
    """The equipment and costs of a design, by default the best."""
    design, trial = _chosen(explorer, number)
    yield from _trial(explorer, trial)
    yield from showing.equipment(design, trial.number, explorer.measures)


@_command("streams [NUMBER]", 0, 1)
def _streams(explorer: Explorer, number: str = "") -> Iterator[Any]:
    """The streams of a design, by default the best."""
    design, trial = _chosen(explorer, number)
    if not design.stream_rows:
        raise ProblemError("This design has no streams. Use show for its variables.")
    yield from showing.streams(design, trial.number, explorer.measures)


@_command("compare NUMBER NUMBER", 2, 2)
def _compare(explorer: Explorer, *words: str) -> Iterator[Any]:
    """How two designs differ, also under other parameters or bounds."""
    first, second = map(_number, words)
    yield showing.comparison(explorer.compare(first, second), first, second)


@_command("choices [TEXT]", 0, 1)
def _choices(explorer: Explorer, text: str = "") -> Iterator[Any]:
    """List the optional units and the counts, or those whose names have this text."""
    told = {True: "required", False: "forbidden"}
    rules = {unit: told[on] for unit, on in explorer.rules.items()}
    counts = {name: f"from {low} to {high}" for name, (low, high) in explorer.counts.items()}
    yield showing.listing(
        "Choices", {unit: rules.get(unit, "free") for unit in explorer.units} | counts, text
    )


@_command("parameters [TEXT]", 0, 1)
def _parameters(explorer: Explorer, text: str = "") -> Iterator[Any]:
    """List the parameters."""
    yield showing.listing("Parameters", {name: text_of(v) for name, v in explorer.parameters.items()}, text)


@_command("bounds [TEXT]", 0, 1)
def _bounds(explorer: Explorer, text: str = "") -> Iterator[Any]:
    """List the limits that are stated. With TEXT, also those that are not."""
    shown = {name: text_of(spec) for name, spec in explorer.bounds.items() if text or text_of(spec) != "free"}
    yield showing.listing("Bounds", shown, text)


@_command("status")
def _status(explorer: Explorer) -> Iterator[Any]:
    """What is changed, what is proven, and what is proposed."""
    yield from showing.verdict(explorer.result())
    yield from _proposal(explorer) if explorer.proposal else ()


@_command("history")
def _history(explorer: Explorer) -> Iterator[Any]:
    """The steps so far, as a script."""
    yield from map(literal, explorer.script.split("\n")[:-1] or ["There is no step yet."])


@_command("save DIR", 1, 1, "folders")
def _save(explorer: Explorer, folder: str) -> Iterator[Any]:
    """Write the present designs as `run --out` does, and the steps as steps.txt."""
    explorer.save(folder)
    yield literal(f"Saved the designs and the steps in {folder}")


@_command("help [COMMAND]", 0, 1, "commands")
def _help(explorer: Explorer, name: str = "") -> Iterator[Any]:
    """List the commands, or explain one."""
    if name:
        yield literal(_verb(name).usage, "bold")
        yield from (
            literal(line.strip()) for line in (_verb(name).action.__doc__ or "").splitlines() if line.strip()
        )
        return
    rows = ((verb.usage, (verb.action.__doc__ or "").partition("\n")[0]) for verb in VERBS.values())
    yield showing.table("Commands", ["command", "what it does"], rows)
    yield literal("Tab completes. Put a name with spaces in quotes. Ctrl-C stops a solve, and Ctrl-D leaves.")


@_command("quit")
def _quit(explorer: Explorer) -> Iterator[Any]:
    """Leave."""
    raise Leave


def _number(word: str) -> int:
    if not re.fullmatch(r"[-+]?\d{1,12}", word):
        raise ProblemError(f"{word[:100]!r} is not a whole number.")
    return int(word)


def _wishes(explorer: Explorer, words: Sequence[str]) -> tuple[list[str], list[str], dict[str, int]]:
    """The units to add, those to drop, and the counts."""
    add, drop, counts = list[str](), list[str](), dict[str, int]()
    units, named = ([f".{plain(name)}" for name in names] for names in (explorer.units, explorer.counts))
    for word in words:
        name, equals, number = word.rpartition("=")
        if equals and any(full.endswith(f".{name}") for full in (*named, *units)):
            counts[name] = _number(number)
        elif word[:1] in ("+", "-"):
            (add if word[0] == "+" else drop).append(word[1:])
        elif equals and not any(full.endswith(f".{word}") for full in units):
            counts[name] = _number(number)
        else:
            add.append(word)
    return add, drop, counts


def _objective(explorer: Explorer) -> tuple[str, str]:
    return explorer.objective_name, explorer.measures.get("objective", "")


def _chosen(explorer: Explorer, number: str) -> tuple[Design, Trial]:
    design = explorer.design(_number(number) if number else None)
    return design, explorer.trials[int(number) - 1] if number else explorer.designs[0]


def _proposal(explorer: Explorer) -> Iterator[Any]:
    if (proposal := explorer.proposal) is None:
        yield literal("Every allowed structure is solved.")
    else:
        yield from showing.proposal(proposal, next(iter(explorer.designs), None), _objective(explorer))


def _trial(explorer: Explorer, trial: Trial) -> Iterator[Any]:
    return showing.trial(trial, explorer.designs, _objective(explorer))


def _standing(explorer: Explorer, change: str) -> Iterator[Any]:
    yield literal(change, "bold")
    yield from showing.standing(explorer.trials, _objective(explorer))
