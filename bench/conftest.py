"""Gives test_speed.py the options of the other benchmarks, and prints its ratios."""

from pathlib import Path

import pytest
from command import FOLDER_HELP, OPTIONS, QUICK_HELP, full_or_quick, require
from common import suite

GENERATED_ARCS = {"1M": 10**6, "10M": 10**7}
QUICK_ARCS = {"10k": 10**4}


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.addoption("--folder", type=Path, metavar="PATH", help=FOLDER_HELP)
    parser.addoption("--quick", action="store_true", help=QUICK_HELP)


def pytest_configure(config: pytest.Config) -> None:
    OPTIONS.folder = config.getoption("folder")
    OPTIONS.quick = config.getoption("quick")
    try:
        for name in ("pytest_benchmark", "pandas", "polars"):
            require(name)
        if OPTIONS.folder is not None:
            suite()  # This reports the files that cannot be used, before pytest hides the output.
    except SystemExit as error:
        raise pytest.UsageError(str(error)) from None


def pytest_report_header() -> str:
    if OPTIONS.folder is not None:
        return f"Graphs: the files in {OPTIONS.folder}."
    return "Graphs: generated from seeds."


def pytest_generate_tests(metafunc: pytest.Metafunc) -> None:
    """The fixture `matrix` gets the name of a file of the folder, or a number of arcs."""
    if OPTIONS.folder is not None:
        sources = {case.name: case.name for case in suite()}
    else:
        sources = full_or_quick(GENERATED_ARCS, QUICK_ARCS)
    metafunc.parametrize(
        "matrix", list(sources.values()), ids=list(sources), indirect=True, scope="module"
    )


def pytest_terminal_summary(
    terminalreporter: pytest.TerminalReporter, config: pytest.Config
) -> None:
    terminalreporter.section("ratios to the peer")
    for result in config._benchmarksession.benchmarks:
        terminalreporter.line(f"{result.name:40} {result.extra_info['ratio']:.2f}")
