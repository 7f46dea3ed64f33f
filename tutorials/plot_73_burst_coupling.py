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
import matplotlib.pyplot as plt

from mne_pac_bursts.recipes import run_group, run_recipe
from mne_pac_bursts.simulation import simulate_cohort

cohort = simulate_cohort("burst-coupling", 7, length=0.5, rng=0)
coarser = {"freqs": range(13, 34, 3), "percentiles": [50, 85], "n_surrogates": 20}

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
# The figures carry the paper's numbers. In Figure 1 the shaded bars are times at which
# sites burst together. In Figures 2 and 3, long bursts overlap more than short ones, and
# grey marks the frequencies at which they do. Figure 5 shows more synchrony in bursts than
# before them. The figures whose names start with ``paper_`` are closed here.
group = run_group("burst-coupling", results, n_permutations=500)
for name in ("paper_Figure 4", "paper_Figure 5"):
    plt.close(group.figures[name])

# %%
# Long bursts overlap more than short ones, above what chance gives each.
print(group.tables["overlap_ratio"].to_string())

# %%
# Which p-value to report
# -----------------------
# The paper's index of synchrony is higher in bursts even when sites are not coupled, and
# its test counts each patient twice. That test is kept as ``paper_pvalue``. Report
# ``pvalue``, which tests an unbiased measure with one value for each patient.
tests = group.tables["synchrony"].query("length == 'all' and measure == 'psi'")
print(tests[["sites", "mean", "tested", "n", "pvalue", "paper_pvalue"]].to_string())
