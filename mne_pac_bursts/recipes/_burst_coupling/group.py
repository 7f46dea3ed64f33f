"""The tests across recordings in burst-coupling.

Each primary test counts patients, and takes a measure that is unbiased and close to
symmetric without coupling. The paper's test of the same question stands beside it.
"""

import dataclasses
from typing import Any

import pandas as pd

from ... import stats
from ..._core.utils.checks import quote
from .._group import Group
from .._paper import beside
from .observations import Unit, by_period, couplings, means, sites_in

N_PERMUTATIONS = 2000

#: For each of the paper's indices, the unbiased estimate of its square.
UNBIASED = {"psi": "ppc", "imaginary": "imaginary_ppc"}
_PAIRED: dict[str, Any] = {"subject": "observation", "correction": "fdr"}
_LONG_SHORT: dict[str, Any] = {
    "within": "length",
    "contrasts": [("long", "short")],
    "by": "sites",
    **_PAIRED,
}
_OF_OVERLAP = "signed-rank of overlap, by hemisphere"
_OF_INDEX = "signed-rank of the index, by hemisphere"
# The share of the overlap that is added to its normal score, only to break ties.
_TIE_BREAK = 0.01


def compare_group(group: Group) -> None:
    """Run the paper's tests."""
    if outdated := [
        name for name, own in group.recordings.items() if "long_short" not in own.tables
    ]:
        raise ValueError(
            f"The results of {quote(outdated)} come from an earlier version, and lack the "
            "measures that the tests need. Analyse those recordings again."
        )
    summary = group.tables["summary"]
    patients = means(summary, "length")
    hemispheres = means(summary, "length", "hemisphere")
    _test_overlap(group, patients, hemispheres)
    _test_synchrony(group, patients, hemispheres)
    if len(sweep := group.rows("thresholds")):
        _test_thresholds(group, sweep)
    for sites in sites_in(summary):
        _test_by_frequency(group, sites)
    _test_imaginary_in_clusters(group)


def _test_overlap(
    group: Group, patients: pd.DataFrame, hemispheres: pd.DataFrame
) -> None:
    def by_normal_score(table: pd.DataFrame, by: list[str]) -> pd.DataFrame:
        # Rare overlaps are skewed, which a signed-rank test mistakes for an effect.
        tests = stats.compare_with_zero(table, "normal_score", by=by, correction="fdr")
        sizes = table.groupby(by)["corrected"].mean()
        return tests.assign(
            mean=tests.join(sizes, on=by)["corrected"], tested="normal_score"
        )

    keys = ["sites", "length"]
    group.tables["above_chance"] = beside(
        by_normal_score(patients, keys),
        stats.compare_with_zero(hemispheres, "corrected", by=keys, correction="fdr"),
        on=keys,
        test=_OF_OVERLAP,
    )
    contrast = by_normal_score(means(group.rows("long_short"), "length"), ["sites"])
    contrast.insert(1, "first", "long")
    contrast.insert(2, "second", "short")
    group.tables["overlap_long_short"] = beside(
        contrast,
        stats.compare_conditions(hemispheres, "corrected", **_LONG_SHORT),
        on=["sites"],
        test=_OF_OVERLAP,
    )
    sizes = patients.pivot_table("corrected", "sites", "length", sort=False)
    group.tables["overlap_ratio"] = (
        sizes.reindex(columns=["all", "short", "long"])
        .assign(ratio=lambda table: table["long"] / table["short"])
        .reset_index()
        .rename_axis(columns=None)
    )


def _test_synchrony(
    group: Group, patients: pd.DataFrame, hemispheres: pd.DataFrame
) -> None:
    keys = ["sites", "length", "measure"]
    unbiased, papers = (
        stats.compare_conditions(
            by_period(table, list(measures)), "value", "period", by=keys, **_PAIRED
        )
        for table, measures in ((patients, UNBIASED.values()), (hemispheres, UNBIASED))
    )
    group.tables["synchrony"] = _add_indices(unbiased, papers, keys, UNBIASED)

    unbiased, papers = (
        stats.compare_conditions(
            table[table["sites"] != "STN-STN-cortex"], measure, **_LONG_SHORT
        )
        for table, measure in ((patients, "ppc_burst"), (hemispheres, "psi_burst"))
    )
    group.tables["synchrony_long_short"] = beside(
        unbiased.assign(tested="ppc", mean=papers["mean"]),
        papers,
        on=["sites"],
        test=_OF_INDEX,
    )


def _add_indices(
    unbiased: pd.DataFrame,
    papers: pd.DataFrame,
    keys: list[str],
    stands_for: dict[str, str],
) -> pd.DataFrame:
    """Add a row for each of the paper's indices: its own mean, with the unbiased test."""
    unbiased = unbiased.assign(tested=unbiased["measure"])
    index_of = {measure: index for index, measure in stands_for.items()}
    indices = unbiased[unbiased["measure"].isin(index_of)]
    indices = indices.assign(measure=indices["measure"].map(index_of))
    indices["mean"] = indices[keys].join(papers.set_index(keys), on=keys)["mean"]
    both = pd.concat([unbiased, indices], ignore_index=True)
    return beside(both, papers, on=keys, test="signed-rank, by hemisphere")


def _test_thresholds(group: Group, sweep: pd.DataFrame) -> None:
    group.tables["threshold_ratios"], group.tables["burst_probability"] = (
        rows.reset_index()
        for rows in (
            sweep.groupby(["sites", "percentile"])[
                ["overlap_ratio", "psi_ratio"]
            ].median(),
            sweep.drop_duplicates(["subject", "side", "percentile"])
            .groupby("percentile")[["rate", "occupancy"]]
            .mean(),
        )
    )
    highest, lowest = sweep["percentile"].max(), sweep["percentile"].min()
    if highest == lowest:
        return

    def compare_ends(unit: Unit, measures: list[str]) -> pd.DataFrame:
        table = means(sweep, "percentile", unit).melt(
            ["observation", "sites", "percentile"], measures, "measure"
        )
        return stats.compare_conditions(
            table,
            "value",
            "percentile",
            contrasts=[(highest, lowest)],
            by=["sites", "measure"],
            **_PAIRED,
        )

    group.tables["thresholds"] = _add_indices(
        compare_ends("patient", ["corrected_all", "ppc_all"]),
        compare_ends("hemisphere", ["corrected_all", "psi_all"]),
        ["sites", "measure"],
        {"psi_all": "ppc_all"},
    )


def _test_by_frequency(group: Group, sites: str) -> None:
    def listed(length: str, kind: str, unit: Unit) -> list[Any]:
        return list(couplings(group, sites, length, kind, unit).values())

    def long_and_short(kind: str, unit: Unit) -> list[list[Any]]:
        return [listed(length, kind, unit) for length in ("long", "short")]

    name = f"{sites} overlap: long - short"
    scores = map(_without_ties, listed("long-short", "overlap", "patient"))
    group.compare(name, list(scores), measure="normal_score")
    lists = long_and_short("overlap", "hemisphere")
    group.compare(f"paper_{name}", *lists, measure="corrected")

    ways: list[tuple[str, Unit, str]] = [
        ("", "patient", "ppc"),
        ("paper_", "hemisphere", "psi"),
    ]
    for prefix, unit, measure in ways:
        group.compare(
            f"{prefix}{sites} synchrony: long - short",
            *long_and_short("synchrony", unit),
            measure=f"{measure}_burst",
        )
        group.compare(
            f"{prefix}{sites} synchrony: in bursts - before",
            listed("all", "synchrony", unit),
            measure=f"{measure}_difference",
        )


def _without_ties(overlap: Any) -> Any:
    """Keep a frequency at which everyone beats all surrogates from being left out.

    The scores are then all alike, and the cluster test drops what does not vary.
    """
    scores = overlap["normal_score"] + _TIE_BREAK * overlap["corrected"]
    return dataclasses.replace(
        overlap, measures=overlap.measures | {"normal_score": scores}
    )


def imaginary_in_clusters(group: Group) -> pd.DataFrame:
    """Average the imaginary index where the paper's cluster test of synchrony found more."""
    rows = []
    for sites in sites_in(group.tables["summary"]):
        test = group.tests.get(f"paper_{sites} synchrony: in bursts - before")
        if test is None or not test.mask.any():
            continue
        rows += [
            {
                "sites": sites,
                "observation": name,
                "period": period,
                "value": found[f"imaginary_{period}"][test.mask].mean(),
            }
            for name, found in couplings(
                group, sites, "all", "synchrony", "hemisphere"
            ).items()
            for period in ("burst", "before")
        ]
    return pd.DataFrame(rows)


def _test_imaginary_in_clusters(group: Group) -> None:
    if len(table := imaginary_in_clusters(group)):
        group.tables["paper_imaginary_in_clusters"] = stats.compare_conditions(
            table, "value", "period", by="sites", **_PAIRED
        )
