"""How much faster any number of cores could make effort="fast", by counting work."""

from dataclasses import dataclass, field

import dsi
from dsi._core import kernels
from dsi._cuts import auto
from dsi._cuts.start import new_search
from dsi._model.cuttable import model_of
from dsi._model.problem import Problem
from dsi._runtime.scheduler import Scheduler

WORKERS = 16  # Contraction is shared out by the number of workers, whatever the cores.


@dataclass
class RecordingScheduler(Scheduler):
    runs: list[kernels.Run] = field(default_factory=list)

    def new_run(self, share: float = 1.0) -> kernels.Run:
        self.runs.append(super().new_run(share))
        return self.runs[-1]


def work_over_span(graph: dsi.Graph) -> float:
    """All the work, over that on the longest chain of steps that must wait for each other.

    Some plain loops over the nodes are not counted, so this is somewhat too high.
    """
    model = model_of(graph)
    search = new_search(Problem.ask(model))
    scheduler = RecordingScheduler(search.scheduler.seeds, search.scheduler.clock, WORKERS)
    search.scheduler = scheduler

    model.learn_components(scheduler.new_run(), WORKERS)
    search.run(lambda running: auto.solve(running, "fast"))
    return sum(run.work for run in scheduler.runs) / sum(run.span for run in scheduler.runs)
