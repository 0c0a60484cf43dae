"""Print each dependency at the lowest version that pyproject.toml allows, for ``make test-oldest``."""

import tomllib
from pathlib import Path

if __name__ == "__main__":
    project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8"))["project"]
    extras = project["optional-dependencies"]
    for requirement in (*project["dependencies"], *extras["cluster"], *extras["idaes"]):
        print(requirement.replace(">=", "=="))
