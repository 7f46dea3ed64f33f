"""
A real recording from Parkinson's disease
=========================================

This is 89 s of motor cortex ECoG from a person with Parkinson's disease, shared by the
Voytek lab (Cole et al. 2017, J Neurosci 37:4830). The first run downloads 0.7 MB. Where
the site was built without that file, this page shows the code alone.
"""

# %%
from mne_pac_bursts import datasets, preprocessing, waveform

raw = datasets.load_parkinson_m1()
preprocessing.remove_line_noise(raw)

# %%
# The phase of beta modulates a broad band of fast activity.
pac = raw.compute_pac()
fig = pac.plot()
print(pac.summarize((13, 30), (50, 200)).T)

# %%
# Is that fast activity, or the sharp edge of the beta wave itself? A sine would have
# sharpness and steepness ratios of 1, and no harmonics. This rhythm is skewed, so its
# shape may explain part of the coupling.
fig = waveform.plot_waveform(raw)
print(raw.compute_waveform_shape().T)

# %%
# Beta comes in bursts.
bursts = raw.detect_bursts("peak")
fig = bursts.plot_envelopes(raw, start=10)
