"""
Group statistics
================

Ten simulated patients have less beta-gamma coupling with stimulation on. We test that
once for the whole comodulogram, and once for its mean over a band.
"""

# %%
import numpy as np
import pandas as pd

import mne_pac_bursts
from mne_pac_bursts import stats

rng = np.random.default_rng(0)
results = {"off": [], "on": []}
for strength in rng.uniform(0.3, 0.7, 10):
    for condition, share in (("off", 1.0), ("on", 0.6)):
        raw = mne_pac_bursts.simulate_pac(20, strength=strength * share, rng=rng)
        pac = raw.compute_pac(
            range(8, 33, 2), range(70, 171, 10), amp_bandwidth=66, n_surrogates=0
        )
        results[condition].append(pac)

# %%
# A cluster's p-value says that the conditions differ, not exactly where.
test = stats.compare(results["off"], results["on"], paired=True, rng=0)
fig = test.plot()
print(test.to_data_frame().head(3).T)

# %%
# If the band was chosen beforehand, its mean is the simpler test.
table = pd.concat(
    pac.summarize((13, 30), (70, 170)).assign(subject=subject, condition=condition)
    for condition, own in results.items()
    for subject, pac in enumerate(own)
)
fig = stats.plot_conditions(table, "pac_mean", label="Mean modulation index")
print(stats.compare_conditions(table, "pac_mean").T)
