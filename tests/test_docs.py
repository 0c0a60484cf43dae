"""Every code block of the manual runs, every link resolves, and the pages list what the product has.

CONTRIBUTING.md says how each kind of block is tested.
"""

import importlib
import re
import runpy
import shlex
import shutil
import tomllib
from importlib.metadata import EntryPoint
from itertools import pairwise
from pathlib import Path
from urllib.parse import unquote

import pytest

import procsyn
from manual_pages import PAGES, ROOT, anchors, assert_shows, blocks, links, read, type_in
from procsyn.hooks import STAGES

DOCS = ROOT / "docs"
DEMO = ROOT / "examples" / "benzene-chlorination.toml"
KINDS = {"python", "sh", "console", "text", "toml", "csv"}
SLOW = {"tutorial.md", "parallel.md", "surrogates.md"}
# Their text blocks are no output of the block before, and have tests of their own below.
OWN_TEXT = {"problem-file.md"}
# What a fragment of a problem file is added to.
PLANT = read(DEMO) + '\n[parameters]\nmax_production = "1 kmol/s"\nproduct_price = 0.25\n\n'
# The reader's own data, which the example of a black box names.
RUNS = "feed [kmol/h],volume [m3],conversion,cost\n" + "".join(
    f"{feed},{volume},{0.5 + volume / 20 - feed / 200},{10 * volume}\n"
    for feed in range(10, 50, 10)
    for volume in range(1, 6)
)


def pages_with(*kinds, slow=()):
    return [
        pytest.param(page, id=page.name, marks=[pytest.mark.slow] if page.name in slow else [])
        for page in PAGES
        if blocks(page, *kinds)
    ]


def each_block(kind, pages=PAGES):
    return [
        pytest.param(block.text, id=f"{page.name}-{number}")
        for page in pages
        for number, block in enumerate(blocks(page, kind), 1)
    ]


def outputs(page, *kinds):
    """The text blocks that come right after a block of these kinds."""
    pairs = pairwise(blocks(page))
    return [block for before, block in pairs if block.kind == "text" and before.kind in kinds]


def follow(line, shown):
    """Runs a command and returns its output, or checks that CI runs its equivalent."""
    match shlex.split(line, comments=True):
        case ["procsyn", *_]:
            return type_in(line, shown)
        case ["make", "demo"]:
            return type_in(re.search(r"^demo:.*\n\t\$\(BIN\)/(.*)", read(ROOT / "Makefile"), re.MULTILINE)[1])
        case ["make", target]:
            assert f"make {target}" in read(ROOT / ".ci" / "run").splitlines()
        case ["pip", "install", *_, source]:
            # test_install.py installs these two into a fresh environment.
            assert (ROOT / source).resolve() in (ROOT, ROOT / "examples" / "plugin")
        case _:
            pytest.fail(f"No test runs {line!r}. Add a way here, or take it out of the code block.")
    return ""


@pytest.fixture
def folder(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("page", pages_with())
def test_every_block_has_a_test(page):
    assert {block.kind for block in blocks(page)} <= KINDS
    if page.name not in OWN_TEXT:
        assert blocks(page, "text") == outputs(page, "python", "sh"), "Text is output of the block before it."


@pytest.mark.parametrize("page", pages_with("python", slow={"kaibel.md"}))
def test_python_examples_run(page, folder, capsys):
    Path("example.py").write_text("\n".join(block.text for block in blocks(page, "python")), encoding="utf-8")
    assert "procsyn" in runpy.run_path("example.py", run_name="__main__")
    assert_shows("".join(block.text for block in outputs(page, "python")), capsys.readouterr().out)


@pytest.mark.parametrize("page", pages_with("sh", "console", slow=SLOW))
def test_commands_run_in_order_and_print_what_is_shown(page, folder):
    printed, texts = "", outputs(page, "sh")
    for block in blocks(page):
        if block.file:
            Path(block.file).write_text(block.text, encoding="utf-8")
        if block in texts:
            assert_shows(block.text, printed)
        printed = ""
        for line, shown in block.commands:
            output = follow(line, shown)
            assert_shows("\n".join(shown), output)
            printed += output


@pytest.mark.parametrize("text", each_block("toml"))
def test_toml_is_a_problem_file_a_fragment_of_one_or_entry_points(text, folder):
    document = tomllib.loads(text)
    if "project" in document:
        ours = tomllib.loads(read(ROOT / "pyproject.toml"))["project"]["entry-points"]
        for group, entries in document["project"]["entry-points"].items():
            assert group in ours
            assert all(EntryPoint.pattern.match(value) for value in entries.values())
    elif "components" in document:
        Path("plant.toml").write_text(text, encoding="utf-8")
        Path("runs.csv").write_text(RUNS, encoding="utf-8")
        assert "no errors" in type_in("procsyn check plant.toml")
    else:
        Path("plant.toml").write_text(PLANT + text, encoding="utf-8")
        assert procsyn.load("plant.toml").features


@pytest.mark.parametrize("text", each_block("csv"))
def test_a_table_is_one_of_the_examples(text):
    assert text in [read(path) for path in (ROOT / "examples").glob("*.csv")]


@pytest.mark.parametrize("text", each_block("text", [DOCS / "problem-file.md"]))
def test_the_fault_in_a_problem_file_is_told_as_shown(text, folder):
    sound = blocks(DOCS / "problem-file.md", "toml")[0].text
    Path("plant.toml").write_text(sound.replace("pressure", "presure", 1), encoding="utf-8")
    with pytest.raises(procsyn.ProblemError) as caught:
        procsyn.load("plant.toml")
    assert_shows(text, str(caught.value))


def test_a_diagram_of_the_pipeline_has_its_stages():
    diagram = read(DOCS / "images" / "architecture.svg")
    assert all(f">{stage}<" in diagram for stage in STAGES)


def test_the_readme_shows_the_whole_problem_file():
    assert tomllib.loads(blocks(PAGES[0], "toml")[0].text) == tomllib.loads(read(DEMO))


@pytest.mark.parametrize(
    "shown", ["cost 102 USD", "cost 100 EUR", "second\nfirst", "first ... third", "first second cost"]
)
def test_stale_output_is_noticed(shown):
    output = "first in 1.5 s: cost 100.01 USD\nsecond"
    assert_shows("first in 9.0 s: ... 100 USD\nsecond", output)
    with pytest.raises(AssertionError):
        assert_shows(shown, output)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_resolve(page):
    def resolves(link):
        path, _, anchor = unquote(link).partition("#")
        target = page.parent / path if path else page
        return target.exists() and (not anchor or anchor in anchors(target))

    assert [link for link in links(page) if not link.startswith("https://") and not resolves(link)] == []


def test_the_readme_links_every_page():
    assert set(PAGES[1:]) <= {ROOT / link for link in links(PAGES[0])}


def test_the_table_of_cases_has_every_case_once():
    listed = re.findall(r"^\| \[`([\w-]+)`\]\(", read(DOCS / "cases.md"), re.MULTILINE)
    assert sorted(listed) == sorted(re.findall(r"^\S+", type_in("procsyn cases"), re.MULTILINE))


def test_the_command_line_page_has_every_command_and_option():
    sections = dict(part.split("\n", 1) for part in read(DOCS / "command-line.md").split("\n## ")[1:])
    commands = re.findall(r"^  (\w+)  ", type_in("procsyn --help"), re.MULTILINE)
    assert sorted(sections) == sorted(commands)
    for command, section in sections.items():
        options = re.findall(r"^  (--[\w-]+(?: \S+)?)", type_in(f"procsyn {command} --help"), re.MULTILINE)
        assert set(re.findall(r"`(--[\w-]+(?: [^`]+)?)`", section)) >= set(options) - {"--help"}, command
        assert set(re.findall(r"`(--[\w-]+)", section)) <= {option.split()[0] for option in options}, command


def test_the_api_page_lists_the_public_names():
    for section in (ROOT / "docs" / "api.md").read_text(encoding="utf-8").split("\n## ")[1:]:
        module = importlib.import_module(section.split()[0])
        listed = re.findall(r"`(\w+)`", "".join(re.findall(r"^\| (`.*?) \|", section, re.MULTILINE)))
        assert sorted(listed) == sorted(module.__all__)
        assert all(hasattr(module, name) for name in listed)


def test_the_site_heat_example():
    # For the last megawatt, a third heat pump costs 40 kUSD/yr more than a boiler, and saves 61.
    result = procsyn.solve(procsyn.load(ROOT / "examples" / "site_heat.py"))
    assert result.designs[0].choices == {"heat pump.modules": 3}
    assert result.objective == pytest.approx(8000 * 5000 / 3.5 * 0.09 + 3 * 0.2 * 500_000)
