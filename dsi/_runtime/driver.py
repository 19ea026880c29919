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


class Dismissed(Exception):
    """Ends a search because the user's callback has seen enough."""


class Stopping(NamedTuple):
    max_rounds: float = 0
    idle_rounds: float = math.inf  # So many rounds in a row without a gain end the search.
    least_gain: float = 0  # A round must lower the value by this share to count as a gain.
    uses_time_limit: bool = False  # If so, a time limit takes the place of max_rounds.


@dataclass
class Driver(Generic[P, B]):
    problem: P
    best: B
    scheduler: Scheduler
    was_cut_short: bool = False  # A strategy sets this if it goes on after time ended one stage.

    def run(self, strategy: Callable[[Self], None]) -> Status:
        """Runs the strategy, and says why it ended."""
        try:
            strategy(self)
        except Proved:
            return "optimal"
        except Decided:
            return "finished"
        except Dismissed:
            return "stopped"
        except kernels.OutOfTime:
            return "time_limit"
        finally:
            self.scheduler.clock.halted = True
        return "time_limit" if self.was_cut_short else "finished"

    def rounds(self, stopping: Stopping, play: Callable[[int], int]) -> Iterator[int]:
        """Plays rounds, and yields their count after each. `play` takes a round's number, and
        returns how many tasks found the best answer anew: each counts as one more idle round."""
        is_endless = stopping.uses_time_limit and self.scheduler.clock.remaining() < math.inf
        done = idle = 0
        while (is_endless or done < stopping.max_rounds) and idle < stopping.idle_rounds:
            shortfall, value = self.best.score
            repeats = play(done)
            has_gained = self.best.score < (shortfall, (1 - stopping.least_gain) * value)
            idle = 0 if has_gained else idle + 1 + repeats
            done += 1
            yield done


Search = Driver[Problem, BestCut]
