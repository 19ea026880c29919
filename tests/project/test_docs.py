"""The manual is true: its examples print what they show, and its links and lists are complete."""

import doctest
import importlib
import inspect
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
DOCS = TOP / "docs"
PAGES = [TOP / "README.md", TOP / "CONTRIBUTING.md", *sorted(DOCS.glob("*.md"))]
PUBLIC_MODULES = re.findall(r"(?m)^ +(dsi\S*)$", (DOCS / "reference.rst").read_text("utf-8"))

# The arguments of a "$ dsi" line, and the output that is shown below it.
COMMAND = re.compile(r"(?m)^\$ dsi (.*)\n((?:[^$`].*\n)*)")
# The path and the anchor of a relative link. Either may be empty.
LINK = re.compile(r"\]\(([^():#\s]*)(?:#([^()\s]*))?\)")

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def prose(page):
    """The page without its blocks of code."""
    return re.sub(r"(?ms)^```.*?^```", "", page.read_text("utf-8"))


def anchors(page):
    """The anchors that GitHub gives to the page's headings."""
    headings = re.findall(r"(?m)^#+ (.*)", prose(page))
    return [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


def listed_names():
    """The names in the first column of api.md's tables, as they follow "dsi."."""
    names = set()
    for table in re.findall(r"(?m)(?:^\|.*\n)+", prose(DOCS / "api.md")):
        header, _, *rows = [row.split("|")[1] for row in table.splitlines()]
        if header.strip() == "Extra":
            continue
        classes = re.findall(r"`(\w+)`", header)  # A table of members names their classes.
        for name in re.findall(r"`([\w.]+)`", " ".join(rows)):
            if classes and "." not in name:
                names.update(f"{owner}.{name}" for owner in classes)
            else:
                names.add(name)
    return names


def public_names():
    """The names in every __all__, as they follow "dsi.". One that dsi has too is given once."""
    names = set()
    for module in map(importlib.import_module, PUBLIC_MODULES):
        for name in module.__all__:
            value = getattr(module, name)
            if inspect.ismodule(value):
                assert value.__name__ in PUBLIC_MODULES, "add it to docs/reference.rst"
            elif getattr(dsi, name, None) is value:
                names.add(name)
            else:
                names.add(f"{module.__name__.removeprefix('dsi.')}.{name}")
    return names


def members(owner):
    """The public methods, properties and fields of a class, apart from a named tuple's methods."""
    names = {*dir(owner), *inspect.get_annotations(owner)} - set(dir(tuple))
    return {name for name in names if not name.startswith("_")}


@each_page
def test_pages(page, tmp_path, monkeypatch, capsys):
    matplotlib.use("agg")
    monkeypatch.chdir(tmp_path)
    if page.name != "README.md":  # The README must work in an empty folder.
        shutil.copy(Path(dsi.__path__[0], "data", "harbour.csv"), tmp_path)
    text = page.read_text("utf-8")

    for arguments, shown in COMMAND.findall(text):
        assert main(shlex.split(arguments)) == 0
        printed = capsys.readouterr().out
        if shown:
            assert printed == shown

    # doctest would take a closing fence for a line of output.
    without_fences = text.replace("```", "")
    examples = doctest.DocTestParser().get_doctest(without_fences, {}, page.name, None, 0)
    assert doctest.DocTestRunner().run(examples).failed == 0

    if os.environ.get("DSI_KEEP_PICTURES") and page.stem in ("gallery", "hierarchy"):
        for picture in tmp_path.glob("*.png"):
            shutil.copy(picture, DOCS)


@each_page
def test_links_lead_to_files_and_headings(page):
    for path, anchor in LINK.findall(prose(page)):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor and target.suffix == ".md":
            assert anchor in anchors(target), path


@each_page
def test_pages_have_no_directive_that_github_cannot_show(page):
    assert not re.search(r"(?m)^ *(```|:::)+\{", page.read_text("utf-8"))


def test_the_list_of_public_names_is_complete():
    expected = public_names()
    for owner in (dsi.Graph, dsi.Hypergraph, dsi.Cut, dsi.Partition, dsi.Hierarchy, dsi.Verdict):
        expected.update(f"{owner.__name__}.{name}" for name in members(owner))
    assert expected - listed_names() == set()


def test_every_listed_name_exists():
    for name in listed_names():
        owner, _, member = f"dsi.{name}".rpartition(".")
        assert member in members(pkgutil.resolve_name(owner)), name


def test_an_unbuilt_checkout_says_how_to_build(tmp_path):
    compiled = shutil.ignore_patterns("*.so", "*.pyd")
    shutil.copytree(dsi.__path__[0], tmp_path / "dsi", ignore=compiled)

    # -S keeps an editable install from supplying the missing module. It also hides NumPy and the
    # other libraries, so their folders are put back by hand.
    libraries = [folder for folder in sys.path if "site-packages" in folder]
    code = f"import sys; sys.path[1:1] = {libraries}; import dsi"
    result = subprocess.run(
        [sys.executable, "-Sc", code], cwd=tmp_path, capture_output=True, text=True
    )
    assert "pip install -e ." in result.stderr
