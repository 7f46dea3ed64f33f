"""Time and peak memory of every analysis, at the usual size and at ten times it.

Each measurement has a process of its own, which reads simulated noise from a FIF file.
Peak memory is that of the whole process, and needs Linux or macOS.
"""

import json
import resource
import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path

import mne
import numpy as np
from timing import describe_machine

from mne_pac_bursts import preprocessing, spectra

SFREQ = 2048


def pac(raw):
    phases, amplitudes = np.linspace(12, 30, 10), np.linspace(70, 210, 15)
    return raw.compute_pac(phases, amplitudes, amp_bandwidth=62)


def spikes(raw):
    duration = raw.times[-1]
    return np.random.default_rng(0).uniform(0, duration, round(30 * duration))


def pairs(raw):
    return [(raw.ch_names[0], name) for name in raw.ch_names]


ANALYSES = {
    "PAC": pac,
    "PAC in windows": lambda raw: raw.compute_pac(
        phase_bands=(13, 30), amp_bands=(50, 200), window=10
    ),
    "bursts": lambda raw: raw.detect_bursts(),
    "burst coupling": lambda raw: (
        (bursts := raw.detect_bursts()).compute_overlap("0", "1"),
        bursts.compute_phase_synchrony(raw, "0", "1"),
    ),
    "profile": lambda raw: raw.compute_phase_profile(n_surrogates=500),
    "spikes": lambda raw: raw.compute_spike_phase(
        spikes(raw), (60, 80), n_surrogates=500
    ),
    "waveform": lambda raw: raw.compute_waveform_shape(),
    "spectrum": spectra.compute_spectrum,
    "coherence": lambda raw: spectra.compute_coherence(
        raw, pairs(raw), [15, 20, 25], n_surrogates=500
    ),
    "notches": lambda raw: preprocessing.remove_line_noise(raw, 50),
}


def write(path, minutes, n_channels):
    data = np.random.default_rng(0).standard_normal(
        (int(n_channels), int(minutes) * 60 * SFREQ)
    )
    info = mne.create_info(int(n_channels), SFREQ, "ecog")
    mne.io.RawArray(1e-5 * data, info).save(path)


def measure(path, name, preload):
    import pandas  # noqa: F401  (so that no analysis is charged for the imports)
    import scipy.signal  # noqa: F401

    raw = mne.io.read_raw(path, preload=preload == "True")
    start = time.perf_counter()
    ANALYSES[name](raw)
    elapsed = time.perf_counter() - start
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return elapsed, peak / (2**20 if sys.platform == "darwin" else 2**10)


def in_process(*arguments):
    command = [sys.executable, __file__, "--child", *map(str, arguments)]
    return json.loads(subprocess.check_output(command))


def compare(folder, name, sizes, preload):
    found = []
    for minutes, n_channels in sizes:
        path = Path(folder, f"{minutes}_{n_channels}_raw.fif")
        if not path.exists():
            in_process("write", path, minutes, n_channels)
        found.append(in_process("measure", path, name, preload))
    (short, small), (long, large) = found
    print(
        f"{name}, (minutes, channels) {sizes}, preload={preload}: {short:.3g} s and "
        f"{long:.3g} s, ratio {long / short:.3g}; {small:.0f} and {large:.0f} MiB",
        flush=True,
    )


if __name__ == "__main__":
    mne.set_log_level("error")
    warnings.simplefilter("ignore")
    if sys.argv[1:2] == ["--child"]:
        print(
            json.dumps({"write": write, "measure": measure}[sys.argv[2]](*sys.argv[3:]))
        )
        raise SystemExit
    describe_machine()
    with tempfile.TemporaryDirectory() as folder:
        for name in sys.argv[1:] or ANALYSES:
            n = 2 if name == "burst coupling" else 1
            for preload in (True, False):
                compare(folder, name, [(6, n), (60, n)], preload)
            compare(folder, name, [(6, 4), (6, 64)], False)
