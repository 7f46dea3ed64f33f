"""
Study: beta bursts coincide across sites
========================================

Tinkhauser et al. (2018) recorded both STNs and the EEG at rest, and asked whether beta
bursts overlap in time and lock in phase across these sites.

**This cohort is simulated**, with the paper's findings planted in it. It shows how the
recipe is used, and is no evidence for those findings. To run quickly, it is smaller than
the paper's and some options are coarser; leave them out for the paper's values.
"""

# %%
from mne_pac_bursts.recipes import run_group, run_recipe
from mne_pac_bursts.simulation import simulate_cohort

cohort = simulate_cohort("burst-coupling", 7, rng=0)
coarser = {
    "freqs": range(13, 36, 2),
    "percentiles": [55, 65, 75, 85],
    "n_surrogates": 50,
}

# %%
# One recording at a time
# -----------------------
# Leads and sides are told from the channel names, and each lead gives its pair with most
# beta.
results = {
    subject: run_recipe(
        "burst-coupling", raw, **cohort.options[subject], **coarser, verbose="warning"
    )
    for subject, raw in cohort.raws.items()
}
print(*results["01"].notes, sep="\n")

# %%
# The group
# ---------
group = run_group("burst-coupling", results)

# %%
# Long bursts overlap more than short ones, above what chance gives each.
print(group.tables["overlap_ratio"].to_string())
