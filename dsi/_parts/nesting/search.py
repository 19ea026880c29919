"""Growing a tree: first over the graph's own clusters, and then inside each of them."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial

import numpy as np

from dsi._core import kernels
from dsi._core.steps import PartsStep
from dsi._core.types import Array, Effort, Status
from dsi._model.model import Model
from dsi._parts.grouping import Grouping
from dsi._parts.nesting.halving import halve_clusters, halve_nodes
from dsi._parts.nesting.presets import HALVING, INSIDE_CLUSTERS
from dsi._parts.nesting.ranking import rank_splits
from dsi._parts.nesting.tree import Tree
from dsi._parts.splitter import Piece, Splitter
from dsi._runtime.scheduler import Scheduler


def nest_clusters(
    model: Model,
    cluster: Array,
    effort: Effort,
    scheduler: Scheduler,
    report: Callable[[Tree], bool] | None,
) -> tuple[Tree, Status]:
    """A tree in which the given clusters are a level. `report` sees a draft, and may end there."""
    nodes = Grouping.of_model(model)
    splitter = Splitter(nodes.graph)
    k = int(cluster.max()) + 1
    pieces = _split_into_clusters(splitter, nodes, cluster, scheduler)
    if report is not None:
        draft = rank_splits(model, splitter.row.copy(), splitter.split_sizes, k)
        if report(draft):
            return draft, "stopped"

    # The large clusters go first, so that the small ones fill the gaps between the threads.
    pieces = sorted((piece for piece in pieces if piece.size > 1), key=lambda piece: -piece.size)
    step = INSIDE_CLUSTERS[effort]
    tasks = [partial(_split_to_nodes, splitter.subgraph(piece), step) for piece in pieces]
    with suppress(kernels.OutOfTime), scheduler.run_all(tasks) as answers:
        for piece, inner in zip(pieces, answers, strict=True):
            if inner is not None:
                splitter.finish(piece, inner.row, inner.split_sizes)
    is_complete = splitter.split_sizes.all()
    tree = rank_splits(model, splitter.row, splitter.split_sizes, k)
    return tree, "finished" if is_complete else "time_limit"


def _split_into_clusters(
    splitter: Splitter, nodes: Grouping, cluster: Array, scheduler: Scheduler
) -> list[Piece]:
    """Returns a piece for each cluster. This ignores the clock, as their graph is tiny."""
    above = Splitter(nodes.merged(cluster).graph)
    run = kernels.Run(scheduler.seeds.next())

    def halve(piece: Piece) -> Array | None:
        return None if piece.size == 1 else halve_clusters(above.subgraph(piece), run)

    for _ in above.recurse(halve, should_stop=lambda: False):
        pass

    splitter.split(splitter.waiting.pop(), np.argsort(above.row)[cluster])
    # From here on only the order of the sizes matters. Adding n keeps that of the splits between
    # the clusters, and puts them above all those inside.
    splitter.split_sizes[splitter.split_sizes > 0] = nodes.count + above.split_sizes
    return splitter.waiting


def _split_to_nodes(g: kernels.Digraph, step: PartsStep, run: kernels.Run) -> Iterator[Splitter]:
    """A task that splits one cluster. Its answer is there early, and goes on growing."""
    splitter = Splitter(g)

    def halve(piece: Piece) -> Array | None:
        if piece.size == 1:
            return None
        subgraph = splitter.subgraph(piece)
        if piece.size <= HALVING.linked_nodes:
            splitter.finish(piece, *kernels.link_nodes(subgraph, run))
            return None
        if piece.is_stubborn:
            # The volume lies in few nodes, so the split counts nodes instead.
            subgraph = subgraph.with_volumes(np.ones(piece.size))
        return halve_nodes(subgraph, step, run)

    for _ in splitter.recurse(halve, should_stop=lambda: False):
        yield splitter
