"""The time to a proof, against HiGHS on the one-direction model. Both start from nothing but the
sweep's cut; HiGHS gets it for free."""

import argparse
import sys
from pathlib import Path

from common import NETWORKS, data_folder, timed

import dsi

sys.path.append(str(Path(__file__).parent.parent / "tests"))
from milp import least_conductance


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=120, help="the limit for each solver")
    limit = parser.parse_args().seconds
    folder = data_folder() / "paper-networks"
    graphs = {name: dsi.read_graph(folder / f"{name}.csv") for name in NETWORKS}
    graphs |= {f"DSBM {k / 20}": dsi.dsbm(1000, 0.005, 0.005, k / 20) for k in range(1, 7)}
    print("| Graph | HiGHS | Seconds | exact | Bound | Seconds | Faster |")
    for name, whole in graphs.items():
        graph = whole.largest_component()
        cut, ours = timed(dsi.min_conductance, graph, method="exact", time_limit=limit)
        start = dsi.min_conductance(graph, method="sweep").conductance
        (value, proved), theirs = timed(least_conductance, graph, start, time_limit=limit)
        faster = f"{theirs / ours:,.0f}x" if proved and cut.optimal else ""
        print(
            f"| {name} | {value:.4f}{' proved' * proved} | {theirs:.1f} | {cut.conductance:.4f}"
            f"{' proved' * cut.optimal} | {cut.lower_bound:.4f} | {ours:.3f} | {faster} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
