"""The memory that this process holds, and the memory that it could still get. Amounts are in bytes."""

from __future__ import annotations

import math
import mmap
import os
import sys
from collections.abc import Iterator
from contextlib import suppress

_ROOT = "/"
_CGROUP_V2 = "sys/fs/cgroup", "memory.max", "memory.current", ""
_CGROUP_V1 = "sys/fs/cgroup/memory", "memory.limit_in_bytes", "memory.usage_in_bytes", "total_"


def resident() -> int:
    """Returns the memory that this process holds."""
    try:
        return _pages(1)
    except OSError:
        import psutil

        return int(psutil.Process().memory_info().rss)


def available() -> float:
    """Returns the least that is left: on the machine, in the process's cgroups, and under `ulimit -v`."""
    if sys.platform != "linux":
        import psutil

        return int(psutil.virtual_memory().available)
    import resource

    left = [math.inf]
    with suppress(OSError, KeyError):
        if (mapped := resource.getrlimit(resource.RLIMIT_AS)[0]) != resource.RLIM_INFINITY:
            left.append(mapped - _pages(0))
        left.append(1024 * _table("proc/meminfo")["MemAvailable:"])
        left.extend(_left_in_cgroups())
    return min(left)


def _left_in_cgroups() -> Iterator[int]:
    for line in _read("proc/self/cgroup").splitlines():
        _, controllers, path = line.split(":", 2)
        if controllers and "memory" not in controllers.split(","):
            continue
        mount, most, used, prefix = _CGROUP_V1 if controllers else _CGROUP_V2
        # Every ancestor's limit holds too, and a container may show its own group as the root.
        names = path.split("/")
        for folder in (mount + "/".join(names[:depth]) for depth in range(1, len(names) + 1)):
            with suppress(OSError, ValueError, KeyError):  # no such group, or "max" for no limit
                left = int(_read(f"{folder}/{most}")) - int(_read(f"{folder}/{used}"))
                if left < 2**60:
                    # Cached files count as used, but give way.
                    counts = _table(f"{folder}/memory.stat")
                    yield left + counts[f"{prefix}active_file"] + counts[f"{prefix}inactive_file"]


def _pages(column: int) -> int:
    with open("/proc/self/statm", "rb") as statm:
        return int(statm.read().split()[column]) * mmap.PAGESIZE


def _table(path: str) -> dict[str, int]:
    return {name: int(amount) for name, amount, *_ in map(str.split, _read(path).splitlines())}


def _read(path: str) -> str:
    with open(os.path.join(_ROOT, path), errors="surrogateescape") as file:
        return file.read()
