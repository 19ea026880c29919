"""Every benchmark runs without the reference data, on generated graphs and on a user's folder."""

import importlib.util
import os
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import dsi

BENCH = Path(__file__).parents[2] / "bench"
LIBRARIES = (
    "igraph",
    "kaminpar",
    "matplotlib",
    "mtkahypar",
    "networkit",
    "networkx",
    "pandas",
    "polars",
    "pymetis",
    "pytest_benchmark",
    "sklearn",
    "sknetwork",
)
MISSING = [name for name in LIBRARIES if importlib.util.find_spec(name) is None]

pytestmark = [
    pytest.mark.long,
    pytest.mark.skipif(not BENCH.is_dir(), reason="bench/ is only in the repository"),
    pytest.mark.skipif(bool(MISSING), reason=f"the extra 'bench' has {', '.join(MISSING)}"),
    pytest.mark.skipif(sys.platform != "linux", reason="the benchmarks read /proc"),
]

# For each script, a pattern that each of its parts prints.
PATTERNS = {
    "suite.py": ["dsi's own best, not a record", r"strong +quality \d", r"set aside +quality \d"],
    "bottlenecks.py": [r"all: .* of 15 proved"],
    "bound_ablation.py": ["no thinning +bound", "no spectral bound +bound", "no balls +bound"],
    "records.py": ["dsi's own best, not a record", r"circuit +0\.40", r"quality \d"],
    "highs.py": [r"\| food-web \| 0\.\d+", r"\| DSBM"],
    "paper.py": ["not the paper's networks", r"\| 0\.005 \| 0\.05 \|.* 0\.0223 \|"],
    "peers.py": [r"\| KaMinPar \+ MQI \| \d", r"\| without top-ups \| \d"],
    "proofs.py": [
        r"small graphs: \d of 3",
        "known optima: ",
        "min_balance=0: ",
        r"min_balance=0\.2: ",
        r"other fields: \d of 1",
        r"a tenth of the best known: \w",
        r"lift-\w+ \(aside\)",
        "optima verified",
    ],
    "beyond.py": ["Mt-KaHyPar quality"],
    "local.py": ["at most 0 nodes wrong", r"ours / Nibble: \d", "mean F1", r"/ capped: \d"],
    "layers.py": ["Hermitian", r"mean, set aside +\d", "and 0 at random", r"ratio \d"],
    "clusters.py": [
        "x METIS, 3 runs",
        "Leiden +at or below it",
        "of 3 are met",
        r"Infomap .* set aside",
        "two seeds agree",
        "9 of 9 random graphs",
        "on one worker",
        "B an arc",
        "of the volume",
        "times the last",
        "24 nodes: ",
        r"mean +moved \d",
        r"mean +Rand index \d",
        "x Paris; the highest",
        "levels recovered",
    ],
    "scale.py": [
        r"planted 0\.\d",
        "products",
        r"citations: \d+ B an arc",
        r"dag +default .* 1\.0000 of the optimum",
        "sweep +time limit",
        r"bounds: \d",
        "with identical cuts",
    ],
    "reading.py": ["arcs from a frame", "x igraph", "wells: "],
}


def python(*arguments):
    environment = os.environ | {"PYTHONPATH": str(Path(dsi.__file__).parents[1])}
    environment.pop("DSI_DATA", None)
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(command, cwd=BENCH, env=environment, capture_output=True, text=True)


def output_of(*arguments):
    result = python(*arguments)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


@pytest.fixture(scope="module")
def quick_runs():
    """Two scripts run at a time, since each spends most of its time on imports."""
    with ThreadPoolExecutor(2) as pool:
        yield {script: pool.submit(output_of, script, "--quick") for script in PATTERNS}
        pool.shutdown(cancel_futures=True)


@pytest.mark.parametrize("script", PATTERNS)
def test_a_script_runs_on_generated_graphs(quick_runs, script):
    output = quick_runs[script].result()
    assert output.startswith("Graphs: generated from seeds")
    for pattern in PATTERNS[script]:
        assert re.search(pattern, output), pattern


def test_the_kernels_run_on_generated_graphs():
    output = output_of("-m", "pytest", "test_speed.py", "--quick", "-p", "no:cacheprovider")
    assert "Graphs: generated from seeds" in output
    assert "8 passed" in output


def test_a_folder_gives_the_graphs_that_can_be_used(tmp_path):
    ring = [f"{node} {(node + 1) % 12}\n" for node in range(12)]
    (tmp_path / "ring.txt").write_text("".join(ring) + "0 99\n")
    (tmp_path / "path.txt").write_text("".join(ring[:-1]))
    (tmp_path / "pair.txt").write_text("0 1\n1 0\n")
    (tmp_path / "blank.txt").write_text("")

    result = python("suite.py", "default", "--verbose", "--folder", tmp_path)
    assert result.stdout.startswith(f"Graphs: the files in {tmp_path}")
    assert re.search(r"ring\.txt +default +1\.0000", result.stdout)
    assert re.search(r"path\.txt +default +1\.0000", result.stdout)
    assert "ring.txt: using the largest strong component, with 12 of 13 nodes" in result.stderr
    assert "pair.txt: skipped" in result.stderr
    assert "blank.txt: skipped" in result.stderr


def test_a_folder_without_graphs_is_refused(tmp_path):
    result = python("bottlenecks.py", "--folder", tmp_path)
    assert result.returncode == 1
    assert "holds no graph" in result.stderr


def test_a_missing_peer_names_the_extra():
    result = python(
        "-c", "import sys, suite; sys.modules['pymetis'] = None; suite.main()", "--quick"
    )
    assert result.returncode == 1
    assert "needs pymetis" in result.stderr
    assert ".[bench]" in result.stderr
