"""Prints each requirement that users get, pinned to its lower bound."""

import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text())["project"]
extras = [y for x, y in project["optional-dependencies"].items() if x not in ("test", "bench")]
for requirement in sum(extras, project["dependencies"]):
    name, lowest = requirement.split(">=")
    print(f"{name}=={lowest}")
