"""The manual's recipe for AnnData, as it stands there."""

import re
from pathlib import Path

import numpy as np
import pytest

import dsi


@pytest.mark.filterwarnings("ignore")  # Scanpy and its libraries warn of each other.
def test_the_recipe_serves_the_marker_plots_of_scanpy(rng):
    scanpy = pytest.importorskip("scanpy")
    page = (Path(__file__).parents[2] / "docs" / "clusters.md").read_text("utf-8")
    truth = np.repeat([0, 1, 2], [200, 100, 30])
    counts = rng.poisson(1 + 8 * (np.arange(30) % 3 == truth[:, None]))
    adata = scanpy.AnnData(np.log1p(counts))
    scanpy.pp.neighbors(adata, use_rep="X")
    exec(re.search(r"```python\n(.*?)```", page, re.S)[1], {"dsi": dsi, "adata": adata})
    assert adata.obs["cluster"].tolist() == list(map(str, truth))
    scanpy.tl.rank_genes_groups(adata, "cluster")
    assert int(adata.uns["rank_genes_groups"]["names"]["2"][0]) % 3 == 2
    assert scanpy.pl.rank_genes_groups_dotplot(adata, n_genes=2, show=False)
