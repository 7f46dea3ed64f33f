"""
A whole BIDS data set
=====================

We write two simulated patients as a BIDS data set, and process it. On the command line,
the same is ``mne-pac-bursts bids BIDS_DIR OUTPUT_DIR participant --config config.toml``.
For a larger cohort with its group level, run ``mne-pac-bursts demo``.
"""

# %%
import tempfile
from pathlib import Path

import mne_bids
import numpy as np
import pandas as pd

import mne_pac_bursts
from mne_pac_bursts.bids import run_bids


def add_hum(signal, times):
    return signal + 10e-6 * np.sin(2 * np.pi * 50 * times)


scratch = tempfile.TemporaryDirectory()
root, output = Path(scratch.name, "bids"), Path(scratch.name, "results")
for subject in (1, 2):
    for acquisition, strength in (("off", 0.6), ("on", 0.2)):
        raw = mne_pac_bursts.simulate_pac(30, strength=strength, rng=subject)
        raw.info["line_freq"] = 50
        raw.apply_function(add_hum, times=raw.times)
        path = mne_bids.BIDSPath(
            f"0{subject}", task="rest", acquisition=acquisition, root=root
        )
        mne_bids.write_raw_bids(
            raw, path, allow_preload=True, format="BrainVision", verbose="error"
        )

# %%
# The settings are a TOML file, or its content. Here, recordings that differ only in
# ``acq-`` become conditions, so they share their cleaning and burst thresholds.
config = {"conditions": {"entity": "acquisition"}}
summary = run_bids(root, output, config=config)
print("done:", summary.done, "failed:", summary.failed)

# %%
# A second run finds nothing to do. With other settings, or with ``overwrite=True``, it
# would replace the results.
print("up to date:", run_bids(root, output, config=config).skipped)

# %%
# Each participant has a report, tables, and result objects.
for path in sorted(output.glob("sub-01/ieeg/*.tsv")):
    print(path.name)
folder = output / "sub-01" / "ieeg"
table = pd.read_csv(folder / "sub-01_task-rest_desc-summary_table.tsv", sep="\t")
print(table[["condition", "ch_name", "pac_mean", "z_mean", "burst_rate"]])

# %%
# The recordings were cleaned first. The table of artefacts lists the line noise that we
# added under the stage ``before``. It has no row for ``after``, so nothing was left.
table = pd.read_csv(folder / "sub-01_task-rest_desc-artifacts_table.tsv", sep="\t")
print(table[["stage", "ch_name", "kind", "freq", "size", "unit"]])

# %%
# The saved results open as they were computed. This is the PAC with stimulation off.
fig = mne_pac_bursts.read_pac(folder / "sub-01_task-rest_desc-offPac_result.h5").plot()
scratch.cleanup()
