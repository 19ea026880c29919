"""The paper's table of real networks, and its DSBM table and figure, beside the printed values."""

import warnings
from functools import partial
from pathlib import Path

import numpy as np
from common import NETWORKS, data_folder, median_seconds
from matplotlib.figure import Figure

import dsi
from dsi._core import kernels
from dsi._model.cuttable import model_of
from dsi._paper.methods import HEAT

PRINTED = {  # DSI and sweep
    "celegans": (0.0126, 0.0301),
    "florida": (0.0087, 0.0133),
    "blog": (0.0286, 0.0299),
    "telegram": (0.0209, 0.0245),
}
PRINTED_DSBM = {0.05: 0.0223, 0.1: 0.0379, 0.15: 0.0575, 0.2: 0.0657, 0.25: 0.073, 0.3: 0.0824}
DENSITIES = (0.005, 0.006, 0.008, 0.01)
ETAS = (0, 0.05, 0.1, 0.15, 0.2, 0.25, 0.3)
CURVES = ("sweep", "DSI from the vector", "DSI")
SAMPLES = 5


def real_networks() -> None:
    print("| Network | Nodes | Arcs | Paper: sweep | Sweep | Paper: DSI | DSI | DSI time |")
    for name in NETWORKS:
        graph = dsi.read_graph(data_folder() / f"paper-networks/{name}.csv").largest_component()
        sweep, ours = (dsi.min_conductance(graph, method=m).conductance for m in ("sweep", "dsi"))
        seconds = median_seconds(partial(dsi.min_conductance, graph, method="dsi"))
        print(
            f"| {name} | {graph.n_nodes} | {graph.n_arcs} | {PRINTED[name][1]} | {sweep:.4f} "
            f"| {PRINTED[name][0]} | {ours:.4f} | {1000 * seconds:.0f} ms |"
        )


def one_sample(p: float, eta: float, seed: int) -> list[float]:
    graph = dsi.dsbm(1000, p, p, eta, rng=seed)
    # At eta = 0 no arc leaves the first block, and one strong component would be only one block.
    graph = graph.largest_component() if eta else graph
    vector = np.random.default_rng(seed).standard_normal(graph.n_nodes)
    kernels.heat(
        model_of(graph).digraph,
        model_of(graph).arc_volumes,
        vector,
        *HEAT["default"],
        kernels.Run(),
    )
    runs = ({"method": "sweep"}, {"method": "dsi", "init": vector}, {"method": "dsi"})
    with warnings.catch_warnings(action="ignore"):
        return [dsi.min_conductance(graph, rng=seed, **options).conductance for options in runs]


def block_models() -> None:
    figure = Figure(figsize=(13, 3.4), layout="constrained")
    print("\n| p = q | eta |", " | ".join(CURVES), "| Paper: DSI |")
    for p, ax in zip(DENSITIES, figure.subplots(1, len(DENSITIES), sharey=True), strict=True):
        printed = PRINTED_DSBM if p == DENSITIES[0] else {}
        means = [np.mean([one_sample(p, eta, k) for k in range(SAMPLES)], axis=0) for eta in ETAS]
        for eta, row in zip(ETAS, means, strict=True):
            cells = " | ".join(f"{value:.4f}" for value in row)
            print(f"| {p} | {eta} | {cells} | {printed.get(eta, '')} |")
        ax.plot(ETAS, means, marker=".", label=CURVES)
        ax.plot(list(printed), list(printed.values()), "kx", label="the paper's DSI")
        ax.set(title=f"p = q = {p}", xlabel="η")
    figure.axes[0].set_ylabel("conductance")
    figure.axes[0].legend(frameon=False)
    path = Path(__file__).parent / "out" / "dsbm.png"
    path.parent.mkdir(exist_ok=True)
    figure.savefig(path, dpi=90)
    print(f"\nThe figure is in {path}")


if __name__ == "__main__":
    real_networks()
    block_models()
