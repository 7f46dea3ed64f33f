"""The figures of gpi-dbs-pac."""

import itertools

from ... import stats
from ...recipes._gpi_dbs_pac.group import (
    _BETA_BANDS,
)
from ...recipes._group import Group, entitle


def draw_group(group: Group) -> None:
    """Draw the paper's main figures."""
    summary = group.tables["summary"].assign(
        block=lambda table: table["stimulation"] + "\n" + table["movement"]
    )
    for site, rows in summary.groupby("site", sort=False):
        blocks = {
            name.replace("\n", ", "): own
            for name, own in rows.query("band == 'beta'").groupby("block", sort=False)
        }
        key = "{stimulation}/{movement}/{site}/"
        group.draw_maps(
            f"{site} comodulograms",
            {
                f"{site}: {name}": group.gather(own, key + "pac")[0]
                for name, own in blocks.items()
            },
            "zscore",
        )
        *panels, spectrum = group.panels(f"{site} bands", 3)
        for panel, band in zip(panels, _BETA_BANDS, strict=True):
            stats.plot_conditions(
                rows[rows["band"] == band],
                "z_mean",
                "block",
                label="PAC (mean z)",
                axes=panel,
                show=False,
            )
            entitle(panel, f"{site}, {band.replace('_', ' ')}")
        with group.attempt("spectra"):
            for name, own in blocks.items():
                stats.grand_average(group.gather(own, key + "spectrum")[0]).plot(
                    label=name, axes=spectrum, show=False
                )
        spectrum.set(
            xlim=(group.options.spectrum_range[0], 55),
            ylim=(-3, None),
            ylabel="Share of rest power (log10)",
        )
        entitle(spectrum, site)
    if "clinical_change" in group.tables:
        values = group.tables["clinical_values"].query("band == 'high_beta'")
        scores = list(group.tables["clinical_change"]["score"].unique())
        first, second = (
            own.set_index(["site", "subject"])[["z_mean", *scores]]
            for _, own in list(values.groupby("condition", sort=False))[:2]
        )
        change = (
            (second - first)
            .rename(columns={"z_mean": "high-beta PAC (z)"})
            .add_prefix("Change of ")
        )
        cells = list(itertools.product(values["site"].unique(), scores))
        for panel, (site, score) in zip(
            group.panels("clinical", len(cells)), cells, strict=True
        ):
            stats.plot_correlation(
                change.loc[site],
                change.columns[0],
                f"Change of {score}",
                axes=panel,
                show=False,
            )
            entitle(panel, site)
