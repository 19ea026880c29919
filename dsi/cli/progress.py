"""One line of progress on a terminal."""

import sys
import threading
import time
from typing import Self

from dsi import Cut, Hierarchy, Partition

_QUIET_SECONDS = 1.0  # Work that ends sooner shows no line.
_REFRESH_SECONDS = 0.25


class Progress:
    """Callbacks that remember how the work stands, and a context in which that is shown."""

    def __init__(self, *, of_layers: bool = False) -> None:
        self.cut: Cut | None = None  # The latest, from any kind of search.
        self.profile: dict[float, Cut] = {}
        self.bottlenecks: list[Cut] = []
        self.partition: Partition | None = None
        self.hierarchy: Hierarchy | None = None
        self.notes: list[str] = []
        self._of_layers = of_layers
        self._balance: float | None = None
        self._share_read: float | None = None
        self._done = threading.Event()
        self._thread = threading.Thread(target=self._show, daemon=True)

    def on_cut(self, cut: Cut) -> None:
        self.cut = cut

    def on_profile(self, balance: float, cut: Cut) -> None:
        self._balance = balance
        self.cut = cut
        self.profile[balance] = cut

    def on_bottleneck(self, cut: Cut) -> None:
        is_same_search = self.cut is not None and self.cut.status == "running"
        if is_same_search:
            self.bottlenecks[-1] = cut
        else:
            self.bottlenecks.append(cut)
        self.cut = cut

    def on_partition(self, partition: Partition) -> None:
        self.partition = partition

    def on_hierarchy(self, hierarchy: Hierarchy) -> None:
        self.hierarchy = hierarchy

    def on_reading(self, share: float, notes: list[str]) -> None:
        self._share_read = share
        self.notes = notes

    def __enter__(self) -> Self:
        if sys.stderr.isatty():
            self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._done.set()
        if self._thread.is_alive():
            self._thread.join()

    def _show(self) -> None:
        """Renew the line until the work is done, and then erase it."""
        start = time.monotonic()
        if self._done.wait(_QUIET_SECONDS):
            return

        width = 0
        while True:
            line = self._describe(time.monotonic() - start)
            width = max(width, len(line))  # A shorter line must cover the one before.
            print("\r" + line.ljust(width), end="", file=sys.stderr, flush=True)
            if self._done.wait(_REFRESH_SECONDS):
                break
        print("\r" + " " * width + "\r", end="", file=sys.stderr, flush=True)

    def _describe(self, seconds: float) -> str:
        # The search may replace these two at any moment, so each is read once.
        partition = self.partition
        cut = self.cut

        items = [f"{seconds:.0f} s"]
        if self._share_read is not None:
            items.append(f"reading, {self._share_read:.0%}")
        if partition is not None and self._of_layers:
            items.append(f"{len(partition.parts):,} layers")
            items.append(f"{partition.backward:.2%} runs back")
        elif partition is not None:
            items.append(f"{len(partition.parts):,} parts")
            items.append(f"ncut {partition.ncut:.6g}")
            items.append(f"conductance up to {partition.conductances.max():.6g}")
        if self.hierarchy is not None:
            items.append(f"splitting {self.hierarchy.levels[-1]:,} clusters further")
        if self._balance is not None:
            items.append(f"balance {self._balance:g}")
        if self.bottlenecks:
            items.append(f"bottleneck {len(self.bottlenecks)}")
        if cut is not None:
            items.append(f"best {cut.conductance:.6g}")
            items.append(f"lower bound {cut.lower_bound:.6g}")
            if cut.lower_bound > 0:
                items.append(f"gap {1 - cut.lower_bound / cut.conductance:.1%}")
        return "  ".join(items)
