"""The findings that are planted in the cohort of gpi-dbs-pac."""

from .checks import effect, one

#: Coarser settings, for the many cohorts without effects and for the tests.
QUICK = {
    "phase_freqs": [15, 18, 26, 29],
    "amp_freqs": [80, 130],
    "n_surrogates": 50,
    "duration": 10,
}


def findings(group):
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
