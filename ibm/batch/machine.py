"""The cores and memory that this process may use, which can be less than the machine has."""

import math
import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import psutil

# Linux's control groups, by which Slurm and containers set limits.
OWN_GROUPS = Path("/proc/self/cgroup")
GROUPS = Path("/sys/fs/cgroup")
ENGINE_BYTES = 200e6  # that numba and the threads still take once the check is done


def cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def free_memory() -> float:
    """Bytes left for the fish and their tables, under the tightest limit."""
    limited = [room - ENGINE_BYTES for room in (*_room_in_groups(), *_room_under_ulimit())]
    return max(min([float(psutil.virtual_memory().available), *limited]), 0.0)


def _room_in_groups() -> Iterator[float]:
    """Files that are only cached do not count as used, since the system would drop them."""
    for line in _read(OWN_GROUPS).splitlines():
        controllers, _, group = line.partition(":")[2].partition(":")
        if not controllers:  # version 2
            root, limit_file, in_use = GROUPS, "memory.max", "anon"
        elif "memory" in controllers.split(","):
            root, limit_file, in_use = GROUPS / "memory", "memory.limit_in_bytes", "total_rss"
        else:
            continue
        own = Path(group.lstrip("/"))
        for folder in (root / path for path in (own, *own.parents)):  # each parent's limit binds
            with suppress(ValueError):  # the file is missing, or says "max"
                limit = float(_read(folder / limit_file))
                words = _read(folder / "memory.stat").split()
                yield limit - float(dict(zip(words[::2], words[1::2], strict=True)).get(in_use, 0))


def _room_under_ulimit() -> Iterator[float]:
    """`ulimit -v` and `-d`, which only Linux enforces."""
    if sys.platform == "linux":
        import resource

        used = psutil.Process().memory_info()
        for kind, taken in ((resource.RLIMIT_AS, used.vms), (resource.RLIMIT_DATA, used.data)):
            limit = resource.getrlimit(kind)[0]
            yield math.inf if limit == resource.RLIM_INFINITY else limit - taken


def _read(path: Path) -> str:
    try:
        return path.read_text(encoding="utf-8", errors="replace")
    except OSError:
        return ""
