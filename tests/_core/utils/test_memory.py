"""The limits on memory that a cluster sets."""

import subprocess
import sys

import pytest

from mne_pac_bursts._core.utils.memory import free_memory

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="Linux's limits")


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(f"{text}\n")


def test_version_2_limit_on_the_job_above_the_process(tmp_path):
    files = {
        "cgroup": "0::/job/step",
        "mountinfo": f"1 2 0:3 / {tmp_path}/fs rw shared:9 - cgroup2 cgroup2 rw",
        "fs/job/step/memory.max": "max",
        "fs/job/memory.max": 1000,
        "fs/job/memory.current": 900,
        "fs/job/memory.stat": "anon 300\nactive_file 100\ninactive_file 500",
    }
    write(tmp_path, files)
    n_bytes, name = min(free_memory(tmp_path))
    assert n_bytes == 1000 - 300
    assert "cgroup" in name


@pytest.mark.parametrize(("top", "folder"), [("/", "fs/box"), ("/box", "fs")])
def test_version_1_limit_seen_from_outside_and_inside(tmp_path, top, folder):
    files = {
        "cgroup": "5:cpu,cpuacct:/other\n4:memory:/box",
        "mountinfo": f"1 2 0:3 {top} {tmp_path}/fs rw - cgroup cgroup rw,memory",
        f"{folder}/memory.limit_in_bytes": 1000,
        f"{folder}/memory.usage_in_bytes": 500,
        f"{folder}/memory.stat": "total_inactive_file 100",
    }
    write(tmp_path, files)
    assert min(free_memory(tmp_path))[0] == 600


def test_without_control_groups(tmp_path):
    assert "this machine's memory" in [name for _, name in free_memory(tmp_path)]


def test_ulimit_less_what_is_in_use():
    program = """
import re, resource, numpy as np
from mne_pac_bursts._core.utils.resources import check_fits_in_memory
for kind, entry in (resource.RLIMIT_AS, "VmSize"), (resource.RLIMIT_DATA, "VmData"):
    before = resource.getrlimit(kind)
    used = int(re.search(entry + r":\\s+(\\d+)", open("/proc/self/status").read())[1])
    resource.setrlimit(kind, (1024 * used + 2**29, before[1]))
    check_fits_in_memory(0.75 * 2**29, "")
    taken = np.empty(2**28, np.uint8)
    try:
        check_fits_in_memory(0.75 * 2**29, "Ask for less.")
    except MemoryError as error:
        print(error)
    del taken
    resource.setrlimit(kind, before)
"""
    lines = subprocess.check_output([sys.executable, "-c", program], text=True)
    for line, flag in zip(lines.splitlines(), "vd", strict=True):
        assert "0.25 GiB that are left" in line
        assert line.endswith(f"(ulimit -{flag}). Ask for less.")
