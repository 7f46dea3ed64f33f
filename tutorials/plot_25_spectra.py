"""
The 1/f background and the beta peak
====================================

Does this channel have a beta rhythm at all? Every channel has power at 20 Hz, because the
brain's background activity covers all frequencies. A rhythm is a peak above that
background. In this simulated recording, the STN has bursts at 20 Hz and the EEG has none.
"""

# %%
import matplotlib.pyplot as plt

import mne_pac_bursts
from mne_pac_bursts import spectra

raw = mne_pac_bursts.simulate_bursts(60, ch_names=["STN"], rng=0)
quiet = mne_pac_bursts.simulate_bursts(60, ch_names=["C3"], snr=0.01, rng=1)
spectrum = spectra.compute_spectrum(raw.add_channels([quiet]))

fits = spectra.fit_aperiodic(spectrum, fit_range=(3, 45))
peaks = spectra.find_spectral_peaks(spectrum, fit_range=(3, 45))
print(fits)
print(peaks)

# %%
# On logarithmic axes the background is a straight line, and the exponent is how steeply
# it falls. Both exponents are close to the simulated value of 1: the peak does not tilt
# the STN's line. The EEG's ripples are as large as chance makes them, so none is a peak.
power, freqs = spectrum.get_data(fmin=3, fmax=45, return_freqs=True)
fig, axes = plt.subplots(1, 2, figsize=(8, 3.2), sharey=True, layout="constrained")
for panel, density, fit in zip(axes, power, fits.itertuples(), strict=True):
    background = 10**fit.offset / freqs**fit.exponent
    panel.loglog(freqs, 1e12 * density, label="spectrum")
    panel.loglog(freqs, 1e12 * background, "k--", label="1/f background")
    found = peaks[peaks.ch_name == fit.ch_name]
    panel.plot(found.peak_freq, 1e12 * 10**found.peak_log_power, "o", label="peak")
    panel.set(
        title=f"{fit.ch_name}: exponent {fit.exponent:.2f}", xlabel="Frequency (Hz)"
    )
    panel.set_xticks([3, 5, 10, 20, 40], ["3", "5", "10", "20", "40"])
    panel.set_xticks([], minor=True)
axes[0].set_ylabel("Power (µV²/Hz)")
axes[0].legend()

# %%
# Why not take the greatest power in the band?
# --------------------------------------------
# Many papers do. That always gives an answer, and for the EEG the answer is only the low
# end of the band, where a falling spectrum is highest.
print(spectra.find_beta_peak(spectrum, (13, 30), method="maximum"))

# %%
# Have the data been filtered already?
# ------------------------------------
# A background cannot be fitted to data that were band-passed to beta. The header does not
# record a filter that was applied to some channels only, but the spectrum shows it. Every
# analysis makes this check, and warns if it needs frequencies that are gone.
filtered = raw.copy().filter(13, 30, picks="STN")
print(filtered.info["lowpass"])
print(spectra.find_bandwidth(filtered))
