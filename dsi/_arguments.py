"""The arguments that the public functions share, in the form that the solvers take."""

import math
from collections.abc import Mapping, Sequence, Set
from itertools import islice
from typing import Any, get_args

import numpy as np

from dsi._core.types import Direction, Effort, Floats, Side
from dsi._model.checks import as_vector, check_count, check_number
from dsi._model.cuttable import Cuttable, labels_of, model_of
from dsi._runtime.cores import THREADED_SIZE, usable_cpus
from dsi._runtime.executors import pool_size
from dsi.cut import Cut
from dsi.graph import Graph

DIRECTIONS, EFFORTS = get_args(Direction), get_args(Effort)

_MAX_DEFAULT_WORKERS = 8


def as_graph(graph: Any) -> Cuttable:
    return graph if isinstance(graph, Cuttable) else Graph(graph)


def as_side(graph: Cuttable, nodes: Any) -> Side:
    mask = labels_of(graph).mask(nodes.nodes if isinstance(nodes, Cut) else nodes)
    if not mask.any() or mask.all():
        state = "holds every node" if mask.any() else "is empty"
        raise ValueError(f"the node set {state}; a cut needs nodes on both sides")
    weighty = mask[model_of(graph).digraph.vol[: graph.n_nodes] > 0]
    if not weighty.any() or weighty.all():
        raise ValueError("one side of the cut has zero volume; give each side a node with volume")
    return model_of(graph).lift(mask)


def check_helpers(executor: Any, callback: Any) -> None:
    if executor is not None and not hasattr(executor, "submit"):
        raise ValueError("executor must be a concurrent.futures.Executor or a Dask Client")
    if callback is not None and not callable(callback):
        raise TypeError(f"callback must be a function that takes the result, not {callback!r}")


def seconds(time_limit: float | None) -> float:
    return math.inf if time_limit is None else check_number("time_limit", time_limit, 0)


def worker_count(
    workers: int | None, graph: Cuttable, executor: Any = None, *, is_proof: bool = False
) -> int:
    if workers is not None:
        return check_count("workers", workers, 1)
    if executor is not None:
        return pool_size(executor) or usable_cpus()
    if model_of(graph).digraph.size < THREADED_SIZE and not is_proof:  # Small graphs can be hard.
        return 1
    return min(usable_cpus(), _MAX_DEFAULT_WORKERS)


def node_vector(graph: Cuttable, name: str, values: Any) -> Floats:
    vector = as_vector(name, labels_of(graph).in_node_order(values), graph.n_nodes)
    weighty = vector[model_of(graph).digraph.vol[: graph.n_nodes] > 0]
    if weighty.min() == weighty.max():
        raise ValueError(f"{name} is constant on the nodes with volume, so it marks no cut")
    return model_of(graph).lift_vector(vector)


def as_start(graph: Cuttable, init: Any) -> tuple[Floats | None, Side | None]:
    """`init` as a vector, and as a cut if it is one. No proper node set has n members."""
    if init is None:
        return None, None
    if isinstance(init, Mapping) and not isinstance(init, Set):
        return node_vector(graph, "init", init), None
    if isinstance(init, np.ndarray | np.generic) and init.ndim == 0:
        init = init.item()
    if hasattr(init, "__array__") or (isinstance(init, Sequence) and not isinstance(init, str)):
        first = (x for x in islice(init, 1) if not isinstance(x, tuple))  # A tuple is a label.
        sample = np.asarray(init if hasattr(init, "__array__") else list(first))
        kind = sample.dtype.kind if sample.ndim == 1 and sample.size else "O"
        is_real = kind == "f" and graph.labels.dtype != object
        if is_real or (kind in "iufc" and len(init) == graph.n_nodes):
            return node_vector(graph, "init", init), None
    side = as_side(graph, init)
    return np.where(side, 1.0, -1.0), side
