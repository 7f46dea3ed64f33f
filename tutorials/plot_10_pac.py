"""
Phase-amplitude coupling
========================

Does the phase of a beta rhythm modulate high-frequency activity, and does that change
when stimulation is switched on? The recording here is simulated, so we know: coupling
is strong for 30 s, and weak for the next 30.
"""

# %%
# Importing the package gives every Raw and Epochs a ``compute_pac`` method.
import mne
import numpy as np

import mne_pac_bursts

strength = np.repeat([0.6, 0.15], 30_000)
raw = mne_pac_bursts.simulate_pac(60, strength=strength, preferred_phase=2.5, rng=0)
raw.set_annotations(mne.Annotations([0, 30], 30, ["DBS off", "DBS on"]))

# %%
# The comodulogram
# ----------------
# Outlined cells are significant after correction for the whole grid. Grey cells have
# no meaning, since their amplitude band reaches down into their phase band.
pac = raw.compute_pac(during="DBS off")
fig = pac.plot()

# %%
# The histogram shows where in the cycle the fast activity is largest.
fig = pac.plot_histogram(phase_freq=20, amp_freq=100)

# %%
# Conditions
# ----------
# Short data bias coupling upward, so compare conditions of equal ``duration``.
for condition in ("DBS off", "DBS on"):
    table = raw.compute_pac(during=condition).summarize((13, 30), (50, 200))
    print(
        condition,
        table[["pac_mean", "z_mean", "preferred_phase", "duration"]],
        sep="\n",
    )

# %%
# Coupling over time
# ------------------
course = raw.compute_pac(phase_bands=(15, 25), amp_bands=(55, 145), window=5, step=1)
fig = course.plot_time_course()
