"""Totals in the margins of a table are known by their sums, and no true node is taken for them."""

import warnings

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import dsi


def trips(rng, n):
    names = [f"zone {k}" for k in range(n)]
    return pd.DataFrame(rng.lognormal(5, 1, (n, n)) * (1 - np.eye(n)), names, names)


def with_totals(table, row, column):
    table = table.assign(**{column: table.sum(axis=1)})
    table.loc[row] = table.sum()
    return table


ROUNDINGS = {
    "whole": lambda table: table.round(),
    "tens": lambda table: table.round(-1),
    "fives": lambda table: (table / 5).round() * 5,
    "percentages": lambda table: (100 * table / table.max(axis=None)).round(2),
    "three digits": lambda table: table.apply(lambda x: x.map("{:.3g}".format).astype(float)),
}
LAYOUTS = {
    "last": lambda table: table,
    "first": lambda table: table.iloc[::-1, ::-1],
    "sorted": lambda table: table.iloc[[0, -1, *range(1, len(table) - 1)]],
    "blank corner": lambda table: table.mask(table == table.max(axis=None)),
    "with targets": lambda table: table.assign(Goal=table.iloc[::-1, 0].to_numpy() + 1),
}


@pytest.mark.parametrize("rounding", ROUNDINGS)
@pytest.mark.parametrize("layout", LAYOUTS)
def test_rounded_totals_of_any_name_are_left_out(rng, read, rounding, layout):
    for n, names in ((3, ("Yhteensä", "Yhteensä")), (6, ("Attracted", "Produced")), (30, "ΣΣ")):
        table = LAYOUTS[layout](ROUNDINGS[rounding](with_totals(trips(rng, n), *names)))
        zones = [f"zone {k}" for k in range(n)]
        for make in (lambda x: read(x.to_csv()), dsi.Graph):
            with pytest.warns(dsi.InputWarning, match=f"{names[0]!r}.* holds totals"):
                graph = make(table)
            assert sorted(graph.labels) == sorted(zones)
            assert graph.to_scipy().sum() == pytest.approx(table.loc[zones, zones].sum(axis=None))


def test_shares_after_the_totals_go_with_them(read):
    rows = [",N,S,E,In,Share", "N,0,12,7,19,33%", "S,9,0,14,23,40%", "E,5,11,0,16,28%"]
    rows += ["Out,14,23,21,58,100%", "Share,24%,40%,36%,100%,"]
    with pytest.warns(dsi.InputWarning, match="nor is 'Share'"):
        assert read("\n".join(rows)).labels.tolist() == [*"NSE"]


def test_a_function_called_sum_stays_a_node(read):
    assert read(",add,sum,mul\nadd,0,1,2\nsum,3,0,9\nmul,5,6,0\n").n_nodes == 3


def test_a_hub_that_is_not_quite_the_sum_stays_a_node(rng, read):
    table = with_totals(trips(rng, 5), "Capital", "Capital").round()
    table.loc["Capital", "zone 1"] += 9
    table.loc["zone 2", "Capital"] += 9
    assert read(table.to_csv()).n_nodes == 6

    windmill = nx.to_pandas_adjacency(nx.relabel_nodes(nx.windmill_graph(3, 3), "n{}".format))
    for table in (windmill, windmill.mask(np.eye(7, dtype=bool))):
        assert read(table.to_csv(), directed=False).n_nodes == 7


def test_small_random_matrices_lose_no_node(rng):
    for _ in range(1000):
        names = list("abcdefg"[: rng.integers(4, 8)])
        counts = rng.poisson(rng.choice([0.5, 1, 3]), (len(names), len(names))) + np.eye(
            len(names), k=1
        )
        assert dsi.Graph(pd.DataFrame(counts, names, names), directed=True).n_nodes == len(names)


@pytest.mark.parametrize("left_out", [[], [("All", "All")]])
def test_totals_in_a_list_of_arcs_get_a_warning(rng, read, left_out):
    arcs = with_totals(trips(rng, 5), "All", "All").round().stack().drop(left_out)
    text = arcs[arcs > 0].rename_axis(["from", "to"]).rename("weight").to_csv()
    with pytest.warns(dsi.InputWarning, match="'All' weigh as much as all others"):
        read(text)
    with warnings.catch_warnings(action="error"):
        read("".join(line for line in text.splitlines(True) if "All" not in line))
