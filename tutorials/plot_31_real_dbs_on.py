"""
Is this coupling the brain, or the stimulator?
==============================================

This is one minute of real ECoG and subthalamic LFP, recorded at rest during deep brain
stimulation. Thomas S. Binns shares it with the PyPARRM package. The first run downloads
1 MB. Where the site was built without that file, this page shows the code alone.

We compute phase-amplitude coupling (PAC) from the recording as it is, find out why the
result is wrong, and repair the recording.
"""

# %%
import warnings

import matplotlib.pyplot as plt

import mne_pac_bursts
from mne_pac_bursts import datasets, preprocessing, simulation, spectra

raw = datasets.load_parkinson_dbs_on()

# %%
# The damage
# ----------
# The analysis gives an ``ArtifactWarning``. We catch it here only to print it.
with warnings.catch_warnings(record=True, action="always") as caught:
    before = raw.compute_pac(picks="ECOG")
print(caught[0].message)
print(f"{before.get_significant().sum()} significant cells")
fig = before.plot()

# %%
# About a third of the cells are significant. They lie where an amplitude band holds the
# stimulator's line, which swamps the brain's own fast activity. The red hatching marks
# the bands that the artefact spoils. No statistical test could have told us
# this, because the surrogates do not know what a stimulator is.
#
# The evidence
# ------------
# ``find_artifacts`` gives a table of findings, and a figure with the evidence.
artifacts = raw.find_artifacts()
print(artifacts.to_data_frame()[["ch_name", "kind", "freq", "size", "unit"]])
fig = artifacts.plot()

# %%
# The stimulator was set to 130 Hz, but runs at 129.2 Hz. Its lines stand some 70 dB
# above the background, which is ten million times the power. The dips at multiples of
# 50 Hz are notches that were applied before the recording was shared.
#
# The cure
# --------
# ``clean`` fits the waveform of the stimulation and subtracts it. For comparison, we
# also apply the notches that most papers use.
cleaned = preprocessing.clean(raw.copy())
notched = preprocessing.remove_stimulation(raw.copy())
print(*preprocessing.get_cleaning_steps(cleaned), sep="\n")

fig, ax = plt.subplots(layout="constrained")
for label, version, colour in (
    ("As recorded", raw, "0.6"),
    ("Notched", notched, "C1"),
    ("Subtracted", cleaned, "C0"),
):
    spectrum = spectra.compute_spectrum(version, picks="ECOG", window=4)
    ax.semilogy(spectrum.freqs, 1e12 * spectrum.get_data()[0], colour, label=label)
ax.set(
    xlabel="Frequency (Hz)", ylabel="Power (µV²/Hz)", xlim=(110, 148), ylim=(1e-5, 1e7)
)
legend = ax.legend()

# %%
# The notch leaves a hole, whereas subtraction brings the line down to within a few
# dB of the background.
# What is left of the coupling?
after = cleaned.compute_pac(picks="ECOG")
print(f"{after.get_significant().sum()} significant cells")
fig = after.plot()

# %%
# Nearly all of the significant cells were the stimulator's.
#
# Why not just notch?
# -------------------
# We do not know the true coupling of that recording. So we take a real recording of
# motor cortex without DBS, plant a simulated pulse train on it, and see which cure gives
# its coupling back. The pulses have 30 harmonics, most of which alias.
m1 = datasets.load_parkinson_m1().crop(tmax=60)
planted = m1.copy()
simulation.add_artifact(planted, "stimulation", freq=129.16, rng=0)
versions = {
    "True": m1,
    "With pulses": planted,
    "Notched": preprocessing.remove_stimulation(planted.copy()),
    "Subtracted": preprocessing.clean(planted.copy()),
}
for label, version in versions.items():
    pac = mne_pac_bursts.compute_pac(
        version, phase_bands=(16, 24), amp_bands=(90, 170), check_artifacts=False
    )
    print(f"{label}: modulation index {pac.data.item():.5f}")

# %%
# The pulses hide the true coupling. That could be mistaken for the well-known finding
# that DBS lowers PAC. Thirty notches bring back only a part of the coupling, since they
# cut out its sidebands, so they too would suggest a fall. Subtraction restores it.
