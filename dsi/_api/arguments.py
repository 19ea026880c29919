"""The arguments that the public functions share, in the form that the solvers take."""

import math
import os
from collections.abc import Mapping, Sequence, Set
from itertools import islice
from typing import Any, get_args

import numpy as np

from dsi._core.types import Direction, Effort, Floats, Method, Side
from dsi._cuts.solver import Solver, Start
from dsi._model.arithmetic import MAX_SUM
from dsi._model.checks import as_vector, check_choice, check_count, check_number
from dsi._model.cuttable import Cuttable, labels_of, model_of
from dsi._model.problem import Problem
from dsi._runtime.cores import THREADED_SIZE, usable_cpus
from dsi._runtime.executors import as_executor, pool_size
from dsi._runtime.seeds import draw_seed
from dsi.cut import Cut
from dsi.graph import Graph

DIRECTIONS, EFFORTS = get_args(Direction), get_args(Effort)

_MAX_DEFAULT_WORKERS = 8


def as_graph(graph: Any) -> Cuttable:
    return graph if isinstance(graph, Cuttable) else Graph(graph)


def as_problem(graph: Cuttable, direction: Direction, min_balance: float) -> Problem:
    check_choice("direction", direction, DIRECTIONS)
    return Problem.ask(model_of(graph), direction, check_number("min_balance", min_balance, 0, 0.5))


def as_solver(
    graph: Cuttable,
    method: Method,
    effort: Effort,
    gap: float,
    threshold: float | None,
    rng: Any,
    workers: int | None,
    executor: Any,
) -> Solver:
    check_choice("effort", effort, EFFORTS)
    return Solver(
        method,
        effort,
        draw_seed(rng),
        worker_count(workers, graph, executor, is_proof=method == "exact"),
        as_executor(executor),
        check_number("gap", gap, 0, 1),
        None if threshold is None else check_number("threshold", threshold, 0, MAX_SUM),
    )


def as_side(graph: Cuttable, nodes: Any) -> Side:
    mask = labels_of(graph).mask(nodes.nodes if isinstance(nodes, Cut) else nodes)
    if not mask.any() or mask.all():
        state = "holds every node" if mask.any() else "is empty"
        raise ValueError(f"the node set {state}; a cut needs nodes on both sides")
    weighty = mask[model_of(graph).digraph.vol[: graph.n_nodes] > 0]
    if not weighty.any() or weighty.all():
        raise ValueError("one side of the cut has zero volume; give each side a node with volume")
    return model_of(graph).side_of(mask)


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
    return model_of(graph).with_helpers(vector)


def as_start(graph: Cuttable, init: Any) -> Start:
    """`init` as a vector, and as a cut if it is one. No proper node set has n members."""
    if init is None:
        return Start()
    if isinstance(init, Mapping) and not isinstance(init, Set):
        return Start(node_vector(graph, "init", init))
    if isinstance(init, np.ndarray | np.generic) and init.ndim == 0:
        init = init.item()
    if hasattr(init, "__array__") or (isinstance(init, Sequence) and not isinstance(init, str)):
        first = (x for x in islice(init, 1) if not isinstance(x, tuple))  # A tuple is a label.
        sample = np.asarray(init if hasattr(init, "__array__") else list(first))
        kind = sample.dtype.kind if sample.ndim == 1 and sample.size else "O"
        is_real = kind == "f" and graph.labels.dtype != object
        if is_real or (kind in "iufc" and len(init) == graph.n_nodes):
            return Start(node_vector(graph, "init", init))
    side = as_side(graph, init)
    return Start(np.where(side, 1.0, -1.0), side)


def as_path(name: str, path: object) -> str:
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"{name} must be the name of a file, not {path!r:.60}")
    return os.fsdecode(path)
