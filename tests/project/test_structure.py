"""The layers of docs/architecture.md, and the build."""

import ast
import runpy
import sysconfig
from pathlib import Path

import pytest

import dsi
import dsi.io

TOP = Path(__file__).parents[2]
PACKAGE = Path(dsi.__path__[0])
# From the bottom up. The public functions, at the top of the package, are "".
LAYERS = [
    {"messages", "checker"},
    {"_core"},
    {"_model"},
    {"_runtime"},
    {"_markov"},
    {"_paper"},
    {"_bounds"},
    {"_cuts"},
    {"_parts"},
    {"io"},
    {"io/tables"},
    {"io/parsing"},
    {"io/objects"},
    {"io/formats"},
    {"graph", "hypergraph", "cut", "partition", "hierarchies"},
    {"_api"},
    {"", "_drawing"},
    {"cli"},
]
MODULES = {
    path.relative_to(PACKAGE): ast.parse(path.read_text("utf-8"))
    for path in PACKAGE.rglob("*.py")
    if path.name != "__main__.py"
}


def layer(parts):
    parts = [part.removesuffix(".py") for part in parts]
    for name in ("/".join(parts[:2]), parts[0], ""):
        for height, names in enumerate(LAYERS):
            if name in names:
                return height


def imports(tree):
    """Each imported name of the package, as its parts after "dsi"."""
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom) and node.module.split(".")[0] == "dsi":
            yield from ([*node.module.split(".")[1:], alias.name] for alias in node.names)


def is_private(name):
    return name.startswith("_") and not name.endswith("__")


def test_imports_point_down():
    for path, tree in MODULES.items():
        if path != Path("io/__init__.py"):  # It publishes the names of the formats.
            assert [x for x in imports(tree) if layer(x) > layer(path.parts)] == [], path


def test_the_command_uses_the_public_names_alone():
    public = [[name] for name in dsi.__all__] + [["io", name] for name in dsi.io.__all__]
    public += [["messages", name] for name in dsi.messages.__all__]
    for path, tree in MODULES.items():
        if path.parts[0] == "cli":
            assert [x for x in imports(tree) if x[0] != "cli" and x not in public] == [], path


def test_only_public_modules_are_at_the_top():
    assert [path for path in MODULES if len(path.parts) == 1 and is_private(path.stem)] == []


def test_only_the_best_answer_writes_what_is_proved():
    for path, tree in MODULES.items():
        stores = [x for x in ast.walk(tree) if isinstance(getattr(x, "ctx", None), ast.Store)]
        written = {node.attr.lstrip("_") for node in stores if isinstance(node, ast.Attribute)}
        expected = {"optimal", "lower_bound"} if path == Path("_runtime/best.py") else set()
        assert written & {"optimal", "lower_bound"} == expected, path


def test_no_private_name_crosses_a_module():
    for path, tree in MODULES.items():
        nodes = list(ast.walk(tree))
        own = {node.name for node in nodes if isinstance(node, ast.FunctionDef)}
        own |= {node.id for node in nodes if isinstance(node, ast.Name)}
        attributes = [node for node in nodes if isinstance(node, ast.Attribute)]
        own |= {node.attr for node in attributes if isinstance(node.ctx, ast.Store)}
        foreign = {node.attr for node in attributes if is_private(node.attr)} - own
        assert foreign <= {"_getframe", "_replace", "_asdict"}, path
        assert not [x for x in imports(tree) if is_private(x[-1]) and x != ["_core", "_kernels"]]


@pytest.mark.parametrize("free_threaded", [0, 1])
def test_the_stable_abi_is_asked_for_only_where_there_is_one(monkeypatch, free_threaded):
    build = pytest.importorskip("Cython.Build")
    setuptools, asked, real = pytest.importorskip("setuptools"), {}, sysconfig.get_config_var

    def config(name):
        return free_threaded if name == "Py_GIL_DISABLED" else real(name)

    monkeypatch.setattr(sysconfig, "get_config_var", config)
    monkeypatch.setattr(build, "cythonize", lambda extensions, **_: extensions)
    monkeypatch.setattr(setuptools, "setup", asked.update)
    runpy.run_path(str(TOP / "setup.py"))
    (extension,) = asked["ext_modules"]
    signs = extension.py_limited_api, extension.define_macros, asked["options"]
    assert list(map(bool, signs)) == [not free_threaded] * 3
