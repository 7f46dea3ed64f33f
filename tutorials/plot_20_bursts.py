"""
Beta bursts and their coupling across sites
===========================================

Do two sites burst together more than chance would have it? In this simulated recording
of both STNs and one EEG channel, half of the bursts at 20 Hz are common to all sites.
"""

# %%
import mne_pac_bursts

raw = mne_pac_bursts.simulate_bursts(120, common=0.5, rng=0)
bursts = raw.detect_bursts()
fig = bursts.plot_envelopes(raw, freq=20)

# %%
# A percentile finds "bursts" at every frequency, in noise too. The planted ones stand
# out by their amplitude and duration.
fig = bursts.plot("STN_L")
fig = bursts.select(freqs=20).plot_durations()
print(
    bursts.select(freqs=[12, 20]).summarize()[
        ["ch_name", "freq", "rate", "mean_duration"]
    ]
)

# %%
# Overlap
# -------
# Each site bursts a quarter of the time, so a quarter overlaps by chance.
fig = bursts.compute_overlap("STN_L", "C3").plot()

# %%
# Phase synchrony
# ---------------
# The imaginary part rises too, so this is not volume conduction.
fig = bursts.compute_phase_synchrony(raw, "STN_L", "C3").plot()

# %%
# Does it depend on the threshold?
# --------------------------------
sweep = mne_pac_bursts.bursts.sweep_thresholds(
    raw, "STN_L", "C3", [60, 75, 85], freqs=[19, 20, 21]
)
print(sweep[["percentile", "corrected_all", "psi_all", "psi_before"]])
