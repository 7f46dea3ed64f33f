"""
From contacts to clean bipolar signals
======================================

A simulated DBS lead with four contacts, mains hum, and a stimulator that was set to
130 Hz but runs a little slower, as real ones do.
"""

# %%
import matplotlib.pyplot as plt
import mne
import numpy as np

import mne_pac_bursts
from mne_pac_bursts import preprocessing, spectra

names = ["STN_L0", "STN_L1", "STN_L2", "STN_L3"]
raw = mne_pac_bursts.simulate_bursts(60, 1000, ch_names=names, common=0, rng=0)
artefact = sum(np.cos(2 * np.pi * 129.2 * k * raw.times) / k for k in range(1, 6))
artefact += 0.02 * np.cos(2 * np.pi * 50 * raw.times)
raw = mne.io.RawArray(
    raw.get_data() + np.outer([1, 3, 8, 4], 1e-4 * artefact), raw.info
)
raw.info["bads"] = ["STN_L2"]

# %%
# Pairs of neighbours are found from the names. The bad contact is bridged.
preprocessing.set_bipolar_montage(raw)
before = spectra.compute_spectrum(raw)

# %%
# Notch the measured rate, not the one that was set. Its fourth and fifth harmonics lie
# above Nyquist, and show as aliases.
print(f"Stimulation at {preprocessing.find_stimulation_frequency(raw):.2f} Hz")
preprocessing.remove_stimulation(raw)
preprocessing.remove_line_noise(raw, 50)
after = spectra.compute_spectrum(raw)

fig, ax = plt.subplots(layout="constrained")
for label, spectrum in (("before", before), ("after", after)):
    ax.semilogy(spectrum.freqs, 1e12 * spectrum.get_data()[0], label=label)
ax.set(xlabel="Frequency (Hz)", ylabel="Power (µV²/Hz)", ylim=(1e-3, None))
legend = ax.legend()

# %%
# Band power leaves the notched frequencies out.
print(preprocessing.choose_by_beta(raw))
print(spectra.find_beta_peak(after))
print(spectra.compute_band_power(after))
