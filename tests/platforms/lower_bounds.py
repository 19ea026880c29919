"""Prints each requirement that users get, pinned to its lower bound."""

import tomllib
from pathlib import Path

DEVELOPERS_EXTRAS = ("test", "bench", "lint", "docs")

project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text())["project"]
requirements = project["dependencies"]
for extra, needs in project["optional-dependencies"].items():
    if extra not in DEVELOPERS_EXTRAS:
        requirements += needs

for requirement in requirements:
    name, lowest = requirement.split(">=")
    print(f"{name}=={lowest}")
