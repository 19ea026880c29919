"""What drives a search for a cut or for parts: its rounds, and the ways in which it can end."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, Generic, NamedTuple, Self, TypeVar

from dsi._core import kernels
from dsi._core.types import Status
from dsi._model.problem import Problem
from dsi._runtime.best import Best, BestCut, Decided, Proved
from dsi._runtime.scheduler import Scheduler

P = TypeVar("P")
B = TypeVar("B", bound=Best[Any])


class StoppedByCallback(Exception):
    """Ends a search because the user's callback has asked for that."""


class Stopping(NamedTuple):
    """When a search has made enough rounds."""

    max_rounds: float = 0
    idle_rounds: float = math.inf  # So many rounds in a row without a gain end the search.
    least_gain: float = 0  # A round must lower the value by this share to count as a gain.
    uses_time_limit: bool = False  # If so, a time limit takes the place of max_rounds.


@dataclass
class Driver(Generic[P, B]):
    """One search: its question, its best answer so far, and its workers, seeds and clock.

    A strategy is a function that takes the driver and offers answers to `best`. It need not check
    whether to go on: a proof, the callback and the time limit each end it with an exception.
    """

    problem: P
    best: B
    scheduler: Scheduler

    def run(self, strategy: Callable[[Self], None]) -> Status:
        """Run the strategy, and say why it ended."""
        try:
            strategy(self)
        except Proved:
            return "optimal"
        except Decided:
            return "finished"
        except StoppedByCallback:
            return "stopped"
        except kernels.OutOfTime:
            return "time_limit"
        return "finished"

    def rounds(self, stopping: Stopping, run_round: Callable[[int], int]) -> Iterator[int]:
        """Run rounds until `stopping` says so, and yield their count after each.

        `run_round` takes the round's number. It returns how many of its independent starts arrived
        at the best answer again. That suggests that there is no better one, so each of them counts
        as one more idle round.
        """
        max_rounds = stopping.max_rounds
        if stopping.uses_time_limit and self.scheduler.clock.has_limit:
            max_rounds = math.inf
        done = 0
        idle = 0
        while done < max_rounds and idle < stopping.idle_rounds:
            shortfall, value = self.best.score
            repeats = run_round(done)
            has_gained = self.best.score < (shortfall, (1 - stopping.least_gain) * value)
            idle = 0 if has_gained else idle + 1 + repeats
            done += 1
            yield done


Search = Driver[Problem, BestCut]
