"""
Study: pallidal stimulation lowers high-beta PAC
================================================

Malekmohammadi et al. (2018) recorded sensorimotor cortex at rest and during tapping,
with pallidal stimulation off and on.

**This cohort is simulated**, with the paper's findings planted in it. It shows how the
recipe is used, and is no evidence for those findings. To run quickly, some options are coarser
than the paper's; leave them out for the paper's values.
"""

# %%
from mne_pac_bursts.recipes import run_group, run_recipe
from mne_pac_bursts.simulation import simulate_cohort

cohort = simulate_cohort("gpi-dbs-pac", rng=0)
coarser = {
    "phase_freqs": range(12, 34, 3),
    "amp_freqs": [80, 110, 140, 170],
    "n_surrogates": 200,
}

# %%
# One recording at a time
# -----------------------
# Each Raw has the annotations ``DBS off`` and ``DBS on``, and within them ``rest`` and
# ``move``. The options name the pairs over S1 and M1.
results = {
    subject: run_recipe(
        "gpi-dbs-pac", raw, **cohort.options[subject], **coarser, verbose="warning"
    )
    for subject, raw in cohort.raws.items()
}
print(*results["01"].notes, sep="\n")

# %%
# The group
# ---------
group = run_group("gpi-dbs-pac", results, clinical=cohort.clinical)

# %%
# Stimulation acts on high beta alone, and in step with the simulated bradykinesia.
tests = group.tables["pac_by_stimulation"].query("site == 'M1'")
print(tests[["movement", "band", "n", "effect_size", "pvalue_corrected"]].to_string())
print(group.tables["clinical_change"].to_string())
