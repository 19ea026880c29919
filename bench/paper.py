"""The paper's table of real networks, and its DSBM table and figure, beside the printed values."""

import argparse
import warnings
from functools import partial
from pathlib import Path

import numpy as np
from command import data_folder, full_or_quick, require, run_parts, say_folder_is_unused
from common import median_seconds, paper_networks

import dsi
from dsi._core import kernels
from dsi._model.cuttable import model_of
from dsi._paper.methods import HEAT

PRINTED_SWEEP = {"celegans": 0.0301, "florida": 0.0133, "blog": 0.0299, "telegram": 0.0245}
PRINTED_DSI = {"celegans": 0.0126, "florida": 0.0087, "blog": 0.0286, "telegram": 0.0209}
PRINTED_DSBM = {0.05: 0.0223, 0.1: 0.0379, 0.15: 0.0575, 0.2: 0.0657, 0.25: 0.073, 0.3: 0.0824}
PRINTED_DENSITY = 0.005  # The paper prints the DSBM's values for this density alone.

BLOCK_SIZE = 1000
DENSITIES = (0.005, 0.006, 0.008, 0.01)
ETAS = (0, 0.05, 0.1, 0.15, 0.2, 0.25, 0.3)
SAMPLES = 5
CURVES = ("sweep", "DSI from the vector", "DSI")
FIGURES = Path(__file__).parent / "out"


def networks(args: argparse.Namespace) -> None:
    graphs = list(paper_networks(args.graphs))
    if data_folder() is None:
        print("These are not the paper's networks, so its columns are empty.")

    print("| Network | Nodes | Arcs | Paper: sweep | Sweep | Paper: DSI | DSI | DSI time |")
    for name, graph in graphs:
        by_sweep = dsi.min_conductance(graph, method="sweep").conductance
        by_dsi = dsi.min_conductance(graph, method="dsi").conductance
        seconds = median_seconds(partial(dsi.min_conductance, graph, method="dsi"))
        print(
            f"| {name} | {graph.n_nodes} | {graph.n_arcs} "
            f"| {PRINTED_SWEEP.get(name, '')} | {by_sweep:.4f} "
            f"| {PRINTED_DSI.get(name, '')} | {by_dsi:.4f} | {1000 * seconds:.0f} ms |"
        )


def one_sample(density: float, eta: float, seed: int) -> list[float]:
    """The conductance for each of the curves."""
    graph = dsi.dsbm(BLOCK_SIZE, density, density, eta, rng=seed)
    # At eta = 0 no arc leaves the first block, and one strong component would be only one block.
    if eta > 0:
        graph = graph.largest_component()

    model = model_of(graph)
    vector = np.random.default_rng(seed).standard_normal(graph.n_nodes)
    kernels.heat(model.digraph, model.arc_volumes, vector, *HEAT["default"], kernels.Run())

    with warnings.catch_warnings(action="ignore"):
        cuts = [
            dsi.min_conductance(graph, rng=seed, method="sweep"),
            dsi.min_conductance(graph, rng=seed, method="dsi", init=vector),
            dsi.min_conductance(graph, rng=seed, method="dsi"),
        ]
    return [cut.conductance for cut in cuts]


def block_models(_: argparse.Namespace) -> None:
    say_folder_is_unused("it repeats the paper's experiment")
    densities = full_or_quick(DENSITIES, DENSITIES[:1])
    etas = full_or_quick(ETAS, ETAS[:2])
    seeds = range(full_or_quick(SAMPLES, 1))
    figure = require("matplotlib.figure").Figure(figsize=(13, 3.4), layout="constrained")
    figure.subplots(1, len(densities), sharey=True)

    print("| p = q | eta |", " | ".join(CURVES), "| Paper: DSI |")
    for density, axes in zip(densities, figure.axes, strict=True):
        printed = PRINTED_DSBM if density == PRINTED_DENSITY else {}
        means = []
        for eta in etas:
            samples = [one_sample(density, eta, seed) for seed in seeds]
            means.append(np.mean(samples, axis=0))
            cells = " | ".join(f"{value:.4f}" for value in means[-1])
            print(f"| {density} | {eta} | {cells} | {printed.get(eta, '')} |")
        axes.plot(etas, means, marker=".", label=CURVES)
        axes.plot(list(printed), list(printed.values()), "kx", label="the paper's DSI")
        axes.set(title=f"p = q = {density}", xlabel="η")

    figure.axes[0].set_ylabel("conductance")
    figure.axes[0].legend(frameon=False)
    FIGURES.mkdir(exist_ok=True)
    path = FIGURES / full_or_quick("dsbm.png", "dsbm-quick.png")
    figure.savefig(path, dpi=90)
    print(f"\nThe figure is in {path}")


if __name__ == "__main__":
    run_parts(argparse.ArgumentParser(description=__doc__), [networks, block_models])
