"""The figures of burst-coupling."""

import itertools

import pandas as pd

from ... import stats
from ...recipes._burst_coupling.group import (
    _by_period,
    _means,
    _spectra,
)
from ...recipes._group import Group, entitle


def draw_group(group: Group) -> None:
    """Draw the paper's main figures."""
    summary = _means(group.tables["summary"], "length")
    by_sites = list(summary.query("length == 'all'").groupby("sites", sort=False))
    panels = group.panels("overlap", 2 * len(by_sites))
    for (sites, _), means, spectrum in zip(
        by_sites, panels, panels[len(by_sites) :], strict=False
    ):
        own = summary[(summary["sites"] == sites) & (summary["length"] != "all")]
        stats.plot_conditions(
            own,
            "corrected",
            "length",
            subject="observation",
            label="Overlap above chance",
            axes=means,
            show=False,
        )
        with group.attempt("overlap spectra"):
            for length in ("short", "long"):
                stats.grand_average(_spectra(group, sites, length, "overlap")).plot(
                    label=length, axes=spectrum, show=False
                )
        group.draw_test(f"{sites} overlap: long - short", spectrum, "long − short")
        spectrum.set_ylabel("Overlap above chance")
        for panel in (means, spectrum):
            entitle(panel, sites)
    by_sites = by_sites[:2]
    panels = group.panels("synchrony", 2 * len(by_sites))
    for (sites, rows), means, spectrum in zip(
        by_sites, panels, panels[len(by_sites) :], strict=False
    ):
        own = _by_period(rows).query("measure == 'psi'")
        stats.plot_conditions(
            own,
            "value",
            "period",
            subject="observation",
            label="Phase synchrony index",
            axes=means,
            show=False,
        )
        group.draw_test(
            f"{sites} synchrony: in bursts - before",
            spectrum,
            "",
            _spectra(group, sites, "all", "synchrony"),
        )
        for panel in (means, spectrum):
            entitle(panel, sites)

    if len(sweep := group.rows("thresholds")):
        _draw_thresholds(group, _means(sweep, "percentile"))


def _draw_thresholds(group: Group, sweep: pd.DataFrame) -> None:
    measures = {"corrected": "Overlap above chance", "psi": "Phase synchrony index"}
    cells = list(itertools.product(measures, sweep["sites"].unique()))
    for panel, (measure, sites) in zip(
        group.panels("thresholds", len(cells)), cells, strict=True
    ):
        own = sweep[sweep["sites"] == sites]
        for length in ("short", "long"):
            wide = own.pivot(
                index="observation", columns="percentile", values=f"{measure}_{length}"
            )
            curve = stats.grand_average(
                wide.to_numpy(), coords={"percentile": wide.columns}
            )
            curve.plot(label=length, axes=panel, show=False)
        panel.set(xlabel="Threshold (percentile)", ylabel=measures[measure])
        entitle(panel, sites)
