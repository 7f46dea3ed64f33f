"""
Does the coupling rest on a few outliers?
=========================================

An electrode pop has all frequencies at one phase, so a few of them can pass for
phase-amplitude coupling. Here we add three simulated pops to 30 s of real motor cortex
ECoG, shared by the Voytek lab (Cole et al. 2017, J Neurosci 37:4830), and compare Tort's
modulation index with Gaussian-copula PAC.
"""

# %%
import matplotlib.pyplot as plt

from mne_pac_bursts import datasets, simulation

m1 = datasets.load_parkinson_m1().crop(tmax=30)
with_pops = m1.copy()
simulation.add_artifact(with_pops, "pop", 60, freq=0.1, rng=0)

# %%
# We know about the pops, so we turn off the check that would warn of them.
options = {
    "phase_bands": (13, 30),
    "amp_bands": (50, 200),
    "n_surrogates": 0,
    "check_artifacts": False,
}
fig, ax = plt.subplots(layout="constrained")
for label, method in (("Modulation index", "tort"), ("Gaussian copula", "gc")):
    true = m1.compute_pac(method=method, **options).data.item()
    spoiled = with_pops.compute_pac(method=method, **options).data.item()
    ax.bar(label, 100 * (spoiled / true - 1))
ax.axhline(0, color="black", linewidth=1)
ax.set(ylabel="Change in coupling that the pops cause (%)")

# %%
# The modulation index averages amplitudes, and 15 ms of pops raise it by more than half.
# The Gaussian copula uses only the ranks of the amplitudes, so the pops create no false
# coupling. It still falls by about a sixth, so it is no substitute for
# ``preprocessing.clean``, which marks the pops as BAD.
