"""Workers, a Dask cluster on the loopback address, and resuming: all must give the same designs."""

import json
import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager
from pathlib import Path

import psutil
import pytest

import procsyn
from markets import demands, market
from procsyn import ProblemError
from support import procsyn_command

# Sixteen structures. Each estimate of a present unit takes a while, and notes the process that makes it.
PLANT = """
import os, time
from pathlib import Path
from procsyn import Problem, Range, Superstructure, Unit
from procsyn_plugins.uncertainty import Scenarios
from procsyn_plugins.units import Feed, Product

LOG = Path(__file__).with_name("log")


def note(what):
    with LOG.open("a") as log:
        log.write(f"{what} {os.getpid()}\\n")


class Step(Unit):
    def __init__(self, gain):
        self.gain = gain

    def build(self, unit):
        note(f"build{self.gain}")
        effort = unit.variable("effort", Range(0, 3))
        unit.equation("balance", unit["outlet"].total == unit["inlet"].total * (1 - 0.3 / (1 + effort)))
        unit.capital_cost(self.gain * unit.capacity("size", effort * unit["inlet"].total))

    def estimate(self, unit):
        note("solve")
        time.sleep(PAUSE)


def build():
    plant = Superstructure(["A"])
    ends = [plant.add("feed", Feed({"A": 1}, price=plant.parameter("price", 2)))]
    for stage in range(4):
        ends.append(plant.choice(f"stage {stage}"))
        ends[-1].add("cheap", Step(1 + 0.1 * stage))
        ends[-1].add("lean", Step(0.5 + 0.2 * stage), fixed_cost=1.5)
    plant.connect(*ends, plant.add("product", Product(flow=plant.parameter("demand", 10))))
    scenarios = Scenarios.levels({"demand": [8, 10, 13]}, enabled=False)
    return Problem(plant, measures=None, features=[scenarios])
"""
ARGUMENTS = ("--strategy", "enumerate", "--top", "16", "--json")


def plant_file(folder, pause=0.0):
    path = folder / "plant.py"
    path.write_text(f"PAUSE = {pause}\n{PLANT}", encoding="utf-8")
    return path


def logged(folder, what):
    """The process of each such line."""
    lines = (folder / "log").read_text().splitlines() if (folder / "log").exists() else []
    return [int(line.split()[1]) for line in lines if line.split()[0] == what]


def essence(result):
    data = json.loads(result if isinstance(result, str) else result.to_json())
    return data["structures"], [(design["selected"], design["objective"]) for design in data["designs"]]


@pytest.fixture(scope="module")
def alone(tmp_path_factory):
    return essence(procsyn.solve(procsyn.load(plant_file(tmp_path_factory.mktemp("alone"))), "enumerate", 16))


@contextmanager
def started(*arguments, **options):
    with subprocess.Popen([sys.executable, "-m", *map(str, arguments)], text=True, **options) as process:
        try:
            yield process
        finally:
            process.kill()


def running(*arguments):
    return started("procsyn", "run", *arguments, stdout=subprocess.PIPE, stderr=subprocess.PIPE)


def wait_until(condition):
    deadline = time.monotonic() + 90
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return found


def other_solvers(folder, main):
    return set(logged(folder, "solve")) - {main.pid}


def is_gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextmanager
def cluster(folder, workers):
    """`dask scheduler` and `dask worker`, as the docs start them."""
    port, quiet = free_port(), {"stderr": subprocess.DEVNULL, "cwd": folder}
    address, local = f"tcp://127.0.0.1:{port}", ("--host", "127.0.0.1", "--no-dashboard")
    local += ("--dashboard-address", "127.0.0.1:0")
    with ExitStack() as stack:
        stack.enter_context(started("dask", "scheduler", "--port", port, *local, **quiet))
        for _ in range(workers):
            stack.enter_context(
                started("dask", "worker", address, "--nthreads", 1, "--no-nanny", *local, **quiet)
            )
        from distributed import Client

        with Client(address, timeout=60, set_as_default=False) as client:
            if workers:
                client.wait_for_workers(workers, timeout=60)
        yield address


def test_two_workers_give_the_same_designs_and_killing_one_loses_nothing(tmp_path, alone):
    with running(plant_file(tmp_path, 0.3), *ARGUMENTS, "--workers", 2) as main:
        (worker,) = wait_until(lambda: other_solvers(tmp_path, main))
        assert logged(tmp_path, "build1.0").count(worker) == 1
        os.kill(worker, signal.SIGKILL if os.name == "posix" else signal.SIGTERM)
        out, errors = main.communicate(timeout=120)
    assert (essence(out), main.returncode) == (alone, 0)
    assert "A worker was lost, and its work was done again." in json.loads(out)["notes"]
    assert "Traceback" not in errors
    assert all(map(is_gone, other_solvers(tmp_path, main)))


@pytest.mark.slow
def test_a_killed_run_goes_on_to_the_same_result(tmp_path, alone):
    arguments = (plant_file(tmp_path, 0.3), *ARGUMENTS, "--out", tmp_path / "out")
    saved = tmp_path / "out" / "solves.jsonl"
    with running(*arguments, "--workers", 2) as main:
        wait_until(lambda: other_solvers(tmp_path, main) and saved.read_text().count("\n") >= 4)
    wait_until(lambda: all(map(is_gone, other_solvers(tmp_path, main))))
    with saved.open("a") as file:
        file.write('\n{"solve": "torn in the mid')
    finished = saved.read_text().count("\n") - 1
    plant_file(tmp_path)
    done = procsyn_command("run", *arguments, "--resume")
    assert essence(done.stdout) == alone
    assert f"Resumed: {finished} saved solves were not repeated." in json.loads(done.stdout)["notes"]
    assert 4 <= finished < 16


@pytest.mark.parametrize(
    "strategy",
    ["loa", "benders", *(pytest.param(name, marks=pytest.mark.slow) for name in ("auto", "srminlp"))],
)
def test_a_finished_run_resumes_without_solving(tmp_path, strategy):
    problem = procsyn.load(plant_file(tmp_path)).modified(
        parameters={"scenarios": str(strategy == "benders")}
    )
    first = procsyn.solve(problem, strategy, out=tmp_path)
    size, before = (tmp_path / "solves.jsonl").stat().st_size, len(logged(tmp_path, "solve"))
    again = procsyn.solve(problem, strategy, out=tmp_path, resume=True)
    assert (essence(again), again.status, again.stochastic) == (
        essence(first),
        first.status,
        first.stochastic,
    )
    assert ((tmp_path / "solves.jsonl").stat().st_size, len(logged(tmp_path, "solve"))) == (size, before)


def test_resuming_a_changed_problem_is_refused_by_name(tmp_path):
    problem = market(demands())
    procsyn.solve(problem, out=tmp_path)
    saved = (tmp_path / "solves.jsonl").read_bytes()
    constrained = market(demands())
    constrained.graph.constrain("supply", lambda m: m.port("feed", "outlet").total <= 90)
    for changed, strategy, message in [
        (problem.modified(parameters={"price": 11}), "auto", "price was 10.0 and is 11.0"),
        (problem, "loa", "strategy was 'auto' and is 'loa'"),
        (problem.modified(forbid="small"), "auto", "works.small is forbidden"),
        (market(demands({40: 0.2, 100: 0.5, 180.5: 0.3})), "auto", "data or scenarios differ"),
        (constrained, "auto", "its units, equations"),
    ]:
        with pytest.raises(ProblemError, match=f"Cannot resume .*the problem has changed .*{message}"):
            procsyn.solve(changed, strategy, out=tmp_path, resume=True)
    assert (tmp_path / "solves.jsonl").read_bytes() == saved


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is damaged"),
        ("[" * 100_000, "is damaged"),
        ('{"format_version": 2, "options": {}}', "from a newer procsyn"),
    ],
    ids=["empty", "nested", "newer"],
)
def test_a_file_that_is_no_saved_run_is_refused(tmp_path, text, message):
    (tmp_path / "solves.jsonl").write_text(text)
    with pytest.raises(ProblemError, match=message):
        procsyn.solve(market(), out=tmp_path, resume=True)


def test_a_saved_point_is_checked_again(tmp_path):
    first = procsyn.solve(market(), "enumerate", out=tmp_path)
    header, *lines = map(json.loads, (tmp_path / "solves.jsonl").read_text().splitlines())
    lines[0]["found"]["point"] = lines[0]["found"]["multipliers"]
    lines[1]["found"]["objective"] = "-1e9"
    (tmp_path / "solves.jsonl").write_text("\n".join(map(json.dumps, [header, *lines])))
    assert essence(procsyn.solve(market(), "enumerate", out=tmp_path, resume=True)) == essence(first)


def test_with_nothing_to_resume_the_run_begins_anew(tmp_path):
    result = procsyn.solve(market(), out=tmp_path / "new", resume=True)
    assert (result.status, "nothing to resume" in result.warnings[0]) == ("optimal", True)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"workers": 0}, "whole number from 1"),
        ({"resume": True}, "--out DIR --resume"),
        ({"workers": 2, "scheduler": "tcp://127.0.0.1:1"}, "either workers or a scheduler"),
        ({"scheduler": "nonsense://"}, "No Dask scheduler answers"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(ProblemError, match=message):
        procsyn.solve(market(), **arguments)


def test_what_cannot_be_sent_is_solved_here():
    problem, unpicklable = market(), (n for n in range(3))
    problem.graph.constrain("odd", lambda m: [] if unpicklable else None)
    result = procsyn.solve(problem, workers=2)
    assert (result.objective, "cannot be sent" in result.warnings[0]) == (pytest.approx(330), True)


@pytest.mark.slow
def test_an_unreachable_scheduler_is_a_clear_error():
    done = procsyn_command("run", "two-reactors", "--scheduler", f"tcp://127.0.0.1:{free_port()}")
    assert (done.returncode, len(done.stderr.splitlines())) == (2, 1)
    assert done.stderr.startswith("Error: No Dask scheduler answers at 'tcp://127.0.0.1:")


@pytest.mark.slow
def test_a_cluster_gives_the_same_designs_and_survives_its_workers(tmp_path, alone):
    with cluster(tmp_path, workers=2) as address:
        path = plant_file(tmp_path)
        uncertain = procsyn.load(path).modified(parameters={"scenarios": "on"})
        there, here = (procsyn.solve(uncertain, "benders", 2, scheduler=s) for s in (address, None))
        assert (essence(there), there.stochastic, there.warnings) == (essence(here), here.stochastic, [])

        model = procsyn.build_model(procsyn.load("eight-process"))
        there, here = (procsyn.solve(model, "enumerate", scheduler=s) for s in (address, None))
        assert (essence(there), there.warnings) == (essence(here), [])

        (tmp_path / "log").unlink()
        with running(plant_file(tmp_path, 0.3), *ARGUMENTS, "--scheduler", address) as main:
            wait_until(lambda: len(other_solvers(tmp_path, main)) == 2)
            os.kill(min(other_solvers(tmp_path, main)), signal.SIGTERM if os.name == "nt" else signal.SIGKILL)
            out, errors = main.communicate(timeout=120)
        assert (essence(out), "Traceback" in errors) == (alone, False)
        assert main.pid not in logged(tmp_path, "solve")
        assert len(logged(tmp_path, "build1.0")) == 3  # here, and once on each worker

        (tmp_path / "log").unlink()
        with running(plant_file(tmp_path, 0.1), *ARGUMENTS, "--scheduler", address) as main:
            (last,) = wait_until(lambda: other_solvers(tmp_path, main))
            os.kill(last, signal.SIGTERM if os.name == "nt" else signal.SIGKILL)
            out, _ = main.communicate(timeout=120)
        assert essence(out) == alone
        assert json.loads(out)["warnings"] == ["All other workers were lost, so this process did the rest."]
        assert "has no workers" in procsyn_command("run", path, "--scheduler", address).stderr


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="It sends a signal to a process group.")
def test_ctrl_c_keeps_the_designs_and_ends_the_workers(tmp_path):
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "start_new_session": True}
    with started("procsyn", "run", plant_file(tmp_path, 0.5), *ARGUMENTS, "--workers", 2, **options) as main:
        (worker,) = wait_until(lambda: other_solvers(tmp_path, main))
        os.killpg(main.pid, signal.SIGINT)
        out, errors = main.communicate(timeout=60)
    assert (json.loads(out)["stop"], main.returncode, "Traceback" in errors) == ("interrupted", 0, False)
    assert is_gone(worker)


@pytest.mark.slow
def test_a_script_needs_no_guard_for_its_workers(tmp_path, alone):
    call = "print(procsyn.solve(build(), 'enumerate', 16, workers=2).to_json())"
    script = f"PAUSE = 0.3\n{PLANT}\nimport procsyn\n{call}"
    Path(tmp_path, "script.py").write_text(script, encoding="utf-8")
    done = subprocess.run(
        [sys.executable, tmp_path / "script.py"], capture_output=True, text=True, timeout=120
    )
    assert (essence(done.stdout), done.stderr, len(set(logged(tmp_path, "solve")))) == (alone, "", 2)
