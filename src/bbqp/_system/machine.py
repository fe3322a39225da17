"""How much of the machine this process may use, within the caps of a container or batch job.

Paths are plain strings, as pathlib would add a third to the time of `import bbqp`.
"""

import functools
import math
import os
import re
import sys
from collections.abc import Iterator
from contextlib import suppress

_PROC, _CGROUPS = "/proc", "/sys/fs/cgroup"


def available_memory() -> float:
    """The bytes that this process can still use; too many rather than too few."""
    if sys.platform == "win32":
        return _available_on_windows()
    if sys.platform != "linux":
        return 2 * os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")  # allows for swap
    import resource

    system, process = _table(_PROC, "meminfo"), _table(_PROC, "self/status")
    memory, swap = 1024 * system.get("MemAvailable", math.inf), 1024 * system.get("SwapFree", 0)
    rooms = []
    for folder in _control_groups("memory"):
        # File caches give way, so they do not count. Shared memory is listed among them, but stays.
        usage = _table(folder, "memory.stat")
        held = sum(usage.get(kind, 0) for kind in ("anon", "shmem", "total_rss", "total_shmem"))
        cap = min(_number(folder, "memory.max"), _number(folder, "memory.limit_in_bytes"))
        memory = min(memory, cap - held)
        # Version 2 caps swap. Version 1 caps memory and swap together, and can turn swapping off.
        swapped = _number(folder, "memory.swap.current", 0)
        swap = min(swap, max(_number(folder, "memory.swap.max") - swapped, 0))
        together = _number(folder, "memory.memsw.limit_in_bytes")
        rooms.append(together - held - usage.get("total_swap", 0))
        if _number(folder, "memory.swappiness") == 0:
            rooms.append(cap - held)
    rooms.append(memory + swap)
    for kind, used in ((resource.RLIMIT_AS, "VmSize"), (resource.RLIMIT_DATA, "VmData")):
        if (cap := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
            rooms.append(cap - 1024 * process.get(used, 0))
    return max(min(rooms), 0)


if sys.platform == "win32":

    def _available_on_windows() -> float:
        import ctypes

        # MEMORYSTATUSEX: its own size, then the totals and the free bytes of three kinds of memory.
        status = (ctypes.c_uint64 * 8)(64)
        if not ctypes.windll.kernel32.GlobalMemoryStatusEx(status):
            return math.inf
        physical, with_page_file, addresses = status[2:7:2]
        return float(min(max(physical, with_page_file), addresses))


def available_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return math.ceil(min(cores or 1, cpu_quota()))


def default_threads() -> int:
    """The cores, or fewer where joblib, Dask or a batch job has shared them out among processes."""
    outermost = os.environ.get("OMP_NUM_THREADS", "").partition(",")[0].strip()
    share = int(outermost) if outermost.isdecimal() else 0
    return min(share, available_cores()) or available_cores()


@functools.cache
def cpu_quota() -> float:
    """How many cores' worth of time this process gets. More threads than that would be stalled."""
    quotas = [math.inf]
    for folder in _control_groups("cpu"):
        version_1 = (_text(folder, f"cpu.cfs_{name}_us") for name in ("quota", "period"))
        with suppress(ValueError):  # no such file, or "max"
            quota, period = map(int, _text(folder, "cpu.max").split() or version_1)
            quotas += [quota / period] if quota > 0 else []
    return min(quotas)


def _control_groups(controller: str) -> Iterator[str]:
    """The folders, under cgroups version 1 or 2, whose caps apply to this process."""
    for names, group in re.findall(r"^\d+:(.*?):/(.*)$", _text(_PROC, "self/cgroup"), re.M):
        if not names or controller in names.split(","):
            # The mount may list its controllers in another order, or be linked under each name.
            listed = names.split(",")
            for mount in {names, ",".join(sorted(listed)), controller if names else ""}:
                levels = [_CGROUPS, mount, *group.split("/")]
                yield from ("/".join(levels[:end]) for end in range(2, len(levels) + 1))


def _number(folder: str, file: str, otherwise: float = math.inf) -> float:
    text = _text(folder, file).strip()
    return int(text) if text.isdecimal() else otherwise  # no such file, or "max"


def _table(folder: str, file: str) -> dict[str, float]:
    lines = re.findall(r"^(\w+):?[ \t]+(\d+)", _text(folder, file), re.M)
    return {name: float(number) for name, number in lines}


def _text(folder: str, file: str) -> str:
    try:
        with open(f"{folder}/{file}", "rb") as opened:  # noqa: PTH123
            return opened.read().decode(errors="replace")
    except OSError:
        return ""
