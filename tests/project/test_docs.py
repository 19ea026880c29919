"""The examples in the docstrings and the manual run, and print what they show."""

import doctest
import importlib
import os
import pkgutil
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import matplotlib
import pytest

import dsi
from dsi.cli import main

TOP = Path(__file__).parents[2]
PAGES = [TOP / "README.md", *sorted((TOP / "docs").glob("*.md"))]


def test_docstrings(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = [x.name for x in pkgutil.walk_packages(dsi.__path__, "dsi.") if "__" not in x.name]
    results = [doctest.testmod(importlib.import_module(name)) for name in names]
    assert sum(x.failed for x in results) == 0 < sum(x.attempted for x in results)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_pages(page, tmp_path, monkeypatch, capsys):
    matplotlib.use("agg")
    monkeypatch.chdir(tmp_path)
    if page.name != "README.md":  # which must work in an empty folder
        shutil.copy(Path(dsi.__path__[0], "data", "harbour.csv"), tmp_path)
    text = page.read_text("utf-8")
    for command, shown in re.findall(r"(?m)^\$ dsi (.*)\n((?:[^$`].*\n)*)", text):
        assert main(shlex.split(command)) == 0
        assert shown in ("", capsys.readouterr().out)
    examples = doctest.DocTestParser().get_doctest(text.replace("```", ""), {}, page.name, None, 0)
    assert doctest.DocTestRunner().run(examples).failed == 0
    if os.environ.get("DSI_KEEP_PICTURES") and page.stem == "gallery":
        for picture in tmp_path.glob("*.png"):
            shutil.copy(picture, page.parent)
    for link in re.findall(r"\]\(([^):#]+)[#)]", text):
        assert (page.parent / link).exists(), link


def test_an_unbuilt_checkout_says_how_to_build(tmp_path):
    shutil.copytree(
        dsi.__path__[0], tmp_path / "dsi", ignore=shutil.ignore_patterns("*.so", "*.pyd")
    )
    # -S keeps an editable install from supplying the missing module.
    code = (
        f"import sys; sys.path[1:1] = {[x for x in sys.path if 'site-packages' in x]}; import dsi"
    )
    result = subprocess.run(
        [sys.executable, "-Sc", code], cwd=tmp_path, capture_output=True, text=True
    )
    assert "pip install -e ." in result.stderr
