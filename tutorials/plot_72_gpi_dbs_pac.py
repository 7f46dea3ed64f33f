"""
Study: pallidal stimulation lowers high-beta PAC
================================================

Malekmohammadi et al. (2018) recorded sensorimotor cortex at rest and during tapping,
with pallidal stimulation off and on.

**This cohort is simulated**, with the paper's findings planted in it. It shows how the
recipe is used, and is no evidence for those findings. To run quickly, it is smaller than
the paper's and some options are coarser; leave them out for the paper's values.
"""

# %%
import matplotlib.pyplot as plt

from mne_pac_bursts.recipes import run_group, run_recipe
from mne_pac_bursts.simulation import simulate_cohort

cohort = simulate_cohort("gpi-dbs-pac", 8, length=0.3, rng=0)
coarser = {
    "phase_freqs": range(12, 34, 5),
    "amp_freqs": [90, 130, 170],
    "n_surrogates": 100,
    "duration": 9,
}

# %%
# One recording at a time
# -----------------------
# Each Raw has the annotations ``DBS off`` and ``DBS on``, and within them ``rest`` and
# ``move``. Most also have a rest within ``post-DBS``. The options name the pairs over S1
# and M1.
results = {
    subject: run_recipe(
        "gpi-dbs-pac", raw, **cohort.options[subject], **coarser, verbose="warning"
    )
    for subject, raw in cohort.raws.items()
}
print(*results["01"].notes, sep="\n")

# %%
# What do movement and stimulation change?
# ----------------------------------------
# The group step draws the paper's Figures 2 to 7, of which we keep two. Figure 3 compares
# rest with movement: the shaded spans show less low-beta power and more gamma power, and
# the right box of the maps fades. In Figure 4, stimulation leaves the spectra as they
# were, and still lowers high-beta PAC.
group = run_group("gpi-dbs-pac", results, clinical=cohort.clinical)
print(*group.figures, sep=", ")
kept = [group.figures[name] for name in ("Figure 3", "Figure 4")]
for figure in set(group.figures.values()) - set(kept):
    plt.close(figure)

# %%
# These are the tests behind panel D of Figures 4 and 5, and behind Figure 7B.
tests = group.tables["pac_by_stimulation"].query("site == 'M1' and second == 'DBS on'")
print(tests[["movement", "band", "n", "effect_size", "pvalue_corrected"]].to_string())
changes = group.tables["clinical_change"].query("site == 'M1' and band == 'high_beta'")
print(changes[["score", "n", "rho", "pvalue"]].to_string())

# %%
# Two tests of the mixed model
# ----------------------------
# The paper's Wald test takes an effect to be the same in every patient. Here some
# patients respond much more to stimulation than others, so its p-values are too small.
# Report ``pvalue_corrected``, which allows for that.
model = group.tables["pac_model"].head(4)
print(model[["term", "pvalue_corrected", "paper_pvalue_corrected"]].to_string())
