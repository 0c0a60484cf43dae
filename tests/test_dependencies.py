"""The page of dependencies agrees with pyproject.toml."""

import re
import runpy
from pathlib import Path

TESTS = Path(__file__).parent


def test_the_page_has_each_dependency_with_its_oldest_version(capsys):
    runpy.run_path(str(TESTS / "oldest.py"), run_name="__main__")
    page = (TESTS.parent / "docs" / "dependencies.md").read_text(encoding="utf-8")
    listed = re.findall(r"^\| `(\S+)` \|.*\| ([\d.]+) \|$", page, re.MULTILINE)
    assert sorted(map("==".join, listed)) == sorted(capsys.readouterr().out.split())
