"""
Read a Medtronic Percept report
===============================

Does stimulation lower beta power in a Percept recording? Real reports hold personal
data, so this tutorial writes a simulated one. With a report of your own, give its path
as ``fname``.
"""

# %%
import tempfile
from pathlib import Path

import matplotlib.pyplot as plt

import mne_pac_bursts
from mne_pac_bursts import preprocessing, simulation, spectra

folder = tempfile.TemporaryDirectory()
fname = simulation.simulate_percept_report(Path(folder.name, "report.json"), rng=0)

# %%
# Which runs are there?
# ---------------------
# A report holds every recording of a session. This one has two minutes of streaming, in
# which one second was lost on the way to the tablet, and a survey of the left lead.
runs = mne_pac_bursts.list_percept_runs(fname)
print(runs.drop(columns="ch_names").to_string(index=False))

# %%
# The survey holds all six pairs of the lead, and they are bipolar already. The rhythm was
# planted at contact 1, so a pair with that contact has the most beta.
survey = mne_pac_bursts.read_raw_percept(fname, run=1)
print(preprocessing.choose_by_beta(survey))

# %%
# Look at the streaming run
# -------------------------
# The lost second, at 10 s, is filled and marked BAD, so the samples after it keep their
# times. Stimulation ramps up at 60 s. The annotations give both to the analyses.
raw = mne_pac_bursts.read_raw_percept(fname, run=0)
folder.cleanup()

fig, (top, bottom) = plt.subplots(2, sharex=True, layout="constrained")
top.plot(raw.times, 1e6 * raw.get_data("STN_L0-STN_L2")[0], linewidth=0.3)
top.set(ylabel="STN_L0-STN_L2 (µV)")
bottom.plot(raw.times, raw.get_data("DBS_L_mA")[0], color="black")
bottom.set(xlabel="Time (s)", ylabel="Left amplitude (mA)")
colours = {"DBS off": "tab:gray", "DBS on": "tab:green", "BAD_ACQ_SKIP": "tab:red"}
for mark in raw.annotations:
    if colour := colours.get(mark["description"]):
        start, stop = mark["onset"], mark["onset"] + mark["duration"]
        bottom.axvspan(start, stop, color=colour, alpha=0.3, label=mark["description"])
legend = bottom.legend(loc="lower right")

# %%
# Compare stimulation off and on
# ------------------------------
# Stimulation halves the rhythm's amplitude, so the peak at 20 Hz falls. The line at
# 120 Hz is the stimulator: 130 Hz folds back to there at the device's sampling rate of
# 250 Hz. It lies far from beta here. A real recording can also hold the heartbeat and
# aliases within the beta band, so call ``preprocessing.clean(raw)`` on it first.
fig, ax = plt.subplots(layout="constrained")
for condition in ("DBS off", "DBS on"):
    spectrum = spectra.compute_spectrum(
        raw, picks="STN_L0-STN_L2", during=condition, fmax=125, check_artifacts=False
    )
    power = 1e12 * spectrum.get_data()[0]
    ax.semilogy(spectrum.freqs, power, color=colours[condition], label=condition)
ax.set(xlabel="Frequency (Hz)", ylabel="Power (µV²/Hz)")
legend = ax.legend()
