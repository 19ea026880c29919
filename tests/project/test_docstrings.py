"""Every public name has a full docstring, and all examples run and pass mypy."""

import doctest
import importlib
import inspect
import os
import pkgutil
import re
import subprocess
import sys
from pathlib import Path

import matplotlib
import pytest
from matplotlib import pyplot

import dsi
import dsi.sklearn

TOP = Path(__file__).parents[2]
PAGES = [TOP / "README.md", *sorted((TOP / "docs").glob("*.md"))]
MODULES = [dsi, dsi.continuous, dsi.io, dsi.messages, dsi.plot, dsi.sklearn, dsi.submodular]


def own_members(cls):
    """The public methods and properties that dsi defines, inherited ones included."""
    for base in cls.__mro__:
        if base.__module__.partition(".")[0] != "dsi":
            continue
        for name in vars(base):
            member = getattr(cls, name, None)
            is_code = inspect.isroutine(member) or isinstance(member, property)
            if is_code and not name.startswith("_"):
                yield name, member


def public_objects():
    """Each public function, class, method and property, by its full name."""
    found = {}
    for module in MODULES:
        for name in module.__all__:
            value = getattr(module, name)
            if not callable(value) or value in found.values():
                continue
            full_name = f"{module.__name__}.{name}"
            found[full_name] = value
            if inspect.isclass(value):
                for member_name, member in own_members(value):
                    found[f"{full_name}.{member_name}"] = member
    return found


PUBLIC = public_objects()
CALLABLES = [name for name, value in PUBLIC.items() if callable(value)]


def docstring(name):
    """Unlike inspect.getdoc, this does not borrow the docstring of a base class."""
    return inspect.cleandoc(PUBLIC[name].__doc__ or "")


def sections(name):
    """The text under each underlined heading."""
    _, *pieces = re.split(r"(?m)^(\w[\w ]*)\n-{3,}\n", docstring(name))
    return dict(zip(pieces[::2], pieces[1::2], strict=True))


def described(section):
    """The types of the entries of the form `name : type` that have a description below them."""
    return dict(re.findall(r"(?m)^\**(\w+) : (.+)\n +\S", section))


def parameters(value):
    if inspect.isclass(value) and issubclass(value, Warning):
        return {}
    found = dict(inspect.signature(value).parameters)
    found.pop("self", None)
    return found


def example_code(text):
    examples = doctest.DocTestParser().get_examples(text)
    return "".join(example.source for example in examples)


@pytest.mark.parametrize("name", PUBLIC)
def test_a_docstring_opens_with_a_summary_line(name):
    summary = docstring(name).split("\n\n")[0]
    assert summary.endswith(".")
    assert "\n" not in summary


@pytest.mark.parametrize("name", CALLABLES)
def test_each_parameter_is_described(name):
    found = sections(name)
    expected = parameters(PUBLIC[name])
    if "Parameters" not in found:  # A result, such as Cut, describes its fields instead.
        assert list(described(found.get("Attributes", ""))) == list(expected)
        return

    types = described(found["Parameters"])
    assert list(types) == list(expected)
    for parameter in expected.values():
        has_default = parameter.default is not parameter.empty
        says_so = re.search(r", (optional|default)\b", types[parameter.name]) is not None
        assert says_so == has_default, parameter.name


@pytest.mark.parametrize("name", [name for name in CALLABLES if not inspect.isclass(PUBLIC[name])])
def test_a_result_is_described(name):
    has_result = inspect.signature(PUBLIC[name]).return_annotation is not None
    assert ("Returns" in sections(name)) == has_result


@pytest.fixture
def run_example(tmp_path_factory, monkeypatch):
    """Runs a doctest in an empty folder."""
    matplotlib.use("agg")

    def run(test):
        monkeypatch.chdir(tmp_path_factory.mktemp("example"))
        assert doctest.DocTestRunner().run(test).failed == 0
        pyplot.close("all")

    return run


@pytest.mark.parametrize("name", CALLABLES)
def test_the_example_runs_with_only_its_own_imports(name, run_example):
    text = sections(name).get("Examples", "")
    assert example_code(text).startswith(("import ", "from "))
    run_example(doctest.DocTestParser().get_doctest(text, {}, name, None, 0))


def test_the_examples_of_private_names_run(run_example):
    public_docstrings = {value.__doc__ for value in PUBLIC.values()}
    for module in pkgutil.walk_packages(dsi.__path__, "dsi."):
        if module.name == "dsi.__main__":
            continue
        for test in doctest.DocTestFinder().find(importlib.import_module(module.name)):
            if test.examples and test.docstring not in public_docstrings:
                run_example(test)


@pytest.mark.long
def test_the_examples_pass_mypy(tmp_path):
    pytest.importorskip("mypy")
    texts = {name: docstring(name) for name in CALLABLES}
    for page in PAGES:
        texts[page.name] = page.read_text("utf-8").replace("```", "")
    for number, (name, text) in enumerate(texts.items()):
        # The number keeps `Cut` and `cut` apart where file names ignore case.
        module_name = re.sub(r"\W", "_", f"{name}_{number}")
        (tmp_path / f"{module_name}.py").write_text(example_code(text), "utf-8")

    # These are a user's settings: not strict, and silent about the insides of libraries.
    command = [sys.executable, "-m", "mypy", "--config-file=", "--pretty", "."]
    command += ["--ignore-missing-imports", "--follow-imports=silent"]
    environment = os.environ | {"MYPYPATH": str(TOP)}
    result = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr


def listed_by_hypergraph(opening):
    """The names in the paragraph of Hypergraph's docstring that starts with these words."""
    paragraphs = sections("dsi.Hypergraph")["Notes"].split("\n\n")
    (paragraph,) = [text for text in paragraphs if text.startswith(opening)]
    return {f"dsi.{name}" for name in re.findall(r"`([\w.]+)`", paragraph)}


def test_hypergraph_lists_what_takes_it_and_what_refuses_it(tmp_path):
    hypergraph = dsi.Hypergraph([[0, 1, 2], [2, 3], [3, 4, 5]])
    cut = dsi.min_conductance(hypergraph, method="exact", certificate=tmp_path / "proof")
    partition = dsi.measure_partition(dsi.dsbm(3, 1, 1, 0.5), [0, 0, 0, 1, 1, 1])
    arguments = {
        "graph": hypergraph,
        "data": hypergraph,
        "P": hypergraph,
        "assignment": partition,
        "ax": matplotlib.figure.Figure().subplots(),
        "count": 2,
        "cut": cut,
        "cuts": [cut],
        "nodes": [0],
        "partition": partition,
        "path": tmp_path / "proof",
        "phi": 0.1,
        "positions": [(node, node) for node in range(6)],
        "result": cut,
        "scores": range(6),
        "seeds": [0],
        "x": range(6),
    }

    takers = set()
    refusers = set()
    for name in CALLABLES:
        wanted = parameters(PUBLIC[name]).keys() & arguments.keys()
        if wanted.isdisjoint({"graph", "data", "P"}) or name == "dsi.Hierarchy":
            continue
        try:
            PUBLIC[name](**{key: arguments[key] for key in wanted})
            takers.add(name)
        except TypeError as error:
            assert "hypergraph" in str(error).lower()
            refusers.add(name)
    assert takers == listed_by_hypergraph("These take")
    assert refusers == listed_by_hypergraph("These refuse")
