"""The paper's continuous objectives and the pieces of one DSI step, for research.

Vectors have one entry for each node, in node order. The symbols are the paper's:

    I(x) = sum w_ij |x_i - x_j|      I+(x) = sum w_ij |x_i + x_j|     J0(x) = sum w_ij (x_i - x_j)
    N(x) = min over c of sum vol_i |x_i - c|                          W = 2 sum w_ij

The sums run over the arcs between distinct nodes; an undirected edge is two arcs. A loop counts in
the volume only.
"""

from collections.abc import Callable
from typing import Any, Literal

import numpy as np

from dsi._core import kernels
from dsi._core.types import Direction, Floats, Mask
from dsi._model.checks import as_vector, check_choice
from dsi._model.cuttable import model_of
from dsi._model.model import Model
from dsi.graph import Graph

__all__ = ["lovasz", "lovasz_subgradient", "r", "subgradient", "subproblem"]


def r(
    graph: Any, x: Any, *, form: Literal["sum", "difference"] = "sum", direction: Direction = "both"
) -> float:
    """An objective whose minimum over nonconstant vectors is the graph's conductance.

    `form="sum"` is the paper's r = (W |x|_inf - I+ - |J0|) / 2N, and `form="difference"` its
    r~ = (I - |J0|) / 2N. On an undirected graph they are its two undirected forms. "out" has +J0 in
    place of -|J0| and counts the arcs that leave the upper level sets; "in" has -J0.

    Raises
    ------
    ValueError
        If x is constant on the nodes that have volume.

    Examples
    --------
    >>> cycle = Graph.from_edges([0, 1, 2, 3], [1, 2, 3, 0])
    >>> r(cycle, [1, 1, -1, -1])
    0.25
    """
    check_choice("form", form, ("sum", "difference"))
    check_choice("direction", direction, ("both", "out", "in"))
    model, _, x, value = _load(graph, x)
    if (form, direction) == ("sum", "both"):
        return model.scale.user_ratio(value)
    g = model.digraph
    x = x / np.abs(x).max()
    tail, head = np.repeat(x, np.diff(g.ptr)), x[g.adj]
    spread = np.abs(tail - head) if form == "difference" else 2 - np.abs(tail + head)
    j0 = g.out @ (tail - head)
    drift = {"both": -abs(j0), "out": j0, "in": -j0}[direction]
    order = np.argsort(x)
    median = x[order[np.searchsorted(np.cumsum(g.vol[order]), g.total / 2)]]
    value = float(g.out @ spread + drift) / float(2 * g.vol @ np.abs(x - median))
    return model.scale.user_ratio(value)


def subgradient(graph: Any, x: Any) -> Floats:
    """The boundary subgradient s of Q = (I+ + |J0| + 2 r(x) N) / W at x.

    Its 1-norm exceeds 1 whenever any subgradient's does, and `subproblem(s)` then has a lower r.
    """
    return _load(graph, x)[1].subgradient()


def subproblem(s: Any) -> Floats:
    """The x of 1-norm 1 that minimises |x|_inf - <x, s>.

    >>> subproblem([0.9, -0.7, 0.1]).tolist()
    [0.5, -0.5, 0.0]
    """
    return kernels.subproblem(_nonempty("s", s))


def lovasz(f: Callable[[Mask], float], x: Any) -> float:
    """The Lovász extension at x of a set function that takes a boolean mask.

    As in the paper, the empty set counts as 0 and is never evaluated. Costs len(x) calls of f.

    >>> lovasz(lambda mask: min(mask.sum(), 1), [0.25, 0.75])
    0.75
    """
    return float(lovasz_subgradient(f, x) @ _nonempty("x", x))


def lovasz_subgradient(f: Callable[[Mask], float], x: Any) -> Floats:
    """The greedy vector: what each node adds to f as the nodes join by falling x.

    It is a subgradient of the Lovász extension at x when f is submodular.
    """
    order = np.argsort(-_nonempty("x", x), kind="stable")
    rank = np.argsort(order)
    values = as_vector("the values of f", [f(rank <= k) for k in range(len(order))], len(order))
    return np.diff(values, prepend=0.0)[rank]


def _nonempty(name: str, values: Any) -> Floats:
    if np.size(values) == 0:
        raise ValueError(f"{name} is empty; it needs one number for each node")
    return as_vector(name, values, np.size(values))


def _load(graph: Any, x: Any) -> tuple[Model, kernels.Iterate, Floats, float]:
    model = model_of(graph if isinstance(graph, Graph) else Graph(graph))
    g = model.digraph
    vector = as_vector("x", x, g.n)
    iterate = kernels.Iterate(g, kernels.Run())
    value = iterate.load(vector)
    if value == np.inf:
        raise ValueError("x is constant on the nodes that have volume, so r(x) is undefined")
    return model, iterate, vector, value
