"""Tests a wheel as cibuildwheel will, by the settings in pyproject.toml.

Usage: python .ci/try_wheel.py WHEEL

The tests get only the wheel, the test-requires and the test-sources. So a test that needs anything
more fails here, and not on every platform on the day of a release.
"""

import os
import shutil
import subprocess
import sys
import tempfile
import tomllib
import venv
from pathlib import Path

TOP = Path(__file__).resolve().parents[1]


def install(environment: Path, requirements: list[str]) -> None:
    venv.create(environment, symlinks=True)
    pip = [sys.executable, "-m", "pip", "--python", str(environment / "bin" / "python")]
    options = ["--quiet", "--no-compile", "--only-binary", ":all:"]
    subprocess.run([*pip, "install", *options, *requirements], check=True)


def copy_sources(sources: list[str], folder: Path) -> None:
    for source in sources:
        target = folder / source
        target.parent.mkdir(parents=True, exist_ok=True)
        if (TOP / source).is_dir():
            shutil.copytree(TOP / source, target, ignore=shutil.ignore_patterns("__pycache__"))
        else:
            shutil.copy(TOP / source, target)


def clean_variables(environment: Path) -> dict[str, str]:
    """This process's variables, without those that change the tests or lead to another dsi."""
    variables = {}
    for name, value in os.environ.items():
        if not name.startswith("DSI_") and name != "PYTHONPATH":
            variables[name] = value
    variables["PATH"] = f"{environment / 'bin'}{os.pathsep}{variables['PATH']}"
    return variables


def main(wheel: str) -> int:
    pyproject = tomllib.loads((TOP / "pyproject.toml").read_text("utf-8"))
    settings = pyproject["tool"]["cibuildwheel"]

    with tempfile.TemporaryDirectory() as work:
        environment = Path(work, "environment")
        folder = Path(work, "sources")
        install(environment, [wheel, *settings["test-requires"]])
        copy_sources(settings["test-sources"], folder)
        variables = clean_variables(environment)
        return subprocess.call(settings["test-command"], shell=True, cwd=folder, env=variables)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    sys.exit(main(sys.argv[1]))
