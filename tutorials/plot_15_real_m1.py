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
# Is that fast activity, or the sharp edge of the beta wave itself? The diagnosis gathers
# the evidence. There is a clear beta rhythm, and nearly all of the coupling happens in
# its bursts. The fast signal does not average away around the beta peaks, and the
# bicoherence is largest at multiples of the beta frequency. So the wave's shape explains
# at least a part of this coupling.
diagnosis = raw.diagnose_pac((13, 30), (50, 200), rng=0)
fig = diagnosis.plot()
print(diagnosis.to_data_frame().T)

# %%
# The average cycle shows that shape: it is skewed, beside the sine that fits it best.
fig = waveform.plot_waveform(raw)

# %%
# Beta comes in bursts.
bursts = raw.detect_bursts("peak")
fig = bursts.plot_envelopes(raw, start=10)
