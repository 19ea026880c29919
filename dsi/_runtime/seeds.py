"""From the user's `rng` to a seed for each task."""

from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from dsi.messages import Message, Option

_MULTIPLIER = 6364136223846793005  # Knuth's. The kernels scramble each seed further.


def draw_seed(rng: Any) -> int:
    """One draw from `numpy.random.default_rng(rng)`."""
    return _remembered_draw(rng) if type(rng) is int else _draw(rng)


def _draw(rng: Any) -> int:
    if isinstance(rng, int) and rng < 0:
        raise ValueError(Message("{} must be at least 0, not {}", Option("rng"), rng))
    return int(np.random.default_rng(rng).integers(2**63))


_remembered_draw = lru_cache(_draw)  # A new generator costs a tenth of a small solve.


class Seeds:
    """A series of seeds that follows from the first."""

    def __init__(self, seed: int) -> None:
        self._first = seed
        self._last = seed

    def next(self) -> int:
        self._last = (self._last * _MULTIPLIER + 1) % 2**64
        return self._last

    @cached_property
    def random(self) -> np.random.Generator:
        """For the draws that Python makes."""
        return np.random.default_rng(self._first)
