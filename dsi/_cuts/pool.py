"""A few good cuts that a search has come across."""

import math

from dsi._model.problem import Candidate


class Pool:
    """The best allowed cuts, from the best down. Two of the same ratio and volume count as one."""

    def __init__(self, size: int) -> None:
        self.size = size
        self.cuts: list[Candidate] = []

    def admit(self, cuts: list[Candidate]) -> None:
        allowed = [cut for cut in self.cuts + cuts if cut.ratio < math.inf]
        distinct = {(cut.ratio, cut.volume): cut for cut in allowed}
        best_keys = sorted(distinct)[: self.size]
        self.cuts = [distinct[key] for key in best_keys]
