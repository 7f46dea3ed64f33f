"""Each study's findings, recovered from its simulated cohort at the paper's size.

Name recipes on the command line to run only those.
"""

import argparse
import warnings

import mne

from mne_pac_bursts.recipes import RECIPES
from mne_pac_bursts.simulation import simulate_cohort

from . import findings, run_cohort

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=list(RECIPES))
    arguments = parser.parse_args()
    mne.set_log_level("error")
    warnings.simplefilter("ignore")
    failed = False
    for name in arguments.names:
        for label, holds, figures in findings(
            name, run_cohort(name, simulate_cohort(name, rng=0))
        ):
            print(
                f"{name}: {'ok    ' if holds else 'FAILED'} {label} ({figures})",
                flush=True,
            )
            failed |= not holds
    raise SystemExit(failed)
