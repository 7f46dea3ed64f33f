"""Throughput of two workers against one, and memory against the number of recordings."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from timing import describe_machine

from mne_pac_bursts.bids._demo import write_cohort

N_PARTICIPANTS, SECONDS = 12, 120.0


def run(root, output, n_jobs, n_participants):
    """Return the whole command's seconds, and the peak MiB of its largest process."""
    labels = [f"{index + 1:02}" for index in range(n_participants)]
    command = [
        sys.executable,
        "-m",
        "mne_pac_bursts",
        "bids",
        root,
        output,
        "participant",
    ]
    start = time.perf_counter()
    process = subprocess.Popen(
        [*command, "--n-jobs", str(n_jobs), "--participant-label", *labels],
        env=os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"},
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    )
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0
    return time.perf_counter() - start, usage.ru_maxrss / 2**10


if __name__ == "__main__":
    describe_machine("mne-bids", "joblib")
    with tempfile.TemporaryDirectory() as folder:
        root = Path(folder, "bids")
        write_cohort(root, N_PARTICIPANTS, SECONDS)
        _, few = run(root, Path(folder, "few"), 1, 2)
        serial, many = run(root, Path(folder, "one"), 1, N_PARTICIPANTS)
        parallel, _ = run(root, Path(folder, "two"), 2, N_PARTICIPANTS)
    print(
        f"{2 * N_PARTICIPANTS} simulated recordings of {SECONDS:g} s: one worker "
        f"{serial:.3g} s, two {parallel:.3g} s; ratio {serial / parallel:.3g}"
    )
    print(f"Peak memory: {few:.0f} MiB for 4 recordings, {many:.0f} MiB for all")
