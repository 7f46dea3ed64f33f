"""
Coupling around an event
========================

When in a trial does coupling happen? Event-related PAC relates phase to amplitude across
the trials, at each time point. These 80 simulated trials have coupling from 0 to 0.3 s.
"""

# %%
import mne
import numpy as np

import mne_pac_bursts

times = np.arange(1100) / 500 - 0.9
strength = np.tile(0.9 * ((times >= 0) & (times < 0.3)), 80)
raw = mne_pac_bursts.simulate_pac(80 * 2.2, 500, strength=strength, rng=0)
trials = raw.get_data().reshape(80, 1, -1)
epochs = mne.EpochsArray(trials, raw.info, tmin=times[0])

# %%
# The map leaves out the half second at each end that the beta filter spoils. The outline
# marks the cluster that permutations of the trials find significant.
pac = epochs.compute_event_related_pac(phase_bands=(13, 30), step=0.02, rng=0)
fig = pac.plot(correction="cluster")

# %%
# The mean over a band shows the same against its chance level.
fig = pac.plot_time_course(amp_band=(80, 120))

# %%
# Now add a sharp evoked wave at 0.55 s, whose latency varies by 15 ms. It moves the slow
# phase and the fast amplitude together, and so gives a second, false patch. That patch is
# brief and covers all frequencies, which is the sign to look for.
latencies = np.random.default_rng(0).normal(0.55, 0.015, (80, 1, 1))
evoked = 200e-6 * np.exp(-(((times - latencies) / 0.003) ** 2))
epochs = mne.EpochsArray(trials + evoked, raw.info, tmin=times[0])
pac = epochs.compute_event_related_pac(step=0.02, rng=0, check_artifacts=False)
fig = pac.plot(correction="cluster")
