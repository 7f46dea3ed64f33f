"""
A group on the scalp
====================

Where on the scalp does medication lower phase-amplitude coupling? Ten simulated
patients have a source of beta-gamma coupling under C3, which is weaker on medication.
As in a real study, some of them have lost an electrode.
"""

# %%
import mne
import numpy as np

import mne_pac_bursts
from mne_pac_bursts import stats

rng = np.random.default_rng(0)
montage = mne.channels.make_standard_montage("biosemi32")
info = mne.create_info(montage.ch_names, 400, "eeg").set_montage(montage)
positions = np.array([channel["loc"][:3] for channel in info["chs"]])
distance = np.linalg.norm(positions - positions[info.ch_names.index("C3")], axis=1)
spread = np.exp(-((distance[:, None] / 0.06) ** 2))

results = {"off": [], "on": []}
for lost in ([], ["Fp1"], [], [], ["O2"], [], [], [], [], []):
    for condition, strength in (("off", 0.8), ("on", 0.4)):
        source = mne_pac_bursts.simulate_pac(15, 400, strength=strength, rng=rng)
        noise = rng.normal(0, 0.1 * source.get_data().std(), (32, source.n_times))
        raw = mne.io.RawArray(spread * source.get_data() + noise, info, verbose=False)
        raw.info["bads"] = lost
        pac = raw.compute_pac([16, 20, 24], [100], n_surrogates=0, verbose=False)
        results[condition].append(pac)

# %%
# The grand average
# -----------------
# ``channels="shared"`` keeps the 30 electrodes that everybody has. The average can be
# picked, cropped and summarised like one recording's result. Coupling is strongest at
# C3, and fades over its neighbours.
average = stats.grand_average(results["off"], channels="shared")
fig = average.plot_topomap(phase_band=(13, 30))
print(average.copy().pick(["C3", "C4"]).summarize().to_string())

# %%
# The test
# --------
# MNE finds each electrode's neighbours from the montage, so the patch around C3 is one
# cluster. The dots mark its electrodes. The p-value says that the conditions differ,
# and does not vouch for any single electrode.
test = stats.compare(
    results["off"], results["on"], paired=True, channels="shared", rng=0
)
fig = test.plot_topomap()
print(test.to_data_frame().query("significant")[["pvalue", "channels"]].to_string())
