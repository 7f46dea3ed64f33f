"""
Study: STN spikes lock to cortical gamma
========================================

Fischer et al. (2020) recorded STN units and ECoG during cued grips with either hand.

**This cohort is simulated**, with the paper's findings planted in it. It shows how the
recipe is used, and is no evidence for those findings. To run quickly, it is smaller than
the paper's and some options are coarser; leave them out for the paper's values.
"""

# %%
from mne_pac_bursts.recipes import run_group, run_recipe
from mne_pac_bursts.simulation import simulate_cohort

cohort = simulate_cohort("spike-gamma", 12, rng=0)
coarser = {
    "bands": [(f - 10, f + 10) for f in range(40, 111, 10)],
    "n_surrogates": 100,
    "offset_shifts": [-1, -0.5, 0, 0.5, 1],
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
print(*results["01"].notes, sep="\n")

# %%
# The group
# ---------
group = run_group("spike-gamma", results)

# %%
# The preferred phases of the two sides lie about π apart.
print(group.tables["phase_offset"].to_string())
