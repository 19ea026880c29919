"""When to stop."""

import math
import time
from collections.abc import Callable


class Clock:
    """Calling it says whether to stop: at the deadline, or once it is halted."""

    def __init__(self, seconds: float = math.inf) -> None:
        self._deadline = time.monotonic() + seconds
        self._is_halted = False

    def __call__(self) -> bool:
        return self._is_halted or time.monotonic() >= self._deadline

    @property
    def has_limit(self) -> bool:
        return self._deadline < math.inf

    def remaining(self) -> float:
        """The seconds until the deadline. After it they are negative."""
        return self._deadline - time.monotonic()

    def share(self, share: float) -> "Clock":
        """A new clock, with this share of the remaining time."""
        return Clock(share * self.remaining())

    def halt(self) -> None:
        self._is_halted = True

    def __reduce__(self) -> tuple[Callable[[float, float], "Clock"], tuple[float, float]]:
        # Another machine's monotonic clock has another zero, so the deadline travels as a date.
        seconds = 0.0 if self._is_halted else self.remaining()
        return _unpickle, (seconds, time.time() + seconds)


def _unpickle(seconds: float, date: float) -> Clock:
    """Time spent in a queue counts, but a machine whose date is behind gains no time."""
    return Clock(min(seconds, date - time.time()))
