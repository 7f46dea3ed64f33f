"""Gathers what the figures of gpi-dbs-pac show."""

from __future__ import annotations

from typing import TYPE_CHECKING

import pandas as pd

from .._group import Group
from .group import (
    BETA_BANDS,
    FACTORS,
    Levels,
    find_all_levels,
    gather_cell,
    name_spectrum_test,
)

if TYPE_CHECKING:
    from ...viz.recipes.gpi_dbs_pac import Comparison


def draw_group(group: Group) -> None:
    """Draw the paper's Figures 2 to 7, and an overview of each site."""
    from ...viz.recipes import gpi_dbs_pac

    levels, options = find_all_levels(group), group.options
    stimulation, movement, sites = (levels[factor] for factor in FACTORS)
    boxes = [(band, options.gamma) for band in (options.low_beta, options.high_beta)]

    def draw(name: str, factor: str, compared: list[str], **fixed: str) -> None:
        if len(compared) < 2:
            return
        places = (
            [fixed] if factor == "site" else [fixed | {"site": site} for site in sites]
        )
        columns = [_compare(group, levels, factor, compared, place) for place in places]
        if columns := [column for column in columns if column is not None]:
            gpi_dbs_pac.draw_comparisons(group.figures, name, columns, boxes)

    draw("Figure 2", "site", sites, stimulation=stimulation[0], movement=movement[0])
    draw("Figure 3", "movement", movement[:2], stimulation=stimulation[0])
    for name, state in zip(("Figure 4", "Figure 5"), movement, strict=False):
        draw(name, "stimulation", stimulation[:2], movement=state)
    if len(stimulation) > 2:
        draw("Figure 6", "stimulation", stimulation[:3], movement=movement[0])
    _clinical(group, levels)
    _overviews(group, levels)


def _select(table: pd.DataFrame | None, labels: dict[str, str]) -> pd.DataFrame | None:
    if table is None:
        return None
    return table[(table[list(labels)] == pd.Series(labels)).all(axis=1)]


def _compare(
    group: Group,
    levels: Levels,
    factor: str,
    compared: list[str],
    fixed: dict[str, str],
) -> Comparison | None:
    """Gather one factor's levels, for the patients who have all of them."""
    from ...viz.recipes.gpi_dbs_pac import Comparison

    def of_compared(table: pd.DataFrame) -> pd.DataFrame:
        rows = group.in_order(_select(table, fixed), **levels)
        rows = rows[rows[factor].isin(compared)]
        if factor == "site":  # unnamed sites differ between patients
            return rows
        return rows[
            rows.groupby("subject")[factor].transform("nunique") == len(compared)
        ]

    coupling = of_compared(group.tables["summary"])
    if coupling[factor].nunique() < 2:
        return None
    subjects = coupling["subject"].unique()
    cells = {
        level: [(fixed | {factor: level})[name] for name in FACTORS]
        for level in compared
    }
    maps, spectra = (
        {
            level: gather_cell(group, subjects, cell, kind)
            for level, cell in cells.items()
        }
        for kind in ("pac", "spectrum")
    )
    shows_power = factor == "site" or len(compared) == 2
    pac_tests = _select(group.tables.get(f"pac_by_{factor}"), fixed)
    if (
        not shows_power and pac_tests is not None
    ):  # the others' tests have more patients
        pac_tests = pac_tests[pac_tests["second"] == compared[-1]]
    return Comparison(
        title=", ".join(reversed(fixed.values())),
        factor=factor,
        levels=compared,
        maps=group.average("comodulograms", maps, "zscore"),
        coupling=coupling[coupling["band"].isin(BETA_BANDS)],
        pac_tests=pac_tests,
        spectra=group.average("spectra", spectra) if shows_power else {},
        spectrum_test=group.tests.get(name_spectrum_test(*cells.values()))
        if len(cells) == 2
        else None,
        power=of_compared(group.rows("power")),
        power_tests=_select(group.tables.get(f"power_by_{factor}"), fixed),
    )


def _clinical(group: Group, levels: Levels) -> None:
    from ...viz.recipes import gpi_dbs_pac

    if "clinical" not in group.tables:
        return
    values, baseline, change = (
        _select(group.tables.get(name), {"band": "high_beta"})
        for name in ("clinical_values", "clinical", "clinical_change")
    )
    shown = (values, levels["stimulation"][:2], group.scores, baseline, change)
    gpi_dbs_pac.draw_clinical(group.figures, "clinical", levels["site"], *shown)
    if motor := [site for site in levels["site"] if site.upper().startswith("M1")]:
        gpi_dbs_pac.draw_clinical(group.figures, "Figure 7", motor, *shown)
    elif "clinical" in group.figures:
        group.figures["Figure 7"] = group.figures["clinical"]


def _overviews(group: Group, levels: Levels) -> None:
    from ...viz.recipes import canvas, gpi_dbs_pac

    summary = group.in_order(group.tables["summary"], **levels)
    for site, rows in summary.groupby("site", sort=False):
        maps, spectra = {}, {}
        for block, part in rows.groupby(list(FACTORS[:2]), sort=False):
            cell, subjects, title = (
                [*block, site],
                part["subject"].unique(),
                ", ".join(block),
            )
            maps[f"{site}: {title}"] = gather_cell(group, subjects, cell, "pac")
            spectra[title] = gather_cell(group, subjects, cell, "spectrum")
        name = f"{site} comodulograms"
        canvas.add_maps(group.figures, name, group.average(name, maps, "zscore"))
        gpi_dbs_pac.draw_bands(
            group.figures,
            site,
            rows[rows["band"].isin(BETA_BANDS)],
            group.average("spectra", spectra),
        )
