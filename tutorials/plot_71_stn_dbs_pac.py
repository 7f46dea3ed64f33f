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
from mne_pac_bursts.recipes import run_group, run_recipe
from mne_pac_bursts.simulation import simulate_cohort

cohort = simulate_cohort("stn-dbs-pac", 12, length=0.5, rng=0)
coarser = {
    "phase_freqs": range(6, 41, 4),
    "amp_freqs": range(50, 199, 16),
    "duration": 15,
}

# %%
# One recording at a time
# -----------------------
# Each Raw has the annotations ``pre-DBS``, ``DBS`` and ``post-DBS``, and for the task
# ``hold``, ``prepare`` and ``move``. The options name the pair over motor cortex.
results = {
    subject: run_recipe(
        "stn-dbs-pac", raw, **cohort.options[subject], **coarser, verbose="warning"
    )
    for subject, raw in cohort.raws.items()
}
print(*results["01"].notes, sep="\n")

# %%
# The group
# ---------
group = run_group("stn-dbs-pac", results, clinical=cohort.clinical)

# %%
# PAC falls with stimulation and comes back, while beta power stays.
tests = group.tables["signed_rank"].query("measure in ('pac_mean', 'log_beta_power')")
print(
    tests[
        ["measure", "first", "second", "n", "effect_size", "pvalue_corrected"]
    ].to_string()
)
