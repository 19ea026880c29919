"""The paper's continuous objectives and the pieces of one DSI step, for research.

Vectors have one entry for each node, in node order. The symbols are those of Shao, Yang and Ye
(arXiv:2506.23131)::

    I(x)  = sum w_ij |x_i - x_j|
    I+(x) = sum w_ij |x_i + x_j|
    J0(x) = sum w_ij (x_i - x_j)
    N(x)  = min over c of sum vol_i |x_i - c|
    W     = 2 sum w_ij

The sums run over the arcs between distinct nodes; an undirected edge is two arcs. A loop counts in
the volume only.
"""

from collections.abc import Callable
from typing import Any, Literal

import numpy as np

from dsi._core import kernels
from dsi._core.types import Direction, Floats, Mask
from dsi._model.checks import as_vector, check_choice, check_number
from dsi._model.cuttable import model_of
from dsi._model.model import Model
from dsi._paper.objectives import greedy_vector, objective
from dsi._paper.subproblem import solve_subproblem
from dsi.graph import Graph
from dsi.messages import Message, Option

__all__ = ["lovasz", "lovasz_subgradient", "r", "subgradient", "subproblem"]


def r(
    graph: Any, x: Any, *, form: Literal["sum", "difference"] = "sum", direction: Direction = "both"
) -> float:
    """Evaluate an objective whose minimum over nonconstant vectors is the graph's conductance.

    Parameters
    ----------
    graph : Graph or graph data
        The graph, or anything that `dsi.Graph` takes.
    x : array_like
        A finite number for each node.
    form : {"sum", "difference"}, default "sum"
        "sum" is the paper's ``r = (W max|x| - I+ - |J0|) / 2N``, and "difference" is its
        ``r~ = (I - |J0|) / 2N``. On an undirected graph they are its two undirected forms.
    direction : {"both", "out", "in"}, default "both"
        "out" has ``+J0`` in place of ``-|J0|``, and counts the arcs that leave the upper level
        sets. "in" has ``-J0``, and counts those that enter them.

    Returns
    -------
    float
        The objective at `x`. If every entry is 1 or -1, it is the conductance of that cut.

    Raises
    ------
    TypeError
        For a `dsi.Hypergraph`.
    ValueError
        If `x` has the wrong length, is not finite, or is constant on the nodes that have volume.

    Examples
    --------
    >>> import dsi
    >>> cycle = dsi.Graph.from_edges([0, 1, 2, 3], [1, 2, 3, 0])
    >>> dsi.continuous.r(cycle, [1, 1, -1, -1])
    0.25
    """
    check_choice("form", form, ("sum", "difference"))
    check_choice("direction", direction, ("both", "out", "in"))
    model = _as_model(graph)
    x = as_vector("x", x, model.digraph.n)
    _, value = _iterate_at(model, x)
    if form != "sum" or direction != "both":
        value = objective(model.digraph, x, form, direction)
    return model.scale.user_ratio(value)


def subgradient(graph: Any, x: Any) -> Floats:
    """Compute the paper's boundary subgradient of ``Q = (I+ + |J0| + 2 r(x) N) / W``.

    Parameters
    ----------
    graph : Graph or graph data
        As for `r`.
    x : array_like
        As for `r`.

    Returns
    -------
    numpy.ndarray of float
        The subgradient s at `x`. Its 1-norm exceeds 1 whenever that of any subgradient does, and
        ``subproblem(s)`` then has a lower `r`.

    Raises
    ------
    TypeError
        For a `dsi.Hypergraph`.
    ValueError
        As for `r`.

    Examples
    --------
    One iteration of DSI:

    >>> import dsi
    >>> cycle = dsi.Graph.from_edges([0, 1, 2, 3], [1, 2, 3, 0])
    >>> x = [1, -1, -1, -1]
    >>> s = dsi.continuous.subgradient(cycle, x)
    >>> y = dsi.continuous.subproblem(s)
    >>> dsi.continuous.r(cycle, y) < dsi.continuous.r(cycle, x)
    True
    """
    model = _as_model(graph)
    x = as_vector("x", x, model.digraph.n)
    iterate, _ = _iterate_at(model, x)
    return iterate.subgradient()


def subproblem(s: Any, *, p: float = 1) -> Floats:
    """Solve the subproblem of one DSI iteration.

    Parameters
    ----------
    s : array_like
        A finite number for each node, such as the result of `subgradient`.
    p : float, default 1
        The norm that x is held to, from 1 to ``math.inf``. DSI itself uses 1.

    Returns
    -------
    numpy.ndarray of float
        The x of p-norm 1 that minimises ``max|x| - <x, s>``.

    Raises
    ------
    ValueError
        If `s` is empty or not finite, or `p` is below 1.

    Examples
    --------
    >>> import dsi
    >>> dsi.continuous.subproblem([0.9, -0.7, 0.1]).tolist()
    [0.5, -0.5, 0.0]
    >>> dsi.continuous.subproblem([0.9, -0.7, 0.1], p=2).round(3).tolist()
    [0.688, -0.688, 0.229]
    """
    return solve_subproblem(_as_nonempty_vector("s", s), check_number("p", p, 1))


def lovasz(f: Callable[[Mask], float], x: Any) -> float:
    """Evaluate the Lovász extension of a set function.

    Parameters
    ----------
    f : callable
        It takes a boolean mask and returns a number, and is called ``len(x)`` times. As in the
        paper, the empty set counts as 0 and is never evaluated.
    x : array_like
        A finite number for each node.

    Returns
    -------
    float
        The extension at `x`.

    Raises
    ------
    ValueError
        If `x` is empty, or if it or a value of `f` is not finite.

    Examples
    --------
    The function that is 1 on every nonempty set extends to the maximum.

    >>> import dsi
    >>> dsi.continuous.lovasz(lambda mask: float(mask.any()), [0.25, 0.75])
    0.75
    """
    x = _as_nonempty_vector("x", x)
    return float(greedy_vector(f, x) @ x)


def lovasz_subgradient(f: Callable[[Mask], float], x: Any) -> Floats:
    """Compute the greedy vector of a set function.

    Parameters
    ----------
    f : callable
        As for `lovasz`.
    x : array_like
        As for `lovasz`.

    Returns
    -------
    numpy.ndarray of float
        What each node adds to `f` as the nodes join by falling `x`. If `f` is submodular, that is
        a subgradient of its Lovász extension at `x`.

    Raises
    ------
    ValueError
        As for `lovasz`.

    Examples
    --------
    >>> import dsi
    >>> dsi.continuous.lovasz_subgradient(lambda mask: float(mask.any()), [0.25, 0.75]).tolist()
    [0.0, 1.0]
    """
    return greedy_vector(f, _as_nonempty_vector("x", x))


def _as_nonempty_vector(name: str, values: Any) -> Floats:
    if np.size(values) == 0:
        raise ValueError(Message("{} is empty; it needs one number for each node", Option(name)))
    return as_vector(name, values, np.size(values))


def _as_model(graph: object) -> Model:
    """Unlike `as_graph`, this refuses a Hypergraph, for which the paper has no objective."""
    return model_of(graph if isinstance(graph, Graph) else Graph(graph))


def _iterate_at(model: Model, x: Floats) -> tuple[kernels.Iterate, float]:
    """The kernels' state at x, and r(x) in their units."""
    iterate = kernels.Iterate(model.digraph, kernels.Run())
    value = iterate.load(x)
    if value == np.inf:
        raise ValueError("x is constant on the nodes that have volume, so r(x) is undefined")
    return iterate, value
