"""What all methods for a lower bound have in common."""

from collections.abc import Sequence
from typing import Protocol

from dsi._bounds.presets import Sharing
from dsi._runtime.best import Proof


class Method(Protocol):
    """A lower bound that rises round by round."""

    @property
    def estimate(self) -> float:
        """The bound that it expects to reach next, with a few times its work so far."""

    @property
    def next_work(self) -> float:
        """Roughly what its next round will take."""

    def advance(self) -> Proof:
        """Do one round of work, and report what is proved so far."""


def shares_by_score(scores: Sequence[float], sharing: Sharing) -> list[float]:
    """Relative shares of work. The best score gets 1, and a somewhat lower one far less."""
    best = max(scores)
    if best == 0:
        return [sharing.least] * len(scores)
    return [max((score / best) ** sharing.power, sharing.least) for score in scores]
