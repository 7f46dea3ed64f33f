"""The figures of gpi-dbs-pac."""

from __future__ import annotations

import itertools
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from ..group import draw_scatter
from .canvas import Figures, add_figure, draw_each, draw_levels, entitle

if TYPE_CHECKING:
    from pandas import DataFrame

    from ...stats import GrandAverage


def draw_bands(
    figures: Figures,
    site: str,
    coupling: DataFrame,
    spectra: Mapping[str, GrandAverage],
    fmin: float,
) -> None:
    """Draw one site's PAC in each beta band, and its spectra, by block."""
    coupling = coupling.assign(
        block=coupling["stimulation"] + "\n" + coupling["movement"]
    )
    by_band = coupling.groupby("band", sort=False)
    *panels, spectrum = add_figure(figures, f"{site} bands", len(by_band) + 1)
    for panel, (band, rows) in zip(panels, by_band, strict=True):
        draw_levels(panel, rows, "z_mean", "PAC (mean z)", "block")
        entitle(panel, f"{site}, {band.replace('_', ' ')}")
    draw_each(spectrum, spectra)
    spectrum.set(xlim=(fmin, 55), ylim=(-3, None), ylabel="Share of rest power (log10)")
    entitle(spectrum, site)


def draw_clinical(figures: Figures, change: DataFrame, scores: Sequence[str]) -> None:
    """Draw the change of high-beta PAC against that of each score; the index has the site."""
    cells = list(itertools.product(change.index.unique("site"), scores))
    panels = add_figure(figures, "clinical", len(cells))
    for panel, (site, score) in zip(panels, cells, strict=True):
        draw_scatter(
            change.loc[site, score].rename(f"Change of {score}"),
            change.loc[site, "z_mean"].rename("Change of high-beta PAC (z)"),
            panel,
            False,
        )
        entitle(panel, site)
