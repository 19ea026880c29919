"""Making certificates with one bound alone, and taking them apart."""

import json
import zlib
from dataclasses import dataclass
from functools import partial

import numpy as np
from searches import BRANCHINGS, branch_alone, run_alone

from dsi._api.certificate import certifying
from dsi._bounds.branching.methods import branching_by_flows, branching_by_quadratics
from dsi._bounds.routing.bound import Routing

PROVERS = {
    **{name: partial(branch_alone, ranges, work=1) for name, ranges in BRANCHINGS.items()},
    "routing": partial(run_alone, Routing, rounds=3),
    "rising flows": partial(run_alone, branching_by_flows, rounds=3),
    "rising quadratics": partial(run_alone, branching_by_quadratics, rounds=3),
}


def certify(prover, search, graph, path):
    prove = partial(run_alone, Routing, rounds=40) if prover == "long routing" else PROVERS[prover]
    with certifying(graph, search.best, path):
        return prove(search, graph)


@dataclass
class Parts:
    header: dict
    integers: np.ndarray
    numbers: np.ndarray
    trees: np.ndarray

    @classmethod
    def read(cls, path):
        _, line, packed = path.read_bytes().split(b"\n", 2)
        header, body = json.loads(line), np.frombuffer(zlib.decompress(packed), "u1").copy()
        integers, numbers, trees = np.split(body, np.cumsum(header["bytes"])[:2])
        width = header["tree_width"]
        return cls(header, integers.view("<u4"), numbers.view("<f8"), trees.view(f"<u{width}"))

    def write(self, path, **fields):
        streams = [x.tobytes() for x in (self.integers, self.numbers, self.trees)]
        line = json.dumps(self.header | {"bytes": list(map(len, streams))} | fields).encode()
        path.write_bytes(b"dsi certificate 1\n" + line + b"\n" + zlib.compress(b"".join(streams)))
