import json
import subprocess
import sys

import mne
import numpy as np

from mne_pac_bursts.bids._config import read_config
from mne_pac_bursts.bids._jobs import find_jobs
from mne_pac_bursts.bids._load import load
from mne_pac_bursts.commands import main

FAST = """\
[options]
picks = ["ECOG_L0-ECOG_L1", "STN_L0-STN_L1"]
pac = { phase_freqs = [15, 20], amp_freqs = [80, 110], n_surrogates = 20 }
bursts = { freqs = [20] }
"""
FIRST = "sub-01_task-rest_acq-off"


def tables(folder):
    found = {
        path.relative_to(folder): path.read_text("utf-8")
        for path in folder.rglob("[!.]*.tsv")
    }
    assert found
    return found


def snapshot(folder):
    return {
        path: (path.stat().st_mtime_ns, path.stat().st_size)
        for path in [folder, *folder.rglob("*")]
    }


def run(*arguments):
    return main([str(argument) for argument in arguments])


def start(*arguments):
    command = [sys.executable, "-m", "mne_pac_bursts", *map(str, arguments)]
    return subprocess.Popen(command, stdout=subprocess.DEVNULL)


def noise(seed=0, seconds=10, sfreq=250, n_channels=2):
    """Return simulated white noise of 10 microvolts."""
    return np.random.default_rng(seed).normal(0, 1e-5, (n_channels, seconds * sfreq))


def write_table(path, *rows):
    """Write rows, whose cells are given with bars between them, as a TSV file."""
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("".join(row.replace(" | ", "\t") + "\n" for row in rows), "utf-8")


def write_recording(
    root, name, data=None, *, sfreq=250, names=("L1", "L2"), kind="DBS", **options
):
    """Write a recording with a channels.tsv and a JSON sidecar; return their prefix.

    The options are ``datatype``, ``extension``, ``marks`` and keys of the sidecar.
    """
    datatype = options.pop("datatype", "ieeg")
    extension, marks = options.pop("extension", ".vhdr"), options.pop("marks", None)
    parts = [part for part in name.split("_") if part.startswith(("sub-", "ses-"))]
    prefix = root.joinpath(*parts, datatype, name)
    rows = (f"{channel} | {kind} | good" for channel in names)
    write_table(sidecar(prefix, "channels.tsv"), "name | type | status", *rows)
    data = noise(sfreq=sfreq, n_channels=len(names)) if data is None else data
    raw = mne.io.RawArray(data, mne.create_info(list(names), sfreq, "eeg"))
    raw.set_annotations(marks)
    raw.export(sidecar(prefix, datatype + extension), verbose="error")
    metadata = {"PowerLineFrequency": 50} | options
    sidecar(prefix, f"{datatype}.json").write_text(json.dumps(metadata))
    return prefix


def sidecar(prefix, ending):
    return prefix.with_name(f"{prefix.name}_{ending}")


def jobs_of(root, config=None, subjects=None):
    settings = read_config(config, None)
    return find_jobs(root, root.parent / "out", settings, subjects, None, None)


def read_one(root, config=None):
    """Return the only recording of a data set."""
    (job,) = jobs_of(root, config)
    (raw,), _ = load(job)
    return raw
