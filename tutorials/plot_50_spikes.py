"""
Spikes and the phase of cortical gamma
======================================

In this simulated grip task, an STN unit locks to gamma in one ECoG channel around the
onset of contralateral grips. Its firing rate does not change.
"""

# %%
import mne_pac_bursts
from mne_pac_bursts import spikes

raw, units, _ = mne_pac_bursts.simulate_spike_task(20, rng=0)
events = ["cue", "go", "onset", "offset"]
trials = spikes.find_trials(raw, events)
contra = spikes.split_trials(trials, "condition")["contra"]
fig = spikes.plot_raster(raw, units, contra, align="onset")
print(spikes.classify_response(raw, units, contra, rng=0))

# %%
# Around grip onset
# -----------------
at_onset = raw.compute_spike_phase(
    units, trials=contra, events="onset", window=(-0.1, 0.4), rng=0
)
fig = at_onset.plot()
fig = at_onset.plot_histogram((60, 80), picks="ECOG1")
print(at_onset.select_contact(band=(60, 80)))

# %%
# Over the whole trial
# --------------------
# We look at the best channel, so each surrogate gets to choose its best one too.
mapped = raw.compute_spike_phase(units, trials=contra, rng=0)
fig = mapped.keep_best_contact(at_onset, band=(60, 80)).plot()
