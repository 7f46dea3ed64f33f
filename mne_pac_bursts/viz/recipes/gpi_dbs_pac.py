"""The figures of gpi-dbs-pac."""

from __future__ import annotations

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, NullFormatter, ScalarFormatter

from ..._core.utils.types import Band
from .canvas import Figures
from .grids import draw_curves, draw_maps, outline_band, shade_spans
from .layout import add_rows, lettered, row_of, set_title
from .points import draw_correlation, draw_paired, draw_phases
from .style import colour_of

if TYPE_CHECKING:
    from pandas import DataFrame

    from ...stats import ClusterResult, GrandAverage

_BANDS = {
    "alpha": "\N{GREEK SMALL LETTER ALPHA}",
    "low_beta": "low β",
    "high_beta": "high β",
    "gamma": "\N{GREEK SMALL LETTER GAMMA}",
}
_BAND_COLOURS = {"low β": "#CC79A7", "high β": "#56B4E9"}
_POWER = "Relative power (log10)"
_COUPLING = "PAC (mean z)"
# With more levels than this, the brackets of all pairs would bury the data.
_MOST_BRACKETED = 3


@dataclass(frozen=True, kw_only=True)
class Comparison:
    """The levels of one factor, with the other factors fixed. Skipped tests are None."""

    title: str
    factor: str
    levels: Sequence[str]
    maps: Mapping[str, GrandAverage]
    coupling: DataFrame
    pac_tests: DataFrame | None
    spectra: Mapping[str, GrandAverage]
    spectrum_test: ClusterResult | None
    power: DataFrame
    power_tests: DataFrame | None


def draw_comparisons(
    figures: Figures,
    name: str,
    columns: Sequence[Comparison],
    boxes: Sequence[tuple[Band, Band]],
) -> None:
    """Draw spectra, band power, z maps with preferred phases, and mean PAC, by level."""
    n, levels = len(columns), columns[0].levels
    has_power = any(column.spectra for column in columns)
    of_maps, of_means = "CD" if has_power else "AB"
    spectra, power, *middle, means = add_rows(
        figures,
        name,
        [
            lettered("A", n * has_power),
            lettered("B", n * has_power),
            *(lettered("" if at else of_maps, 2 * n) for at in range(len(levels))),
            lettered(of_means, n),
        ],
        polar=list(itertools.product(range(2, len(levels) + 2), range(n, 2 * n))),
        heights=[0.9, 0.9, *[1.0] * len(levels), 1.0],
        size=(3.4, 3.0),
    )
    map_panels, maps = [], {}
    for at, column in enumerate(columns):
        colours = {level: colour_of(index) for index, level in enumerate(levels)}
        if has_power:
            _draw_spectra(spectra[at], column.spectra, column.spectrum_test, colours)
            _by_band(
                power[at],
                column,
                column.power,
                "log_power",
                _POWER,
                column.power_tests,
            )
            set_title(spectra[at], column.title)
        for panels, level in zip(middle, levels, strict=True):
            title = f"{column.title}, {level}"
            map_panels.append(panels[at])
            maps[title] = column.maps.get(level)
            rows = _name_bands(column.coupling[column.coupling[column.factor] == level])
            angles = {
                band: own["preferred_phase"]
                for band, own in rows.groupby("band", sort=False)
            }
            draw_phases(panels[n + at], angles, colours=_BAND_COLOURS)
            set_title(panels[n + at], title)
            if rows["preferred_phase"].isna().all():
                panels[n + at].text(
                    0, 0, "No significant\ncells", ha="center", va="center"
                )
        _by_band(
            means[at], column, column.coupling, "z_mean", _COUPLING, column.pac_tests
        )
    draw_maps(map_panels, maps, label="PAC (z)")
    for panel, box in itertools.product(map_panels, boxes):
        if panel.has_data():
            outline_band(panel, *box)


def _name_bands(table: DataFrame) -> DataFrame:
    return table.assign(band=[_BANDS.get(band, band) for band in table["band"]])


def _by_band(
    panel: Axes,
    column: Comparison,
    table: DataFrame,
    value: str,
    label: str,
    tests: DataFrame | None,
) -> None:
    is_bracketed = tests is not None and len(column.levels) <= _MOST_BRACKETED
    draw_paired(
        panel,
        _name_bands(table),
        value,
        label,
        column.factor,
        order=column.levels,
        split="band",
        tests=_name_bands(tests) if is_bracketed else None,
    )
    set_title(panel, f"{column.title} (n = {table['subject'].nunique()})")


def _draw_spectra(
    panel: Axes,
    spectra: Mapping[str, GrandAverage],
    test: ClusterResult | None = None,
    colours: Mapping[str, Any] | None = None,
) -> None:
    """Draw the whole range on a logarithmic axis, which magnifies the beta band."""
    if not spectra:
        return
    draw_curves(panel, spectra, label=_POWER, colours=colours)
    panel.set_xscale("log")
    panel.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    panel.xaxis.set_major_formatter(ScalarFormatter())
    panel.xaxis.set_minor_formatter(NullFormatter())
    shade_spans(panel, test)


def draw_bands(
    figures: Figures,
    site: str,
    coupling: DataFrame,
    spectra: Mapping[str, GrandAverage],
) -> None:
    """Draw one site's PAC in each beta band, and its spectra, by block."""
    coupling = _name_bands(coupling).assign(
        block=coupling["stimulation"] + "\n" + coupling["movement"]
    )
    by_band = coupling.groupby("band", sort=False)
    ((*panels, spectrum),) = add_rows(
        figures, f"{site} bands", ["ABC"], size=(4.4, 3.8)
    )
    for panel, (band, rows) in zip(panels, by_band, strict=True):
        draw_paired(
            panel, rows, "z_mean", _COUPLING, "block", order=coupling["block"].unique()
        )
        set_title(panel, f"{site}, {band}")
    _draw_spectra(spectrum, spectra)
    set_title(spectrum, site)


def draw_clinical(
    figures: Figures,
    name: str,
    sites: Sequence[str],
    values: DataFrame,
    conditions: Sequence[str],
    scores: Sequence[str],
    baseline_tests: DataFrame | None,
    change_tests: DataFrame | None,
) -> None:
    """Draw high-beta PAC against each score without stimulation, and their falls with it."""
    cells = list(itertools.product(sites, scores))
    n_changes = 0 if change_tests is None else len(cells)
    upper, lower = add_rows(
        figures, name, [lettered("A", len(cells)), lettered("B", n_changes)]
    )
    for at, (site, score) in enumerate(cells):
        off, *on = (
            values[(values["site"] == site) & (values["condition"] == condition)]
            .set_index("subject")[[score, "z_mean"]]
            .astype(float)
            for condition in conditions
        )
        test = row_of(baseline_tests, site=site, score=score, condition=conditions[0])
        draw_correlation(
            upper[at],
            off[score],
            off["z_mean"],
            score,
            "High-β PAC (mean z)",
            test=test,
        )
        set_title(upper[at], f"{site}, {conditions[0]}")
        if lower:
            fall = off - on[0]
            draw_correlation(
                lower[at],
                fall[score],
                fall["z_mean"],
                f"Fall of {score}",
                "Fall of high-β PAC (mean z)",
                test=row_of(change_tests, site=site, score=score),
            )
            set_title(lower[at], f"{site}, {conditions[0]} less {conditions[1]}")
