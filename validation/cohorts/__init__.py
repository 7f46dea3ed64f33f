"""Runs a study on a simulated cohort, and checks its findings."""

from mne_pac_bursts.recipes import run_group, run_recipe

from . import burst_coupling, gpi_dbs_pac, hfa_modulation, spike_gamma, stn_dbs_pac

STUDIES = {
    "stn-dbs-pac": stn_dbs_pac,
    "gpi-dbs-pac": gpi_dbs_pac,
    "burst-coupling": burst_coupling,
    "hfa-modulation": hfa_modulation,
    "spike-gamma": spike_gamma,
}
QUICK = {name: study.QUICK for name, study in STUDIES.items()}


def run_cohort(name, cohort, figures=False, **options):
    results = {
        subject: run_recipe(name, raw, **cohort.options[subject] | options)
        for subject, raw in cohort.raws.items()
    }
    return run_group(name, results, clinical=cohort.clinical, figures=figures)


def findings(name, group):
    """Yield each finding's name, whether it holds, and its figures."""
    for label, (holds, figures) in STUDIES[name].findings(group):
        yield label, holds, figures
