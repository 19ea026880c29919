"""The arguments that the public functions share, in the form that the solvers take."""

import math
import os
from collections.abc import Mapping, Sequence, Set
from concurrent.futures import Executor
from functools import lru_cache
from itertools import islice
from typing import Any

import numpy as np

from dsi._checks import as_vector, check_count, check_number
from dsi._types import Floats, Side
from dsi.cut import Cut
from dsi.graph import Cuttable, Graph

DIRECTIONS = ("both", "out", "in")
EFFORTS = ("fast", "default", "strong")

_THREADED_SIZE = 15_000  # on smaller graphs a thread costs more than it saves
_MOST_DEFAULT_WORKERS = 8


def as_graph(graph: Any) -> Cuttable:
    return graph if isinstance(graph, Cuttable) else Graph(graph)


def as_side(graph: Cuttable, nodes: Any) -> Side:
    mask = graph._labels.mask(nodes.nodes if isinstance(nodes, Cut) else nodes)
    if not mask.any() or mask.all():
        state = "holds every node" if mask.any() else "is empty"
        raise ValueError(f"the node set {state}; a cut needs nodes on both sides")
    weighty = mask[graph._model.net.vol[: graph.n_nodes] > 0]
    if not weighty.any() or weighty.all():
        raise ValueError("one side of the cut has zero volume; give each side a node with volume")
    return graph._model.lift(mask)


def seconds(time_limit: float | None) -> float:
    return math.inf if time_limit is None else check_number("time_limit", time_limit, 0)


def worker_count(workers: int | None, graph: Cuttable, executor: Executor | None = None) -> int:
    if workers is not None:
        return check_count("workers", workers, 1)
    if executor is not None:
        # Executors have no public size, but the standard library's keep this attribute.
        return int(getattr(executor, "_max_workers", None) or _cores())
    return 1 if graph._model.net.size < _THREADED_SIZE else min(_cores(), _MOST_DEFAULT_WORKERS)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def as_seed(rng: Any) -> int:
    """One draw from `numpy.random.default_rng(rng)`."""
    return _remembered_draw(rng) if type(rng) is int else _draw(rng)


def _draw(rng: Any) -> int:
    return int(np.random.default_rng(rng).integers(2**63))


_remembered_draw = lru_cache(_draw)  # a new generator costs a tenth of a small solve


def node_vector(graph: Cuttable, name: str, values: Any) -> Floats:
    vector = as_vector(name, graph._labels.in_node_order(values), graph.n_nodes)
    weighty = vector[graph._model.net.vol[: graph.n_nodes] > 0]
    if weighty.min() == weighty.max():
        raise ValueError(f"{name} is constant on the nodes with volume, so it marks no cut")
    return graph._model.lift_vector(vector)


def as_start(graph: Cuttable, init: Any) -> tuple[Floats | None, Side | None]:
    """`init` as a vector, and as a cut if it is one. No proper node set has n members."""
    if init is None:
        return None, None
    if isinstance(init, Mapping) and not isinstance(init, Set):
        return node_vector(graph, "init", init), None
    if hasattr(init, "__array__") or (isinstance(init, Sequence) and not isinstance(init, str)):
        sample = np.asarray(init if hasattr(init, "__array__") else list(islice(init, 1)))
        kind = sample.dtype.kind if sample.ndim == 1 and sample.size else "O"
        is_real = kind == "f" and graph.labels.dtype != object
        if is_real or (kind in "iufc" and len(init) == graph.n_nodes):
            return node_vector(graph, "init", init), None
    side = as_side(graph, init)
    return np.where(side, 1.0, -1.0), side
