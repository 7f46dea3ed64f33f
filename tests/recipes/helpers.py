import warnings

from mne_pac_bursts.simulation import simulate_cohort
from tests.helpers import texts_of
from validation.cohorts import QUICK, findings, run_cohort


def check_small_cohort(name, size, length, expected):
    """Check the findings that a small cohort has the power for, and its figures."""
    cohort = simulate_cohort(name, size, length=length, rng=0)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*was skipped|.*Affected|.*tests are NaN")
        group = run_cohort(name, cohort, figures=True, **QUICK[name])
    assert set(expected) <= {
        label for label, holds, _ in findings(name, group) if holds
    }
    assert group.figures
    for fig in group.figures.values():
        assert any(texts_of(fig))
