"""The time that importing the package adds to importing MNE's Raw and Epochs."""

import statistics
import subprocess
import sys

from timing import describe_machine

PROGRAM = """
import time
start = time.perf_counter()
from mne import Epochs
from mne.io import Raw
between = time.perf_counter()
import mne_pac_bursts
print(between - start, time.perf_counter() - between)
"""

if __name__ == "__main__":
    describe_machine()
    runs = [
        subprocess.check_output([sys.executable, "-c", PROGRAM]).split()
        for _ in range(9)
    ]
    theirs, ours = (
        statistics.median(map(float, own)) for own in zip(*runs, strict=True)
    )
    print(f"MNE's classes: {theirs:.3g} s; this package adds {ours:.3g} s")
