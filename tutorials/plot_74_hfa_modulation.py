"""
Study: STN and GPi activity follow cortical beta
================================================

Fischer et al. recorded the EEG with the STN in one group of patients and with the GPi in
another, and binned their high-frequency activity by the phase of cortical beta.

**This cohort is simulated**, with the paper's findings planted in it. It shows how the
recipe is used, and is no evidence for those findings. To run quickly, it is smaller than
the paper's and some options are coarser; leave them out for the paper's values.
"""

# %%
from mne_pac_bursts.recipes import run_group, run_recipe
from mne_pac_bursts.simulation import simulate_cohort

cohort = simulate_cohort("hfa-modulation", 15, length=0.2, rng=0)
subjects = list(cohort.raws)[3:]  # six with an STN lead, and six with a GPi lead
coarser = {"control_bands": [(8, 12)], "coherence_freqs": [], "n_surrogates": 39}

# %%
# One recording at a time
# -----------------------
# Each Raw has the annotations ``task``, ``rest`` and ``adjustment``. The name of the lead
# tells the group.
results = {
    subject: run_recipe(
        "hfa-modulation", cohort.raws[subject], **coarser, verbose="warning"
    )
    for subject in subjects
}
print(*results["04"].notes, sep="\n")

# %%
# The group
# ---------
# The figures carry the paper's numbers. In row B of Figure 1, the STN's and the GPi's
# activity peak half a cycle apart, and red dots mark where they differ. Row A is the control:
# cortical activity follows beta alike in both groups. Figure 2 shows rest, Figure 3 the task
# cut to the length of rest, Figure 4 the spectra, and Figure 5 the phase of another band.
group = run_group("hfa-modulation", results)

# %%
# STN activity peaks near the trough (±π), in the task alone. GPi activity peaks near 0.
# Rest lasts only 24 s here, which is too short for the GPi's pattern to be significant.
tests = group.tables["modulation"].query("analysis == 'lfp'")
print(tests[["target", "condition", "n", "peak_phase", "cluster_pvalue"]].to_string())
