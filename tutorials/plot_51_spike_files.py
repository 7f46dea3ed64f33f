"""
Reading a spike sorter's table
==============================

Did the spikes arrive as the sorter meant them? Here we read a table of simulated
spikes, and look at the units before we analyse them.
"""

# %%
# Sorters often number the units of each electrode from 1, and save milliseconds. We
# write such a table, with three units on two electrodes.

import tempfile
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

import mne_pac_bursts

rng = np.random.default_rng(0)
lines = ["Electrode,Unit,Time (ms)"]
for electrode, unit, n_spikes in [(1, 1, 150), (1, 2, 25), (2, 1, 70)]:
    lines += [f"{electrode},{unit},{t:.1f}" for t in rng.uniform(0, 5000, n_spikes)]

with tempfile.TemporaryDirectory() as folder:
    path = Path(folder, "spikes.csv")
    path.write_text("\n".join(lines))
    units = mne_pac_bursts.read_spikes(path)

# %%
# There are three rows in the raster, because unit 1 of electrode 2 is kept apart from
# unit 1 of electrode 1. The times end at 5 s, because the header's milliseconds were
# converted. ``units`` can now be passed to ``raw.compute_spike_phase``.

figure, axes = plt.subplots(figsize=(7, 2.5), layout="constrained")
axes.eventplot(list(units.values()), linelengths=0.7, linewidths=0.7)
axes.set_yticks(range(len(units)), list(units))
axes.set(xlabel="Time (s)", ylabel="Electrode/unit")
plt.show()
