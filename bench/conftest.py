from typing import Any


def pytest_terminal_summary(terminalreporter: Any, config: Any) -> None:
    terminalreporter.section("ratios to the peer")
    for result in config._benchmarksession.benchmarks:
        terminalreporter.line(f"{result.name:40} {result.extra_info['ratio']:.2f}")
