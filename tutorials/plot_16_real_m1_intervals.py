"""
How certain is this patient's coupling?
=======================================

Short data inflate every measure of coupling, and a single value says nothing about its
error. This page shows both on 89 s of motor cortex ECoG from a person with Parkinson's
disease, shared by the Voytek lab (Cole et al. 2017, J Neurosci 37:4830). The first run
downloads 0.7 MB. Where the site was built without that file, this page shows the code alone.
"""

# %%
import matplotlib.pyplot as plt
import numpy as np

from mne_pac_bursts import datasets, preprocessing, stats

raw = datasets.load_parkinson_m1()
preprocessing.remove_line_noise(raw)
grid = {
    "phase_freqs": np.arange(14, 31, 4),
    "amp_freqs": np.arange(80, 201, 20),
    "amp_bandwidth": 64,
}

# %%
# Does the length of the data matter?
# -----------------------------------
# We cut the same 80 s into pieces of several lengths, and average over the pieces. The
# plain value rises by nearly half as the pieces get shorter, although the data are the
# same. The debiased value rises far less. What is left of its rise is no bias: this
# coupling comes and goes, and the index of a short piece follows the strong moments.
lengths = [5, 10, 20, 40, 80]
tables = [
    raw.compute_pac(**grid, tmin=4, tmax=84, window=length, n_surrogates=0).summarize()
    for length in lengths
]
fig, ax = plt.subplots(figsize=(5, 3), layout="constrained")
for column, label in (("pac_mean", "plain"), ("debiased_mean", "debiased")):
    ax.plot(lengths, [table[column].mean() for table in tables], "o-", label=label)
ax.set(xlabel="Length of a piece (s)", ylabel="Modulation index", ylim=(0, None))
legend = ax.legend()

# %%
# Each value also has an interval. These are the two pieces of 40 s.
print(tables[3][["time", "debiased_mean", "debiased_low", "debiased_high"]])

# %%
# Does it change over time?
# -------------------------
# The person is at rest, and the event at 40 s is one that we made up. The line alone
# suggests a threefold decline there, but the intervals on either side overlap. After
# 70 s, on the other hand, the coupling really does sink into the grey band of chance.
course = raw.compute_pac(**grid, window=8, step=4)
fig = course.plot_time_course(events=40)

# %%
# The map shows the same windows by the frequency of the fast activity.
fig = course.plot_time_frequency(events=40)

# %%
# Do two conditions differ?
# -------------------------
# First we make up two conditions that take turns, one with a quarter of the time and the
# other with the rest. Unequal durations do not bias the test, and it finds no difference.
starts = np.arange(2, 86, 4)[:, None]
brief, long = (
    raw.compute_pac(**grid, during=starts + span, n_surrogates=0)
    for span in ([0, 1], [1, 4])
)
columns = ["difference", "low", "high", "pvalue"]
print(stats.compare_within(brief, long).summarize()[columns])

# %%
# The end of the recording does differ from the time before it, although we know of no
# event there. The test shows that two stretches differ, and cannot show why. That is a
# reason to alternate the conditions of an experiment.
early = raw.compute_pac(**grid, tmax=70, n_surrogates=0)
late = raw.compute_pac(**grid, tmin=70, n_surrogates=0)
change = stats.compare_within(late, early, rng=0)
print(change.summarize()[columns])
fig = change.plot()

# %%
# The same test serves the rate, occupancy and duration of beta bursts. Those become rare
# at the end too.
bursts = raw.detect_bursts([16, 18, 20, 22])
change = stats.compare_within(bursts.select(tmin=65), bursts.select(tmax=65), rng=0)
fig = change.plot()
