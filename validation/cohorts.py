"""Each study's findings, recovered from its simulated cohort at the paper's size.

Name recipes on the command line to run only those. With ``--null N``, run N small cohorts
without effects instead, and report how often each kind of cluster test is significant.
"""

import argparse
import warnings

import mne
import numpy as np
import pandas as pd

from mne_pac_bursts.recipes import RECIPES, run_group, run_recipe
from mne_pac_bursts.simulation import simulate_cohort

#: Coarser settings, for the many cohorts without effects and for the tests.
QUICK = {
    "stn-dbs-pac": {
        "phase_freqs": [14, 18, 22, 26],
        "amp_freqs": [70, 100, 130],
        "duration": 10,
    },
    "gpi-dbs-pac": {
        "phase_freqs": [15, 18, 26, 29],
        "amp_freqs": [80, 130],
        "n_surrogates": 50,
        "duration": 10,
    },
    "burst-coupling": {
        "freqs": range(14, 34, 3),
        "percentiles": [],
        "n_surrogates": 20,
    },
    "hfa-modulation": {
        "control_bands": [],
        "coherence_freqs": [12, 17, 22],
        "n_surrogates": 39,
    },
    "spike-gamma": {
        "bands": [(20, 30), (50, 70), (60, 80), (70, 90)],
        "n_surrogates": 39,
        "offset_shifts": [0],
    },
}


def run_cohort(name, cohort, figures=False, **options):
    results = {
        subject: run_recipe(name, raw, **cohort.options[subject] | options)
        for subject, raw in cohort.raws.items()
    }
    return run_group(name, results, clinical=cohort.clinical, figures=figures)


def one(table, **labels):
    (row,) = table.loc[
        (table[list(labels)] == pd.Series(labels)).all(axis=1)
    ].itertuples()
    return row


def effect(row, sign):
    """Return whether a test shows an effect of this sign, or none for 0; and its figures."""
    pvalue = row.pvalue_corrected
    holds = pvalue > 0.05 if sign == 0 else pvalue <= 0.05 and np.sign(row.mean) == sign
    return holds, f"mean {row.mean:.3g}, p = {pvalue:.2g}"


def stn_dbs_pac(group):
    def change(measure, first="pre-DBS", second="DBS"):
        return one(
            group.tables["signed_rank"], measure=measure, first=first, second=second
        )

    yield "DBS lowers PAC", effect(change("pac_mean"), 1)
    yield "PAC returns after DBS", effect(change("pac_mean", "DBS", "post-DBS"), -1)
    yield "as high as before", effect(change("pac_mean", second="post-DBS"), 0)
    for measure in ("log_beta_power", "peak_phase_freq", "peak_amp_freq"):
        yield f"no change of {measure}", effect(change(measure), 0)
    yield (
        "no change of phase",
        effect(one(group.tables["preferred_phase"], first="pre-DBS", second="DBS"), 0),
    )
    for first, second in (("hold", "prepare"), ("prepare", "move")):
        row = one(
            group.tables["task_phases"], condition="pre-DBS", first=first, second=second
        )
        yield f"PAC falls from {first} to {second}", effect(row, 1)


def gpi_dbs_pac(group):
    def by(table, band, **labels):
        return one(group.tables[table], site="M1", band=band, **labels)

    yield (
        "movement lowers low-beta power",
        effect(by("power_by_movement", "low_beta", stimulation="DBS off"), 1),
    )
    yield (
        "movement lowers high-beta PAC",
        effect(by("pac_by_movement", "high_beta", stimulation="DBS off"), 1),
    )
    yield (
        "DBS lowers high-beta PAC",
        effect(by("pac_by_stimulation", "high_beta", movement="rest"), 1),
    )
    yield (
        "but not low-beta PAC",
        effect(by("pac_by_stimulation", "low_beta", movement="rest"), 0),
    )
    for band in ("low_beta", "high_beta"):
        yield (
            f"nor {band} power",
            effect(by("power_by_stimulation", band, movement="rest"), 0),
        )
    row = by("clinical_change", "high_beta")
    yield (
        "in step with bradykinesia",
        (
            row.rho > 0 and row.pvalue <= 0.05,
            f"rho {row.rho:.2f}, p = {row.pvalue:.2g}",
        ),
    )


def burst_coupling(group):
    for sites in ("STN-cortex", "STN-STN"):
        yield (
            f"{sites} overlap above chance",
            effect(one(group.tables["above_chance"], sites=sites, length="all"), 1),
        )
        yield (
            "more for long bursts",
            effect(one(group.tables["overlap_long_short"], sites=sites), 1),
        )
        ratio = one(group.tables["overlap_ratio"], sites=sites).ratio
        yield "about three times", (2 < ratio < 5, f"ratio {ratio:.2f}")
        yield (
            "more synchrony in bursts",
            effect(
                one(
                    group.tables["synchrony"], sites=sites, length="all", measure="psi"
                ),
                1,
            ),
        )
        rows = group.tables["summary"].query("sites == @sites and length == 'all'")
        inside, outside = rows["psi_burst"].mean(), rows["psi_before"].mean()
        yield (
            "near 0.20 against 0.12",
            (
                abs(inside - 0.2) < 0.05 and abs(outside - 0.12) < 0.04,
                f"{inside:.3f}, {outside:.3f}",
            ),
        )


def hfa_modulation(group):
    for target, condition, phase in (
        ("STN", "task", np.pi),
        ("GPi", "task", 0),
        ("GPi", "rest", 0),
        ("STN", "rest", None),
    ):
        row = one(
            group.tables["modulation"],
            target=target,
            condition=condition,
            analysis="lfp",
        )
        found = row.cluster_pvalue <= 0.05
        holds = (
            not found
            if phase is None
            else found and np.cos(row.peak_phase - phase) > 0.8
        )
        label = "is flat" if phase is None else f"peaks near {phase:.2f}"
        yield (
            f"{target} in {condition} {label}",
            (holds, f"peak at {row.peak_phase:.2f}, p = {row.cluster_pvalue:.2g}"),
        )


def spike_gamma(group):
    def cluster(name, sign, after, before):
        test = group.tests[name]
        points, band = test.events, np.abs(test.coords["freq"] - 70).argmin()
        found = (test.mask & (sign * test.mean > 0))[
            0, 0, band, points[after] : points[before]
        ]
        return found.any(), f"p = {test.pvalues.min(initial=1):.2g}"

    yield (
        "60-80 Hz coupling at contralateral onset",
        cluster("contra", 1, "onset", "offset"),
    )
    yield (
        "no change of rate",
        (
            not group.tests["contra rate"].mask.any(),
            f"p = {group.tests['contra rate'].pvalues.min(initial=1):.2g}",
        ),
    )
    yield "earlier in fast trials", cluster("rt: low - high", 1, "go", "onset")
    yield (
        "falls with reaction time",
        effect(next(group.tables["rt_correlation"].itertuples()), -1),
    )
    row = one(group.tables["phase_offset"], units="all")
    holds = row.pvalue <= 0.05 and np.cos(row.mean - np.pi) > 0.9
    yield "sides differ by pi", (holds, f"offset {row.mean:.2f}, p = {row.pvalue:.2g}")


def findings(name, group):
    """Yield each finding's name, whether it holds, and its figures."""
    for label, (holds, figures) in globals()[name.replace("-", "_")](group):
        yield label, holds, figures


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
