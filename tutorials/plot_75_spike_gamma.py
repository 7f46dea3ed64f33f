"""
Study: STN spikes lock to cortical gamma
========================================

Fischer et al. (2020) recorded STN units and ECoG during cued grips with either hand. They
asked whether the units' spikes lock to cortical gamma when a grip begins.

**This cohort is simulated**, with the paper's findings planted in it. It shows how the
recipe is used, and is no evidence for those findings. To run quickly, it is smaller than
the paper's and some options are coarser; leave them out for the paper's values.
"""

# %%
import matplotlib.pyplot as plt

from mne_pac_bursts.recipes import run_group, run_recipe
from mne_pac_bursts.simulation import simulate_cohort

cohort = simulate_cohort("spike-gamma", 7, length=0.8, rng=0)
coarser = {
    "bands": [(12, 30), (30, 50), (60, 80), (90, 110)],
    "n_surrogates": 99,
    "offset_shifts": [-1, -0.5, 0, 0.5, 1],
    "phase_bins": [4],
}

# %%
# One recording at a time
# -----------------------
# Each Raw has the annotations ``cue/contra`` or ``cue/ipsi``, ``go``, ``onset`` and
# ``offset``. The options hold the spike times.
results = {
    subject: run_recipe(
        "spike-gamma", raw, **cohort.options[subject], **coarser, verbose="warning"
    )
    for subject, raw in cohort.raws.items()
}

# %%
# The summary names each unit's contact. ``pvalue`` allows for the choice of the best
# contact. ``paper_pvalue`` does not, and so it is too often small.
columns = ["ch_name", "ppc", "pvalue", "paper_pvalue", "pvalue_baseline", "response"]
print(results["01"].summary[columns].to_string())

# %%
# The group
# ---------
# The figures have the paper's numbers. We close the supplements here.
#
# - Figure 2 shows where power changes, and where the chosen contacts lie.
# - In Figure 3, look at 60-80 Hz just after the grip's onset. Locking rises there, while
#   the mean firing rate shows no significant change.
# - Figure 4 compares fast and slow trials, with little power in seven units.
# - In Figure 5 the two sides prefer opposite bins of the gamma cycle.
# - Figure 6 shows that offset of about π, and that it belongs to the grip's onset.
group = run_group("spike-gamma", results)
for name, figure in group.figures.items():
    if "supplement" in name:
        plt.close(figure)

# %%
# Every test is also a table. This one holds the offsets of Figure 6.
print(group.tables["phase_offset"].round(3).to_string())
