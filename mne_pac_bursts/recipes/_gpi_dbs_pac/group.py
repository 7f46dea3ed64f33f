"""The tests across recordings in gpi-dbs-pac."""

import itertools

import pandas as pd

from ... import stats
from .._group import Group

N_PERMUTATIONS = 2000
_FACTORS = ("stimulation", "movement", "site")
_BETA_BANDS = ("low_beta", "high_beta")


def compare_group(group: Group) -> None:
    """Run the paper's tests."""
    coupling = group.tables["summary"].query("band in @_BETA_BANDS")
    power = group.rows("power")
    varying = [name for name in _FACTORS if coupling[name].nunique() > 1]
    peaks = (
        group.tables["summary"]
        .query("band == 'beta'")
        .melt(["subject", *_FACTORS], ["peak_phase_freq", "peak_amp_freq"], "measure")
    )
    for factor in varying:
        _compare_levels(group, "pac", coupling, "z_mean", factor, "band")
        _compare_levels(group, "power", power, "log_power", factor, "band")
        _compare_levels(group, "peaks", peaks, "value", factor, "measure")
    group.tables["preferred_phase"] = pd.DataFrame(
        dict(zip([*_FACTORS, "band"], key, strict=True))
        | stats.rayleigh_test(own)._asdict()
        for key, own in coupling.dropna(subset="preferred_phase").groupby(
            [*_FACTORS, "band"], sort=False
        )["preferred_phase"]
    )

    stimulation, movement = (list(coupling[name].unique()) for name in _FACTORS[:2])
    for name, table, value in (
        ("pac", coupling, "z_mean"),
        ("power", power.query("band in @_BETA_BANDS"), "log_power"),
    ):
        with group.attempt(f"{name}_model"):
            group.tables[f"{name}_model"] = stats.fit_mixed_model(
                table[table["stimulation"].isin(stimulation[:2])],
                value,
                [*varying, "band"],
            )
        at_rest = table[table["movement"] == movement[0]]
        joined = group.correlate_with_clinical(
            at_rest.rename(columns={"stimulation": "condition"}),
            value,
            stimulation,
            ["site", "band"],
            "clinical" if name == "pac" else "power_clinical",
        )
        if joined is not None and name == "pac":
            group.tables["clinical_values"] = joined

    subjects = coupling.drop_duplicates("subject")
    cells = coupling[list(_FACTORS)].drop_duplicates().to_numpy()
    for first, second in itertools.combinations(cells, 2):
        if (first != second).sum() == 1:
            names = ["/".join(cell) for cell in (second, first)]
            keys = (_literal(f"{name}/spectrum") for name in names)
            group.compare(
                "spectrum: " + " - ".join(names), *group.gather(subjects, *keys)
            )


def _compare_levels(
    group: Group, name: str, table: pd.DataFrame, value: str, factor: str, family: str
) -> None:
    """Run signed-rank tests; as in the paper, each is corrected over the bands alone."""
    others = [other for other in _FACTORS if other != factor]
    tests = [
        stats.compare_conditions(own, value, factor, by=[*others, family])
        for _, own in table.groupby(others, sort=False)
        if own[factor].nunique() > 1
    ]
    if tests:
        group.tables[f"{name}_by_{factor}"] = pd.concat(tests, ignore_index=True)


def _literal(key: str) -> str:
    return key.replace("{", "{{").replace("}", "}}")


def draw_group(group: Group) -> None:
    """Gather what the paper's main figures show."""
    from ...viz.recipes import canvas, gpi_dbs_pac

    key = "{stimulation}/{movement}/{site}/"
    for site, rows in group.tables["summary"].groupby("site", sort=False):
        blocks = rows.query("band == 'beta'").groupby(list(_FACTORS[:2]), sort=False)
        maps, spectra = {}, {}
        for block, part in blocks:
            (maps[f"{site}: {', '.join(block)}"],) = group.gather(part, key + "pac")
            (spectra[", ".join(block)],) = group.gather(part, key + "spectrum")
        name = f"{site} comodulograms"
        canvas.add_maps(group.figures, name, group.average(name, maps, "zscore"))
        gpi_dbs_pac.draw_bands(
            group.figures,
            site,
            rows[rows["band"].isin(_BETA_BANDS)],
            group.average("spectra", spectra),
            group.options.spectrum_range[0],
        )
    if "clinical_change" in group.tables:
        values = group.tables["clinical_values"].query("band == 'high_beta'")
        scores = list(group.tables["clinical_change"]["score"].unique())
        first, second = (
            values[values["condition"] == name].set_index(["site", "subject"])[
                ["z_mean", *scores]
            ]
            for name in group.tables["summary"]["stimulation"].unique()[:2]
        )
        gpi_dbs_pac.draw_clinical(group.figures, second - first, scores)
