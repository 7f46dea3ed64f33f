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
import pandas as pd

import mne_pac_bursts
from mne_pac_bursts.bids import run_bids

scratch = tempfile.TemporaryDirectory()
root, output = Path(scratch.name, "bids"), Path(scratch.name, "results")
for subject in (1, 2):
    for acquisition, strength in (("off", 0.6), ("on", 0.2)):
        raw = mne_pac_bursts.simulate_pac(30, strength=strength, rng=subject)
        raw.info["line_freq"] = 50
        path = mne_bids.BIDSPath(
            f"0{subject}", task="rest", acquisition=acquisition, root=root
        )
        mne_bids.write_raw_bids(
            raw, path, allow_preload=True, format="BrainVision", verbose="error"
        )

# %%
# The settings are a TOML file, or its content. Here, recordings that differ only in
# ``acq-`` become conditions, so they share their notches and burst thresholds.
config = {"conditions": {"entity": "acquisition"}}
summary = run_bids(root, output, config=config)
print("done:", summary.done, "failed:", summary.failed)

# %%
# A second run finds nothing to do.
print("up to date:", run_bids(root, output, config=config).skipped)

# %%
# Each participant has a report, tables, and result objects.
for path in sorted(output.glob("sub-01/ieeg/*.tsv")):
    print(path.name)
folder = output / "sub-01" / "ieeg"
table = pd.read_csv(folder / "sub-01_task-rest_desc-summary_table.tsv", sep="\t")
print(table[["condition", "ch_name", "pac_mean", "z_mean", "burst_rate"]])

fig = mne_pac_bursts.read_pac(folder / "sub-01_task-rest_desc-offPac_result.h5").plot()
scratch.cleanup()
