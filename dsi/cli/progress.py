"""One line of progress on a terminal."""

import sys
import threading
import time
from typing import Self

from dsi import Cut, Partition

_QUIET, _EVERY = 1.0, 0.25  # The line appears after a second, and is then renewed so often.


class Progress:
    """Callbacks that remember how the work stands, and a context in which that is shown."""

    def __init__(self) -> None:
        self.best: Cut | None = None
        self.cuts: dict[float, Cut] = {}  # A profile has a cut for each balance.
        self.bottlenecks: list[Cut] = []
        self._balance: float | None = None
        self.partition: Partition | None = None
        self.notes: list[str] = []
        self._read: float | None = None
        self._done = threading.Event()
        self._thread = threading.Thread(target=self._show, daemon=True)

    def __call__(self, cut: Cut) -> None:
        self.best = cut

    def profiling(self, balance: float, cut: Cut) -> None:
        self._balance = balance
        self.best = self.cuts[balance] = cut

    def widening(self, cut: Cut) -> None:
        if self.best is not None and self.best.status == "running":
            self.bottlenecks.pop()
        self.bottlenecks.append(cut)
        self.best = cut

    def clustering(self, partition: Partition) -> None:
        self.partition = partition

    def reading(self, share: float, notes: list[str]) -> None:
        self._read, self.notes = share, notes

    def __enter__(self) -> Self:
        if sys.stderr.isatty():
            self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._done.set()
        if self._thread.is_alive():
            self._thread.join()

    def _show(self) -> None:
        start, line = time.monotonic(), ""
        while not self._done.wait(_EVERY if line else _QUIET):
            text = f"{time.monotonic() - start:.0f} s"
            if self._read is not None:
                text += f"  reading, {self._read:.0%}"
            if partition := self.partition:
                text += f"  {len(partition.parts):,} parts  ncut {partition.ncut:.6g}"
                text += f"  conductance up to {partition.conductances.max():.6g}"
            if self._balance is not None:
                text += f"  balance {self._balance:g}"
            if self.bottlenecks:
                text += f"  bottleneck {len(self.bottlenecks)}"
            if best := self.best:
                text += f"  best {best.conductance:.6g}  lower bound {best.lower_bound:.6g}"
                if best.lower_bound > 0:
                    text += f"  gap {1 - best.lower_bound / best.conductance:.1%}"
            line = text.ljust(len(line))
            print(f"\r{line}", end="", file=sys.stderr, flush=True)
        if line:
            print("\r" + " " * len(line) + "\r", end="", file=sys.stderr, flush=True)
