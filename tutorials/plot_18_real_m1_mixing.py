"""
Coupling between two sites, or volume conduction?
=================================================

Here one real source, motor cortex ECoG shared by the Voytek lab (Cole et al. 2017, J
Neurosci 37:4830), is mixed into two simulated channels. Nothing interacts between them.
"""

# %%
import mne
import numpy as np

from mne_pac_bursts import datasets, preprocessing

m1 = datasets.load_parkinson_m1()
preprocessing.remove_line_noise(m1, method="subtract")
source = m1.get_data()
noise = np.random.default_rng(0).normal(0, 10e-6, (2, m1.n_times))
info = mne.create_info(["near", "far"], m1.info["sfreq"], "ecog")
raw = mne.io.RawArray([[1.0], [0.6]] * source + noise, info)

# %%
# The bicoherence finds strong coupling from one channel's beta to the other's fast
# activity, as any PAC estimator would.
grid = {"amp_freqs": np.arange(72, 170, 4), "bandwidth": 4, "pairs": [("near", "far")]}
fig = raw.compute_bicoherence(**grid).plot(vlim=(0, 0.5))

# %%
# Mixing contributes equally when the two channels exchange their frequencies. The
# antisymmetrised form subtracts that term, and the coupling is gone.
fig = raw.compute_bicoherence(**grid, antisymmetrize=True).plot(vlim=(0, 0.5))
