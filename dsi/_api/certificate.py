"""Writing a certificate. docs/proofs.md has the format, and dsi/checker.py reads it."""

import json
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction

import numpy as np

from dsi._api.arguments import as_path
from dsi._bounds.evidence import Evidence, Record, tree_type
from dsi._core.types import Array
from dsi._model.arithmetic import PROMISED_TOLERANCE
from dsi._model.checks import warn
from dsi._model.cuttable import node_weights_of
from dsi._runtime.best import BestCut
from dsi.graph import Graph
from dsi.hypergraph import Hypergraph
from dsi.io.output import check_writable, write_atomically
from dsi.messages import CertificateWarning

_FIRST_LINE = b"dsi certificate 1\n"
_COMPRESSION = 1  # The quickest level, because writing comes after the time limit.
# With real numbers, the certified bound of an optimal cut lies this share below it. The kernels
# prove to within half of the tolerance, which leaves the checker a margin on each side.
_REAL_GAP = Fraction(0.7 * PROMISED_TOLERANCE)


@contextmanager
def certifying(graph: Graph | Hypergraph, best: BestCut, destination: object) -> Iterator[None]:
    """Record the search that runs within, and write its certificate however it ends."""
    path = as_path("certificate", destination)
    check_writable(path)
    best.is_recording = True
    try:
        yield
    finally:
        if best.answer is not None:
            write_atomically(path, _certificate(graph, best))


def kind_of(graph: Graph | Hypergraph) -> str:
    way = "directed" if graph.directed else "undirected"
    return f"{way} graph" if isinstance(graph, Graph) else f"{way} hypergraph"


def _certificate(graph: Graph | Hypergraph, best: BestCut) -> bytes:
    problem = best.problem
    answer = problem.answer(best.cut)
    bound = _recorded_bound(best)
    _warn_if_weaker(best, bound)

    gather_evidence = best.recorded.evidence
    evidence = gather_evidence() if gather_evidence else Evidence("trees", [])
    records = [Record(answer.mask), *evidence.records]
    type_of_trees = tree_type(problem.digraph)
    integers = [np.ascontiguousarray(record.integers, "<u4") for record in records]
    numbers = [np.ascontiguousarray(record.numbers, "<f8") for record in records]
    trees = [np.ascontiguousarray(record.trees, type_of_trees) for record in records]

    weight_unit = Fraction(2) ** -problem.model.scale.weight
    volume_unit = Fraction(2) ** -problem.model.scale.volume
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
        "tree_width": type_of_trees.itemsize,
        "bytes": [sum(piece.nbytes for piece in pieces) for pieces in (integers, numbers, trees)],
    }
    line = json.dumps(header, default=Fraction.as_integer_ratio).encode()
    return b"".join([_FIRST_LINE, line, b"\n", *_compressed(integers + numbers + trees)])


def _recorded_bound(best: BestCut) -> Fraction:
    """The bound for which there is evidence, in the model's units."""
    highest = Fraction(best.cut.leaving) / Fraction(best.cut.volume)
    if not best.problem.model.exact:
        highest *= 1 - _REAL_GAP
    if best.recorded.optimal:
        return highest
    return min(Fraction(best.recorded.bound), highest)


def _warn_if_weaker(best: BestCut, bound: Fraction) -> None:
    if bound < best.lower_bound * (1 - PROMISED_TOLERANCE):
        shown = best.problem.model.scale.user_bound(float(bound))
        loss = 1 - float(bound) / best.lower_bound
        warn(
            f"the certificate shows a lower bound of {shown:.6g}, which is {loss:.1%} below the "
            "one that was proved: the rest of the proof is too large for a certificate",
            CertificateWarning,
        )


def _compressed(pieces: list[Array]) -> Iterator[bytes]:
    compressor = zlib.compressobj(_COMPRESSION)
    for piece in pieces:
        yield compressor.compress(piece.data)
    yield compressor.flush()
