"""How many cores this process may keep busy."""

import math
import os
from functools import cache
from pathlib import Path, PurePosixPath

THREADED_SIZE = 5_000  # On a smaller graph a thread costs more than it saves.


def usable_cpus() -> int:
    cores = os.cpu_count() or 1
    if hasattr(os, "sched_getaffinity"):
        cores = len(os.sched_getaffinity(0))
    return math.ceil(min(cores, _own_quota()))


@cache
def _own_quota() -> float:
    return cpu_quota(Path("/proc/self/cgroup"), Path("/sys/fs/cgroup"))


def cpu_quota(membership: Path, mount: Path) -> float:
    """The tightest limit, in cores, of the process's control group and of those above it."""
    quota = math.inf
    for line in _read(membership).splitlines():
        _, _, entry = line.partition(":")
        controllers, _, path = entry.partition(":")
        if controllers and "cpu" not in controllers.split(","):
            continue
        # In a container the path is often the host's, and the group is mounted as the root.
        group = PurePosixPath(path.lstrip("/"))
        for folder in (group, *group.parents):
            # Version 1 may mount the controllers in another order, and then links "cpu" to them.
            for name in {controllers, "cpu"} if controllers else {""}:
                quota = min(quota, _quota_of(mount / name / folder))
    return quota


def _quota_of(group: Path) -> float:
    """Version 2 has one file; version 1 has two. No limit is written as "max" or -1."""
    words = _read(group / "cpu.max").split()
    if not words:
        words = [_read(group / "cpu.cfs_quota_us"), _read(group / "cpu.cfs_period_us")]
    if len(words) == 2 and all(word.isdecimal() and int(word) > 0 for word in words):
        return int(words[0]) / int(words[1])
    return math.inf


def _read(path: Path) -> str:
    try:
        return path.read_text(errors="replace").strip()
    except OSError:
        return ""
