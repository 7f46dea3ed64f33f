"""Gathers what the figures of burst-coupling show."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from ...viz.recipes import burst_coupling as drawing
from .._group import Group, average_over_subjects
from .._paper import PAPER
from .group import imaginary_in_clusters
from .observations import Unit, by_period, couplings, means, sites_in

_LENGTHS, _PERIODS = ("short", "long"), ("before", "burst")
_THREE_SITES = "STN-STN-cortex"
# The names that the figures had before they took the paper's numbers.
_OTHER_NAMES = {
    "overlap": "Figure 2",
    "thresholds": "Figure 4",
    "synchrony": "Figure 5",
}
_LABELS = {
    "ppc": "Phase consistency (PPC)",
    "imaginary_ppc": "PPC of the imaginary part",
    "psi": "Phase synchrony index",
    "imaginary": "Imaginary part of the index",
}


@dataclass(frozen=True)
class _Way:
    """How synchrony is measured and counted: as in the primary tests, or as in the paper."""

    prefix: str
    unit: Unit
    synchrony: str

    def points(
        self, table: pd.DataFrame, within: str, levels: Any, label: str, tests: Any
    ) -> drawing.Points:
        return drawing.Points(table, within, levels, label, tests, f"{self.unit}s")

    def tests(self, group: Group, table: str, **labels: str) -> pd.DataFrame:
        """Return the matching rows, with this way's p-value as the one to draw."""
        rows = _where(group.tables[table], **labels)
        return rows.assign(pvalue_corrected=rows[f"{self.prefix}pvalue_corrected"])


_PRIMARY, _PAPERS = _Way("", "patient", "ppc"), _Way(PAPER, "hemisphere", "psi")


def _where(table: pd.DataFrame, **labels: str) -> pd.DataFrame:
    return table[table[list(labels)].eq(list(labels.values())).all(axis=1)]


def draw(group: Group) -> None:
    """Draw the paper's five figures, and some of its supplement."""
    figures, all_sites = group.figures, sites_in(group.tables["summary"])
    pairs = [sites for sites in all_sites if sites != _THREE_SITES]
    examples = {
        name: result.tables["example"] for name, result in group.recordings.items()
    }
    who = max(sorted(examples), key=lambda name: examples[name]["site"].nunique())
    drawing.draw_example(figures, "Figure 1", examples[who], who)
    overlap = {sites: _overlap(group, sites) for sites in pairs}
    drawing.draw_comparisons(figures, "Figure 2", overlap)
    if _THREE_SITES in all_sites:
        overlap = {_THREE_SITES: _overlap(group, _THREE_SITES)}
        drawing.draw_comparisons(figures, "Figure 3", overlap)
    sweep = group.rows("thresholds")
    for way in (_PRIMARY, _PAPERS):
        if len(sweep):
            _draw_thresholds(group, sweep, way)
        drawing.draw_comparisons(
            figures,
            f"{way.prefix}Figure 5",
            {sites: _synchrony(group, sites, way) for sites in pairs},
            _imaginary(group, pairs, way),
        )
    for name, fig in figures.items():
        if name.startswith(PAPER):
            fig.suptitle("With the paper's own tests, which find too many effects")
    _draw_supplement(group, sweep, pairs)
    figures |= {
        old: figures[new] for old, new in _OTHER_NAMES.items() if new in figures
    }


def _overlap(group: Group, sites: str) -> drawing.Comparison:
    rows = _where(means(group.tables["summary"], "length"), sites=sites)
    tests = _PRIMARY.tests(group, "overlap_long_short", sites=sites)
    table = rows.assign(value=100 * rows["corrected"])
    lists = {
        length: list(couplings(group, sites, length, "overlap").values())
        for length in _LENGTHS
    }
    return drawing.Comparison(
        _PRIMARY.points(table, "length", _LENGTHS, drawing.OVERLAP, tests),
        group.average(f"the figure of {sites} overlap", lists, "corrected"),
        group.tests.get(f"{sites} overlap: long - short"),
        scale=100,
    )


def _in_and_before(group: Group, sites: str, measure: str, way: _Way) -> drawing.Points:
    rows = by_period(means(group.tables["summary"], "length", way.unit), [measure])
    labels = {"sites": sites, "length": "all", "measure": measure}
    tests = way.tests(group, "synchrony", **labels)
    return way.points(
        _where(rows, **labels), "period", _PERIODS, _LABELS[measure], tests
    )


def _synchrony(group: Group, sites: str, way: _Way) -> drawing.Comparison:
    results = list(couplings(group, sites, "all", "synchrony", way.unit).values())
    name = f"{way.prefix}{sites} synchrony: in bursts - before"
    curves: dict[str, Any] = {}
    for period in _PERIODS:
        measure = f"{way.synchrony}_{period}"
        curves |= group.average(f"the figure of {name}", {period: results}, measure)
    points = _in_and_before(group, sites, way.synchrony, way)
    return drawing.Comparison(points, curves, group.tests.get(name))


def _imaginary(group: Group, pairs: list[str], way: _Way) -> dict[str, drawing.Points]:
    if way is _PRIMARY:
        return {s: _in_and_before(group, s, "imaginary_ppc", way) for s in pairs}
    if not len(table := imaginary_in_clusters(group)):
        return {}
    tests = group.tables["paper_imaginary_in_clusters"]
    return {
        sites: way.points(
            _where(table, sites=sites),
            "period",
            _PERIODS,
            f"{_LABELS['imaginary']} in the shaded clusters",
            _where(tests, sites=sites),
        )
        for sites in sites_in(table)
    }


def _draw_thresholds(group: Group, sweep: pd.DataFrame, way: _Way) -> None:
    def extremes(sites: str, measure: str, label: str, scale: int) -> drawing.Points:
        tests = way.tests(group, "thresholds", sites=sites, measure=measure)
        rows = _where(means(sweep, "percentile", way.unit), sites=sites)
        table = rows.assign(
            value=scale * rows[measure], level=rows["percentile"].map("{:g}".format)
        )
        low, high = (f"{tests[end].iloc[0]:g}" for end in ("second", "first"))
        tests = tests.assign(first=high, second=low)
        return way.points(table, "level", (low, high), label, tests)

    ends = {
        sites: (
            extremes(sites, "corrected_all", drawing.OVERLAP, 100),
            extremes(sites, f"{way.synchrony}_all", _LABELS[way.synchrony], 1),
        )
        for sites in sites_in(sweep)
        if "thresholds" in group.tables
    }
    hemispheres = means(sweep, "percentile", "hemisphere")
    drawing.draw_thresholds(group.figures, f"{way.prefix}Figure 4", ends, hemispheres)


def _draw_supplement(group: Group, sweep: pd.DataFrame, pairs: list[str]) -> None:
    hemispheres = group.tables["summary"].drop_duplicates(["subject", "side"])
    lists = {
        site: group.gather(hemispheres, f"{{side}}/{site} spectrum")[0]
        for site in ("STN", "cortex")
    }
    rate = None
    if len(sweep):
        rows = sweep.groupby(["subject", "side", "percentile"])["rate"].first()
        rows = rows.groupby(["subject", "percentile"]).mean().reset_index()
        rate = average_over_subjects(rows, "subject", "percentile", "rate")
    patients = means(group.tables["summary"], "length")
    by_length = {
        sites: _PRIMARY.points(
            _where(patients.assign(value=patients["ppc_burst"]), sites=sites),
            "length",
            _LENGTHS,
            _LABELS["ppc"],
            _PRIMARY.tests(group, "synchrony_long_short", sites=sites),
        )
        for sites in pairs
    }
    spectra = group.average("the figure of the resting spectra", lists, "data")
    drawing.draw_supplement(group.figures, "Supplement", spectra, rate, by_length)
