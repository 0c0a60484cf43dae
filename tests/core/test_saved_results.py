"""Reading result.json back."""

import copy
import json
from dataclasses import replace

import pyomo.environ as pyo
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import procsyn
from markets import demands, market
from procsyn import ProblemError, Result, Status
from procsyn_plugins.saved import documents
from procsyn_plugins.units import Product
from support import line, plain, recycle_plant


def pyomo_model():
    model = pyo.ConcreteModel()
    model.x = pyo.Var(bounds=(1, 4))
    model.cost = pyo.Objective(expr=model.x**2)
    return model


@pytest.fixture(scope="module")
def result():
    return procsyn.solve(plain(recycle_plant()), "enumerate")


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("saved") / "result.json"


def refusal(path, content):
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    with pytest.raises(ProblemError) as caught:
        Result.load(path)
    assert str(path) in str(caught.value)
    return str(caught.value)


def places(data, place=()):
    entries = data.items() if isinstance(data, dict) else enumerate(data) if isinstance(data, list) else ()
    for key, entry in entries:
        yield from ((*place, key), *places(entry, (*place, key)))


def changed(data, place, value):
    """Without that key, if the value is an ellipsis."""
    data = holder = copy.deepcopy(data)
    for key in place[:-1]:
        holder = holder[key]
    if value is ...:
        del holder[place[-1]]
    else:
        holder[place[-1]] = value
    return json.dumps(data)


@pytest.mark.parametrize(
    "build",
    [pyomo_model, lambda: market(demands()), lambda: plain(line(product=Product(flow=11)))],
    ids=["pyomo", "scenarios", "infeasible"],
)
def test_every_kind_of_result_comes_back_equal(build, path):
    solved = procsyn.solve(build(), "enumerate")
    solved.save(path)
    assert Result.load(path) == solved
    assert Result.load(path).to_json() == solved.to_json()


def test_a_loaded_result_is_whole(result, path):
    result.save(path)
    loaded = Result.load(str(path))
    assert loaded.status is Status.OPTIMAL or loaded.status is Status.FEASIBLE
    assert loaded.designs[1].streams.equals(result.designs[1].streams)
    assert loaded.designs[1].superstructure == result.superstructure
    assert {"feed", "reactor.small"} <= {unit["name"] for unit in loaded.superstructure["units"]}
    assert loaded.history == result.history


def test_equality_ignores_times_and_nothing_else(result):
    assert replace(result, seconds=99.0, history=[]) == result
    assert replace(result, designs=result.designs[::-1]) != result
    assert replace(result.designs[0], binding=[]) != result.designs[0]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
def test_it_reads_what_a_shell_has_redirected(result, path, encoding):
    named = replace(result, problem="反应器")
    text = json.dumps(json.loads(named.to_json()), ensure_ascii=False, indent=1)
    path.write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert Result.load(path) == named


def test_unknown_keys_are_ignored(result, path):
    data = json.loads(result.to_json()) | {"later": [1]}
    data["designs"][0] |= {"later": {}, "point": 3}
    path.write_text(json.dumps(data))
    assert Result.load(path) == result


@pytest.mark.parametrize(
    ("place", "value", "words"),
    [
        (("format_version",), 2, "format_version is 2, which is newer"),
        (("format_version",), True, "at format_version"),
        (("status",), "great", "at status"),
        (("objective",), None, "do not agree"),
        (("designs",), ..., "at designs. The key is missing"),
        (("designs", 1, "objective"), "12", "at designs[1].objective. It should be a valid number"),
        (("designs", 0, "costs", "reactor.large"), [], "at designs[0].costs['reactor.large']"),
        (("designs", 0, "streams", "recycle", "total"), float("nan"), "streams.recycle.total. The number"),
        (("designs", 0, "streams", "recycle", "A"), "x", "streams.recycle.A"),
        (("designs", 0, "variables", "feed", "flow", "value"), [], "feed.flow.value. It should"),
        (("bound",), 10**400, "at bound. The number is not finite"),
        (("problem",), "\ud800", "at problem"),
        (("stochastic",), {}, "at stochastic.vss"),
        (("superstructure", "streams", 0, "source"), ["feed"], "at superstructure.streams[0].source"),
        (("options", "deep"), json.loads("[" * 40 + "]" * 40), "nested over 32"),
    ],
)
def test_a_fault_is_refused_with_its_place(result, path, place, value, words):
    assert words in refusal(path, changed(json.loads(result.to_json()), place, value))


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "cut short"),
        ('{"status": "opt', "line 1, column 12. It is cut short"),
        ("status = 1", "not JSON"),
        (b'{"status": "\xe9"}', "byte 13"),
        ("[" * 100_000, "nested"),
        ("1" * 10_000, "too many digits"),
        ("[]", "not the result of a run"),
        ('{"format_version": 1, "study": "sweep"}', "procsyn sweep"),
        ('{"format_version": 1, "dtmin": 10}', "procsyn pinch"),
    ],
    ids=range(9),
)
def test_other_files_are_refused(path, content, words):
    assert words in refusal(path, content)


def test_a_missing_file_a_folder_and_a_huge_file_are_refused(result, path, monkeypatch):
    for target, words in ((path.with_name("none.json"), "none.json"), (path.parent, "is a folder")):
        with pytest.raises(ProblemError, match=words):
            Result.load(target)
    monkeypatch.setattr(documents, "MAX_BYTES", 1000)
    assert "It is over" in refusal(path, result.to_json())


@settings(max_examples=40)
@given(st.floats(0, 1, exclude_max=True))
def test_a_file_cut_anywhere_is_refused(result, path, share):
    text = result.to_json()
    assert "damaged at line" in refusal(path, text[: int(share * len(text))])


JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=3),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.text(max_size=3), inner, max_size=2),
    max_leaves=3,
)


@settings(max_examples=80)
@given(st.data(), JSON | st.just(...))
def test_any_change_is_refused_or_leaves_a_usable_result(result, path, data, value):
    document = json.loads(result.to_json())
    path.write_text(changed(document, data.draw(st.sampled_from(list(places(document)))), value))
    try:
        loaded = Result.load(path)
    except ProblemError:
        return
    assert all(len(design.streams) == len(design.stream_rows) for design in loaded.designs)
    loaded.save(path)
    assert Result.load(path) == loaded
