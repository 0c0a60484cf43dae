"""``procsyn explore``: scripts, and the prompt in a real pseudo-terminal."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from typer.testing import CliRunner

from explore_plants import ODD_NAMES
from procsyn import ProblemError, Result
from procsyn.cli.app import app
from procsyn_plugins.explore.words import plain, quote, split

TESTS = Path(__file__).parents[2]


def explore(target, script, *options):
    return CliRunner().invoke(app, ["explore", str(target), *map(str, options)], input=script)


def file_for(folder, module, function):
    path = folder / f"{function}.py"
    source = f"import sys\nsys.path.append({str(TESTS)!r})\nfrom {module} import {function} as build\n"
    path.write_text(source, encoding="utf-8")
    return path


@pytest.fixture
def market(tmp_path):
    return file_for(tmp_path, "markets", "market")


def test_every_command_runs_from_a_script(market, tmp_path):
    script = f"""
        help\nhelp bound\nchoices\nparameters\nbounds\nbounds feed.flow\ndesigns\nhistory
        step\nchange small\naccept\nsolve 1 -small\nshow\nstreams 1\ncompare 1 2
        require small\nforbid large\nfree\nset demand = 40\nset price=12\nbound feed.flow <= 50
        run loa patience=2\nundo 2\nstatus\ndesigns\nsave {quote(str(tmp_path / "my out"))}\nquit\nnonsense
    """
    ran = explore(market, script)
    assert ran.exit_code == 0, ran.output
    for text in (
        "Number 1: profit 280.000",
        "Number 2: profit 330.000, the best so far",
        "profit 180.000, optimal",
    ):
        assert text in ran.stdout
    assert re.search(r"objective +profit +280.000 +330.000 +\+50.000", ran.stdout)
    listed = set(re.findall(r"^([a-z]+) .*\. *$", ran.stdout.partition("Tab completes")[0], re.MULTILINE))
    assert listed <= set(re.findall(r"^explore> (\w+)", ran.stdout, re.MULTILINE))
    assert (tmp_path / "my out" / "result.json").is_file()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_script_stops_at_its_first_faulty_line(market, encoding, tmp_path):
    script = "# 注释\r\n\r\nsolve small  # mine\r\n\tslove large\r\nrun\r\n".encode(encoding)
    ran = explore(market, script, "--out", tmp_path)
    assert ran.exit_code == 2
    assert "line 4: Unknown command 'slove'. Did you mean 'solve'?" in ran.stderr
    assert re.findall("explore> (.*)", ran.stdout) == ["solve small  # mine", "slove large"]
    assert Result.load(tmp_path / "result.json").objective == pytest.approx(280)


@pytest.mark.parametrize(
    ("script", "message"),
    [
        ('require "small', "is not closed"),
        ("compare 1", "Write it as: compare NUMBER NUMBER"),
        ("show best", "not a whole number"),
        ("set demand", "Give a value too"),
        ("undo", "no step to undo"),
        ("x" * 3000, "Is this a script"),
        ("#" * 4_000_001, "more than 4,000,000 bytes"),
        (b"\x00\x01\x02\xff" + b"a" * 50, "is not text"),
        ("# Steps for procsyn explore, format 2\nstep", "format 2"),
    ],
    ids=range(9),
)
def test_bad_scripts_are_refused(market, script, message):
    ran = explore(market, script)
    assert (ran.exit_code, message in ran.stderr) == (2, True), ran.output


def test_the_saved_steps_replay(tmp_path):
    target, first, second = file_for(tmp_path, "explore_plants", "odd_plant"), tmp_path / "1", tmp_path / "2"
    script = "".join(f"solve +{quote(name)}\n" for name in reversed(ODD_NAMES[1:]))
    script += "undo\nsolve 2 '#1'\nforbid =1+1 a\"b\\\n"
    script += "bound 'the product.flow' >= 20\nstep\nchange -[red]\naccept\nrun"
    options = ["--set", "feed price [b]=3", "--forbid", "<script>"]
    assert explore(target, script, *options, "--out", first).exit_code == 0
    assert explore(target, (first / "steps.txt").read_bytes(), "--out", second).exit_code == 0
    saved, replayed = (Result.load(folder / "result.json") for folder in (first, second))
    assert (saved.objective, saved.designs[0].selected) == (pytest.approx(3 * 20 + 3), ["way.[red]"])
    assert replayed.designs == saved.designs
    steps, again = ((folder / "steps.txt").read_bytes().partition(b"\nset")[2] for folder in (first, second))
    assert steps == again != b""


def test_names_stay_text(tmp_path):
    script = (
        "solve <script>\nsolve =1+1\nsolve [red]\nsolve a\"b\\\nsolve 反应器\nsolve 'heat pump'\nsolve +7\n"
    )
    ran = explore(file_for(tmp_path, "explore_plants", "odd_plant"), script + "compare 3 4\ndesigns\nchoices")
    shown = re.findall(r"^Number \d: annual cost (\d+).*\nway\.(.*)", ran.stdout, re.MULTILINE)
    assert shown == [(str(21 + place), ODD_NAMES[place]) for place in (0, 1, 2, 3, 4, 5, 10)]
    tables = ran.stdout.partition("explore> compare")[2]
    assert all(f"way.{plain(name)}" in tables for name in ODD_NAMES)


@settings(max_examples=200)
@given(
    st.lists(st.text(" \t\n\"'\\#+-=a反\u3000\u2028", max_size=6), max_size=4),
    st.sampled_from(["", "+", "-"]),
)
def test_any_name_can_be_typed(names, sign):
    assert split(" ".join(sign + quote(name) for name in names)) == [sign + plain(name) for name in names]


@settings(max_examples=200)
@given(st.text(" \"'\\#+-=a", max_size=12))
def test_a_line_is_read_or_has_an_open_quote(text):
    try:
        letters = "".join(split(text.replace("#", "")))
    except ProblemError:
        assert re.search("[\"']", text)
    else:
        assert letters.count("a") == text.count("a")


def test_help_loads_no_solver():
    code = "import sys, procsyn_plugins.explore.command\n"
    code += "print({'pyomo', 'casadi', 'prompt_toolkit'} & {*sys.modules})"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


class Terminal:
    """The command in a pseudo-terminal. All that it has printed is in `seen`."""

    def __init__(self, target):
        import pexpect

        environment = os.environ | {"TERM": "xterm", "PROMPT_TOOLKIT_NO_CPR": "1", "PYTHONUTF8": "1"}
        arguments = ["-m", "procsyn", "explore", str(target)]
        self.child = pexpect.spawn(
            sys.executable, arguments, env=environment, encoding="utf-8", timeout=60, dimensions=(50, 160)
        )
        self.seen = ""
        self.wait()

    def expect(self, text):
        self.child.expect_exact(text)
        self.seen += self.child.before + text

    def wait(self):
        self.expect("\x1b[?2004h")  # the prompt reads keys from here on
        self.expect("explore>")

    def type(self, keys, answer):
        self.child.send(keys)
        self.expect(answer)

    def enter(self, keys, answer):
        self.type(keys + "\r", answer)
        self.wait()

    def leave(self):
        self.child.sendeof()
        self.seen += self.child.read()
        self.child.wait()
        assert not re.search("Traceback|Ipopt|HiGHS|SCIP", self.seen)
        return self.child.exitstatus


@pytest.fixture
def terminal():
    if sys.platform == "win32":
        pytest.skip("Windows has no pseudo-terminal that pexpect can use")
    opened = []
    yield lambda target: opened.append(Terminal(target)) or opened[-1]
    for one in opened:
        one.child.close(force=True)


def test_a_session_at_the_prompt(terminal, tmp_path):
    user = terminal(file_for(tmp_path, "explore_plants", "odd_plant"))
    user.enter("help", "Have the master problem propose")
    user.enter("stpe", "Did you mean 'step'?")
    user.enter("step", "Proposed: way.")
    user.type("cha\t", "nge")
    user.type(" +反\t", "应器")
    user.enter("", "Proposed: way.反应器")
    user.enter("accept", "annual cost 25.0000")
    user.type("require heat\t", 'pump"')
    user.enter("", "Required: way.heat pump.")
    user.type("set fe\t", '[b]"')
    user.enter(" 3", "feed price [b] 3")
    user.enter("run", "annual cost 36.0000, optimal")
    user.enter("undo", "Undone: run auto")
    user.type("\x1b[A", "undo")
    user.enter("", 'Undone: set "feed price [b]" 3')
    user.type("half a line\x03", "")
    user.wait()
    user.enter("history", 'require "way.heat pump"')
    assert user.leave() == 0


@pytest.mark.slow
def test_ctrl_c_returns_to_the_prompt_with_the_designs(terminal, tmp_path):
    user = terminal(file_for(tmp_path, "explore_plants", "endless"))
    user.enter("solve", "Number 1: objective")
    user.child.send("run enumerate\r")
    user.child.expect(r" ([2-9]|\d\d+) converged, best")
    user.child.sendintr()
    user.expect("Interrupted.")
    user.wait()
    user.enter("compare 1 2", "What differs")
    user.enter("step", "Proposed:")
    user.enter("accept", "Number ")
    assert user.leave() == 0
