"""
Study: STN stimulation lowers cortical PAC
==========================================

De Hemptinne et al. (2015) recorded motor cortex before, during and after stimulation of
the STN, at rest and in a reaching task.

**This cohort is simulated**, with the paper's findings planted in it. It shows how the
recipe is used, and is no evidence for those findings. To run quickly, it is smaller than
the paper's and some options are coarser; leave them out for the paper's values.
"""

# %%
import matplotlib.pyplot as plt

from mne_pac_bursts.recipes import run_group, run_recipe
from mne_pac_bursts.simulation import simulate_cohort

cohort = simulate_cohort("stn-dbs-pac", 9, length=0.3, rng=0)
coarser = {
    "phase_freqs": range(10, 35, 4),
    "amp_freqs": range(70, 199, 30),
    "duration": 10,
    "controls": [],
}

# %%
# One recording at a time
# -----------------------
# Each Raw has the annotations ``pre-DBS``, ``DBS`` and ``post-DBS``, with ``switch on``
# and ``switch off`` between them. Half of the patients did the task, which is annotated
# as ``hold``, ``prepare`` and ``move``. The options name the pair over motor cortex.
results = {
    subject: run_recipe(
        "stn-dbs-pac", raw, **cohort.options[subject], **coarser, verbose="warning"
    )
    for subject, raw in cohort.raws.items()
}
print(*results["01"].notes, sep="\n")

# %%
# Does stimulation lower PAC?
# ---------------------------
# The group step draws every figure that the data allow, under the paper's numbers. We
# keep three. In Figure 3, the coupling in one patient's maps fades with DBS, and the
# patients lie below the diagonals. Figure 6 shows PAC fall from holding to moving,
# though five patients are too few for a significant test. Supplementary Figure 3 shows
# how soon PAC follows the stimulator.
group = run_group("stn-dbs-pac", results, clinical=cohort.clinical)
print(*group.figures, sep=", ")
kept = [
    group.figures[name] for name in ("Figure 3", "Figure 6", "Supplementary Figure 3")
]
for figure in set(group.figures.values()) - set(kept):
    plt.close(figure)

# %%
# PAC falls with stimulation and comes back, while beta power stays.
tests = group.tables["signed_rank"].query("measure in ('pac_mean', 'log_beta_power')")
columns = ["first", "second", "n", "mean", "pvalue_corrected"]
print(tests[["measure", *columns]].to_string())

# %%
# Is it only a change of beta power?
# ----------------------------------
# A stronger rhythm has a clearer phase, and so gives more PAC. This table has the change
# of PAC that remains at equal beta power, as a base 10 logarithm.
print(group.tables["pac_beyond_beta"][columns].to_string())
