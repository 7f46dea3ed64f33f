"""Each study's findings, recovered from its simulated cohort at the paper's size.

Name recipes on the command line to run only those. With ``--null N``, run N small cohorts
without effects instead, and report how often each kind of cluster test is significant.
"""

import argparse
import warnings

import mne
import pandas as pd

from mne_pac_bursts.recipes import RECIPES
from mne_pac_bursts.simulation import simulate_cohort

from . import QUICK, findings, run_cohort


def false_positive_rates(name, n_cohorts):
    """Return, by test, the share of cohorts of 8 without effects in which it is significant."""
    rows = []
    for seed in range(n_cohorts):
        size = 15 if name == "hfa-modulation" else 8  # it has two groups
        group = run_cohort(
            name,
            simulate_cohort(name, size, effects=False, length=0.2, rng=seed),
            **QUICK[name],
        )
        rows.append({test: found.mask.any() for test, found in group.tests.items()})
        for table in ("signed_rank", "pac_by_stimulation"):
            if table in group.tables:
                rows[-1][f"{table}, uncorrected"] = (
                    group.tables[table]["pvalue"] <= 0.05
                ).mean()
    return pd.DataFrame(rows).astype(float).mean()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=list(RECIPES))
    parser.add_argument("--null", type=int)
    arguments = parser.parse_args()
    mne.set_log_level("error")
    warnings.simplefilter("ignore")
    failed = False
    for name in arguments.names:
        if arguments.null:
            rates = false_positive_rates(name, arguments.null)
            print(
                f"{name}, {arguments.null} cohorts: mean "
                f"{rates.mean():.3f}\n{rates.round(3).to_string()}",
                flush=True,
            )
            continue
        for label, holds, figures in findings(
            name, run_cohort(name, simulate_cohort(name, rng=0))
        ):
            print(
                f"{name}: {'ok    ' if holds else 'FAILED'} {label} ({figures})",
                flush=True,
            )
            failed |= not holds
    raise SystemExit(failed)
