"""
The standard analysis, with cleaning
====================================

Does stimulation lower this patient's phase-amplitude coupling? The patient is simulated,
so we know that it does not: the coupling is equally strong with DBS off and on. As
happens in real studies, the two recordings have different sampling rates. The second
also holds the stimulator's artefact.
"""

# %%
import warnings

import matplotlib.pyplot as plt

import mne_pac_bursts
from mne_pac_bursts.recipes import run_recipe
from mne_pac_bursts.simulation import add_artifact

off = mne_pac_bursts.simulate_pac(35, 1000, strength=0.7, rng=0)
on = mne_pac_bursts.simulate_pac(35, 1375, strength=0.7, rng=1)
add_artifact(on, "stimulation", 1, freq=129.2, rng=0)
off.annotations.append(0, 35, "DBS off")
on.annotations.append(0, 35, "DBS on")

# %%
# Run the recipe
# --------------
# Each recording is cleaned at its own rate, and then the two are joined at 1000 Hz.
# ``duration`` gives both conditions exactly as much data.
options = {"conditions": ["DBS off", "DBS on"], "sfreq": 1000, "duration": 30}
result = run_recipe("standard", [off, on], **options, verbose="warning")
print(*result.steps, sep="\n")

# %%
# The table of artefacts has one finding before cleaning, and none after it.
print(result.tables["artifacts"][["stage", "ch_name", "kind", "onset", "freq"]])

# %%
# What the artefact would have done
# ---------------------------------
# With the stimulator left in the data, the coupling falls to a third with DBS on, and
# warnings say why. After cleaning, the two conditions agree, as they should.
with warnings.catch_warnings(record=True, action="always") as caught:
    spoiled = run_recipe(
        "standard", [off, on], **options, stim_freq=None, verbose="warning"
    )
print(caught[0].message)

fig, panel = plt.subplots(figsize=(5, 3.4), layout="constrained")
for label, outcome in (("cleaned", result), ("stimulation left in", spoiled)):
    panel.plot("condition", "pac_mean", "o-", data=outcome.summary, label=label)
panel.set(ylabel="Mean modulation index", xlim=(-0.4, 1.4), ylim=(0, None))
legend = panel.legend()
