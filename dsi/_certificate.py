"""Writing a certificate. docs/proofs.md has the format, and dsi/checker.py reads it."""

import json
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from typing import Any

import numpy as np

from dsi._arguments import as_path
from dsi._bounds.evidence import Evidence, Record, tree_type
from dsi._model.arithmetic import PROMISED_TOLERANCE
from dsi._model.checks import warn
from dsi._model.cuttable import node_weights_of
from dsi._runtime.best import BestCut
from dsi.graph import Graph
from dsi.hypergraph import Hypergraph
from dsi.io.output import check_writable, write_atomically

_FIRST_LINE = b"dsi certificate 1\n"
_COMPRESSION = 1  # It is the quickest level, because writing comes after the time limit.
# With real numbers, the bound of an optimal cut lies this share below it. The kernels show more.
_REAL_GAP = Fraction(0.7 * PROMISED_TOLERANCE)


@contextmanager
def certifying(graph: Graph | Hypergraph, best: BestCut, destination: object) -> Iterator[None]:
    """Records the search that runs within it, and then writes its certificate."""
    path = as_path("certificate", destination)
    check_writable(path)
    best.is_recording = True
    try:
        yield
    except KeyboardInterrupt:
        if best.answer is not None:
            write_atomically(path, _certificate(graph, best))
        raise
    write_atomically(path, _certificate(graph, best))


def kind_of(graph: Graph | Hypergraph) -> str:
    way = "directed" if graph.directed else "undirected"
    return f"{way} graph" if isinstance(graph, Graph) else f"{way} hypergraph"


def _certificate(graph: Graph | Hypergraph, best: BestCut) -> bytes:
    """Warns if it shows less than the search has proved."""
    problem, scale = best.problem, best.problem.model.scale
    answer, bound = problem.answer(best.cut), _bound_shown(best)
    evidence = best.recorded.evidence() if best.recorded.evidence else Evidence("trees", [])
    if bound < best.proved_bound * (1 - PROMISED_TOLERANCE):
        warn(
            f"the certificate shows a lower bound of {scale.user_bound(float(bound)):.6g}, which "
            f"is {1 - float(bound) / best.proved_bound:.1%} below the one that was proved: the "
            "rest of the proof is too large for a certificate"
        )
    records = [Record(answer.mask), *evidence.records]
    of_trees = tree_type(problem.digraph)
    streams = [
        [np.ascontiguousarray(record[k], dtype) for record in records]
        for k, dtype in enumerate(("<u4", "<f8", of_trees.str))
    ]
    weight_unit, volume_unit = Fraction(2) ** -scale.weight, Fraction(2) ** -scale.volume
    header = {
        "kind": kind_of(graph),
        "nodes": graph.n_nodes,
        "node_weights": node_weights_of(graph) is not None,
        "direction": problem.direction,
        "min_balance": problem.min_balance,
        "conductance": answer.conductance,
        "lower_bound": bound * weight_unit / volume_unit,
        "weight_unit": weight_unit,
        "volume_unit": volume_unit,
        "proof": evidence.kind,
        "tree_width": of_trees.itemsize,
        "bytes": [sum(piece.nbytes for piece in stream) for stream in streams],
    }
    line = json.dumps(header, default=Fraction.as_integer_ratio).encode()
    return b"".join([_FIRST_LINE, line, b"\n", *_packed(streams)])


def _bound_shown(best: BestCut) -> Fraction:
    value = Fraction(best.cut.leaving) / Fraction(best.cut.volume)
    highest = value if best.problem.model.exact else value * (1 - _REAL_GAP)
    return highest if best.recorded.optimal else min(Fraction(best.recorded.bound), highest)


def _packed(streams: list[list[Any]]) -> list[bytes]:
    packer = zlib.compressobj(_COMPRESSION)
    return [*(packer.compress(piece) for stream in streams for piece in stream), packer.flush()]
