"""
Conditions, differences and scalp maps from EEG epochs
======================================================

Where on the scalp does moving the right hand lower phase-amplitude coupling? Results
answer such questions with the habits of MNE: select a condition, average, subtract and
draw a topomap.

In this simulated EEG there is one source under C3 and one under C4. Each has coupling
between beta and gamma, and beta bursts. Both stop for two seconds when the opposite hand
moves.
"""

# %%
import mne
import numpy as np
import pandas as pd

import mne_pac_bursts

sfreq, n_trials, trial_length = 500, 24, 8
rng = np.random.default_rng(0)
onsets = 4 + trial_length * np.arange(n_trials)
hands = rng.permutation(np.repeat(["left", "right"], n_trials // 2))
times = np.arange(n_trials * trial_length * sfreq) / sfreq

names = ["F3", "Fz", "F4", "FC1", "FC2", "T7", "C3", "Cz", "C4", "T8"]
names += ["CP5", "CP1", "CP2", "CP6", "P3", "Pz", "P4"]
info = mne.create_info(names, sfreq, "eeg").set_montage("easycap-M1")
positions = np.array([channel["loc"][:3] for channel in info["chs"]])
data = rng.normal(0, 6e-6, (len(names), len(times)))
for place, hand in (("C3", "right"), ("C4", "left")):
    since_onset = times[:, None] - onsets[hands == hand]
    resting = ~((since_onset >= 0) & (since_onset < 2)).any(axis=1)
    coupled = mne_pac_bursts.simulate_pac(
        len(times) / sfreq, sfreq, strength=0.9 * resting, noise=0.3, rng=rng
    )
    bursting = mne_pac_bursts.simulate_bursts(
        len(times) / sfreq, sfreq, ch_names=[place], rate=0.6, rng=rng
    )
    source = coupled.get_data() + 2 * resting * bursting.get_data()
    distance = np.linalg.norm(positions - positions[names.index(place)], axis=1)
    data += np.exp(-((distance[:, None] / 0.06) ** 2)) * source

event_id = {"left": 1, "right": 2}
codes = [event_id[hand] for hand in hands]
events = np.column_stack([onsets * sfreq, np.zeros(n_trials, int), codes])
metadata = pd.DataFrame({"rt": rng.uniform(0.25, 0.55, n_trials)})
raw = mne.io.RawArray(data, info)
epochs = mne.Epochs(raw, events, event_id, -3.5, 3.5, baseline=None, metadata=metadata)

# %%
# One value for each epoch
# ------------------------
# With ``average=False`` each epoch is estimated on its own. The result keeps the events
# and the metadata, and is indexed as the Epochs are. The data outside ``tmin`` and
# ``tmax`` serve as padding for the filters.
bands = {"phase_bands": (15, 25), "amp_bands": (60, 140), "n_surrogates": 0}
single = epochs.compute_pac(**bands, tmin=0, tmax=2, average=False)
print(single["rt > 0.4"])
print(single.copy().pick("C3").summarize().groupby("condition")["pac_mean"].mean())

# %%
# The difference between conditions
# ---------------------------------
# Each bar is one channel. Coupling is lower on the left of the head when the right hand
# moves, and the reverse. A difference has no p-values, since those of its two parts do
# not hold for it.
difference = single["right"].average() - single["left"].average()
fig = difference.plot()

# %%
# The scalp map shows the same values. White is no change.
fig = difference.plot_topomap()

# %%
# Change from a baseline
# ----------------------
# Windows add a time axis. Coupling at C3 falls below its baseline for the two seconds of
# the movement, and coupling at C4 does not.
course = epochs["right"].compute_pac(**bands, picks=["C3", "C4"], window=1, step=0.5)
fig = course.apply_baseline((None, -0.5), mode="percent").plot_time_course()

# %%
# Bursts
# ------
# Detect bursts once in all the epochs, so that the conditions share their thresholds.
# Their average is the probability of a burst at each time. In the difference, blue rows
# are channels that burst less when the right hand moves. Each channel has its own
# threshold, so a channel far from the source shows its bursts too, and this map is
# broader than the map of coupling.
bursts = epochs.detect_bursts(band=(15, 25))
left, right = bursts.average(by_event_type=True)
fig = (right - left).crop(-2, 3).plot()
fig = (right - left).plot_topomap(tmin=0, tmax=2)
