import subprocess
import sys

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
