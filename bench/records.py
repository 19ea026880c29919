"""The default call against other people's best bisections. Every node weighs 1."""

import argparse
import csv

import numpy as np
import scipy.sparse as sp
from common import data_folder, geometric_mean, timed

import dsi


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=3)
    seeds, folder, ratios = range(parser.parse_args().seeds), data_folder() / "records", []
    with open(folder / "records.tsv") as table:
        rows = list(csv.DictReader(table, delimiter="\t"))
    for row in rows:
        matrix, balance = sp.load_npz(folder / f"{row['name']}.npz"), float(row["min_balance"])
        ones = np.ones(matrix.shape[0])
        if row["kind"] == "graph":
            graph = dsi.Graph(matrix, directed=False, node_weights=ones)
        else:
            graph = dsi.Hypergraph.from_incidence(matrix, node_weights=ones)
        runs = [timed(dsi.min_conductance, graph, min_balance=balance, rng=k) for k in seeds]
        found = [x.conductance * int(row["smaller_side"]) / int(row["cut"]) for x, _ in runs]
        ratios += found
        print(
            f"{row['name']:10} {balance:.2f}", *(f"{x:.3f}" for x in found), f"{runs[0][1]:.1f} s"
        )
    print(f"quality {geometric_mean(ratios):.4f}, worst {max(ratios):.3f}")


if __name__ == "__main__":
    main()
