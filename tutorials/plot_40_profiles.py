"""
High-frequency activity by beta phase, and waveform shape
=========================================================

In this simulated recording, STN activity above 150 Hz is largest at the troughs of
cortical beta, and GPi activity at its peaks.
"""

# %%
import mne
import numpy as np
import scipy

import mne_pac_bursts

raw = mne_pac_bursts.simulate_phase_profile(60, rng=0)
pairs = [("C3", "STN"), ("C3", "GPi")]
profile = raw.compute_phase_profile(pairs=pairs)
fig = profile.plot()
print(profile.summarize())

# %%
# Coherence of the EEG with that activity shows which frequency drives it.
coherence = mne_pac_bursts.spectra.compute_coherence(
    raw, pairs[:1], amp_band=(150, None)
)
fig = coherence.plot()

# %%
# Coupling, or only a sharp wave?
# -------------------------------
# A sawtooth has no separate fast activity, yet its PAC is as significant as that of true
# coupling. Its shape gives it away.
coupled = mne_pac_bursts.simulate_pac(60, rng=0)
beta = coupled.copy().filter(15, 25).apply_hilbert().get_data()[0]
sawtooth = 20e-6 * scipy.signal.sawtooth(np.angle(beta), 0.9)
info = mne.create_info(["true coupling", "sawtooth"], 1000, "ecog")
both = mne.io.RawArray([coupled.get_data()[0], sawtooth], info)

print(
    both.compute_pac(phase_bands=(15, 25), amp_bands=(55, 145)).to_data_frame()[
        ["amp_ch", "pac", "pvalue"]
    ]
)
print(both.compute_waveform_shape()[["ch_name", "steepness_ratio", "harmonic_ratio"]])
fig = mne_pac_bursts.waveform.plot_waveform(both)
