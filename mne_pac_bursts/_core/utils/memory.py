"""How much more memory this process may take, on a laptop or in a cluster's job."""

import os
import re
import sys
from collections.abc import Iterator
from pathlib import Path

# By type of file system (version 2, version 1): the files with the limit and the use,
# and the entries of memory.stat for the file cache, which gives way when it must.
_CGROUP_FILES = {
    "cgroup2": ("memory.max", "memory.current", ("active_file", "inactive_file")),
    "cgroup": (
        "memory.limit_in_bytes",
        "memory.usage_in_bytes",
        ("total_active_file", "total_inactive_file"),
    ),
}


def free_memory(process: Path = Path("/proc/self")) -> list[tuple[int, str]]:
    """Return the bytes that each limit still leaves, with the limit's name.

    ``process`` is Linux's folder about this process. Windows gives an empty list.
    """
    if sys.platform == "win32":
        return []
    import resource

    # Where there is no such folder, as on macOS, nothing counts as used.
    used = {name: 1024 * kib for name, kib in _read_entries(process / "status").items()}
    physical = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    left = [(physical - used.get("RssAnon", 0), "this machine's memory")]
    for kind, entry, name in (
        (resource.RLIMIT_AS, "VmSize", "this process's memory limit (ulimit -v)"),
        (resource.RLIMIT_DATA, "VmData", "this process's memory limit (ulimit -d)"),
    ):
        limit, _ = resource.getrlimit(kind)
        if limit != resource.RLIM_INFINITY:
            left.append((limit - used.get(entry, 0), name))
    for folder, version in _cgroup_folders(process):
        limit_file, use_file, cache_entries = _CGROUP_FILES[version]
        text = _read(folder / limit_file)
        if text.isdigit():  # it is "max" where there is no limit
            stat = _read_entries(folder / "memory.stat")
            cache = sum(stat.get(entry, 0) for entry in cache_entries)
            in_use = max(int(_read(folder / use_file) or 0) - cache, 0)
            name = "the memory limit of this job or container (cgroup)"
            left.append((int(text) - in_use, name))
    return [(max(n_bytes, 0), name) for n_bytes, name in left]


def _cgroup_folders(process: Path) -> Iterator[tuple[Path, str]]:
    """Yield the folders of the process's control group and of the groups above it.

    Slurm, for one, sets the limit on the job, and runs the process in a group below.
    """
    groups = {}
    for line in _read(process / "cgroup").splitlines():
        _, controllers, group = line.split(":", 2)
        if not controllers or "memory" in controllers.split(","):
            groups["cgroup" if controllers else "cgroup2"] = Path(group)
    for line in _read(process / "mountinfo").splitlines():
        mount, _, source = (part.split() for part in line.partition(" - "))
        kind, options = source[0], source[-1].split(",")
        if kind in groups and (kind == "cgroup2" or "memory" in options):
            # A container sees only a part of the hierarchy, with its own group on top.
            top, mount_point = mount[3], Path(mount[4])
            is_below = groups[kind].is_relative_to(top)
            group_path = groups[kind].relative_to(top) if is_below else Path()
            for level in (group_path, *group_path.parents):
                yield mount_point / level, kind


def _read(path: Path) -> str:
    try:
        return path.read_text("utf-8", errors="replace").strip()
    except OSError:
        return ""


def _read_entries(path: Path) -> dict[str, int]:
    """Read lines such as 'VmSize:  1024 kB' or 'active_file 4096'."""
    entries = re.findall(r"^(\w+):?\s+(\d+)", _read(path), re.MULTILINE)
    return {name: int(value) for name, value in entries}
