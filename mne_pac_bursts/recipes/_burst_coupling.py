"""Overlap and synchrony of beta bursts across both STNs and the cortex."""

import dataclasses
import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import mne
import numpy as np
import pandas as pd

from .. import preprocessing, stats
from ..bursts import BurstSet, detect_bursts, sweep_thresholds
from ._group import Group, entitle
from ._prepare import (
    Band,
    Options,
    good_channels,
    named_or_cortical,
    prepare,
    side_of,
    steps,
    warn,
)
from ._results import RecipeResult

REFERENCE = (
    "Tinkhauser et al. (2018). Beta burst coupling across the motor circuit in "
    "Parkinson's disease. Neurobiol Dis 117:217."
)
N_PERMUTATIONS = 2000
_LENGTHS: tuple[Any, ...] = ("all", "short", "long")


@dataclass(frozen=True, kw_only=True)
class BurstCouplingOptions(Options):
    """The options of ``"burst-coupling"``, beside those of :class:`Options`.

    Attributes
    ----------
    stn, cortex : dict | None
        The channel after pairing for each side, as in ``{"left": "L1-L2"}``. By default
        sides are told from the names, and each takes its channel with most beta.
    eeg_pairs : list of tuple of str
        The EEG derivations to make, where both electrodes exist.
    during : str | None
        The annotation of the time to analyse; by default everything.
    highpass : float | None
        In Hz.
    beta : tuple of float
        The band by which channels are chosen, and over which coupling is averaged.
    freqs, n_cycles, smoothing, percentile, min_cycles
        As for :func:`~mne_pac_bursts.detect_bursts`.
    n_surrogates : int
        The number of shifts for the chance overlap.
    segment, gap : float
        As for :meth:`~mne_pac_bursts.BurstSet.compute_phase_synchrony`.
    percentiles : list of float
        The thresholds at which the analysis is repeated.
    """

    line_freq: Any = None
    stn: Mapping[str, str] | None = None
    cortex: Mapping[str, str] | None = None
    eeg_pairs: Sequence[tuple[str, str]] = (("C3", "Cz"), ("C4", "Cz"))
    during: str | None = None
    highpass: float | None = 3.0
    beta: Band = (13.0, 35.0)
    freqs: Sequence[float] = steps(10, 35, 1)
    n_cycles: float = 10.0
    smoothing: float = 0.2
    percentile: float = 75.0
    min_cycles: float = 2.0
    n_surrogates: int = 100
    segment: float = 0.15
    gap: float = 0.05
    percentiles: Sequence[float] = steps(50, 85, 5)


def analyse(
    raw: mne.io.BaseRaw, options: BurstCouplingOptions, result: RecipeResult
) -> None:
    """Analyse one recording."""
    prepare(raw, options, result)
    derivations = [
        pair
        for pair in options.eeg_pairs
        if set(pair) <= set(good_channels(raw, "eeg"))
    ]
    if derivations:
        preprocessing.set_bipolar_montage(raw, derivations)
    if lone := [
        a
        for a, _ in options.eeg_pairs
        if a in good_channels(raw, "eeg") and options.cortex is None
    ]:
        warn(f"The electrodes {lone} lack a good partner, and keep their reference.")
    if options.highpass:
        preprocessing.band_pass(raw, options.highpass)
    stn = _by_side(raw, options, options.stn, good_channels(raw, "dbs"))
    over_m1 = [name for name in good_channels(raw, "eeg") if side_of(name)]
    cortex = _by_side(
        raw, options, options.cortex, good_channels(raw, "ecog") or over_m1
    )
    if not stn or len(stn) + len(cortex) < 2:
        raise ValueError(
            f"An STN and a second site are needed. Name them among {raw.ch_names} "
            "with stn= and cortex=."
        )
    result.notes.append(f"The STN channels are {stn}, and the cortical ones {cortex}.")

    detection = {
        name: getattr(options, name)
        for name in ("n_cycles", "smoothing", "min_cycles", "during")
    }
    bursts = result.results["bursts"] = detect_bursts(
        raw,
        options.freqs,
        percentile=options.percentile,
        picks=[*stn.values(), *cortex.values()],
        n_jobs=options.n_jobs,
        **detection,
    )
    result.tables["bursts"] = bursts.summarize()
    for side, reference in stn.items():
        partners = {
            "cortex": cortex.get(side) or cortex.get(""),
            "STN": next((name for name in stn.values() if name != reference), None),
        }
        if not side and len(cortex) == 1:
            partners["cortex"] = next(iter(cortex.values()))
        others = {f"STN-{site}": [name] for site, name in partners.items() if name}
        if not others:
            continue
        in_beta = [
            freq for freq in options.freqs if options.beta[0] <= freq <= options.beta[1]
        ]
        if len(options.percentiles):
            sites = {names[0]: label for label, names in others.items()}
            sweep = sweep_thresholds(
                raw,
                reference,
                list(sites),
                options.percentiles,
                freqs=in_beta,
                segment=options.segment,
                gap=options.gap,
                n_surrogates=options.n_surrogates,
                **detection,
            )
            result._add_rows(
                "thresholds",
                sweep,
                side=side or "unknown",
                sites=sweep["other"].map(sites),
            )
        if len(others) == 2:
            others["STN-STN-cortex"] = list(itertools.chain(*others.values()))
        for (label, names), length in itertools.product(others.items(), _LENGTHS):
            _couple(
                raw,
                options,
                result,
                bursts,
                reference,
                names,
                {"side": side or "unknown", "sites": label, "length": length},
            )
    if "summary" not in result.tables:
        raise ValueError(
            f"No STN has a second site on its side: {stn}, {cortex}. Name them with "
            "stn= and cortex=."
        )


def _by_side(
    raw: mne.io.BaseRaw,
    options: BurstCouplingOptions,
    given: Mapping[str, str] | None,
    names: list[str],
) -> dict[str, str]:
    if given is not None:
        return dict(
            zip(given, named_or_cortical(raw, list(given.values())), strict=True)
        )
    return {
        side: preprocessing.choose_by_beta(
            raw,
            [name for name in names if side_of(name) == side],
            band=options.beta,
            during=options.during,
        )
        for side in sorted(set(map(side_of, names)))
    }


def _couple(
    raw: mne.io.BaseRaw,
    options: BurstCouplingOptions,
    result: RecipeResult,
    bursts: BurstSet,
    reference: str,
    others: list[str],
    labels: dict[str, Any],
) -> None:
    length = labels["length"]
    found = [
        bursts.compute_overlap(
            reference,
            others,
            length=length,
            n_surrogates=options.n_surrogates,
            rng=options.rng,
        )
    ]
    if len(others) == 1:
        found.append(
            bursts.compute_phase_synchrony(
                raw,
                reference,
                others[0],
                length=length,
                segment=options.segment,
                gap=options.gap,
            )
        )
    row: dict[str, Any] = {}
    for coupling in found:
        result.results["{side}/{sites}/{length}/".format(**labels) + coupling.kind] = (
            coupling
        )
        row |= coupling.summarize(options.beta).iloc[0].to_dict()
    result._add_rows("summary", [row], **labels)


def _with_observations(table: pd.DataFrame) -> pd.DataFrame:
    """Count each hemisphere once, but what involves both STNs once a patient."""
    side = table["side"].where(table["sites"] == "STN-cortex", "both")
    return table.assign(observation=table["subject"].astype(str) + " " + side)


def _means(table: pd.DataFrame, key: str) -> pd.DataFrame:
    by = ["observation", "sites", key]
    return (
        _with_observations(table)
        .groupby(by, sort=False)
        .mean(numeric_only=True)
        .reset_index()
    )


def _spectra(group: Group, sites: str, length: str, kind: str) -> list[Any]:
    """Return one result for each observation."""
    rows = _with_observations(group.tables["summary"]).query(
        "sites == @sites and length == @length"
    )
    merged = []
    for _, own in rows.groupby("observation", sort=False):
        (found,) = group.gather(own, "{side}/{sites}/{length}/" + kind)
        if found:
            means = {
                name: np.mean([one[name] for one in found], axis=0)
                for name in found[0].measures
            }
            merged.append(dataclasses.replace(found[0], measures=means))
    return merged


def compare_group(group: Group) -> None:
    """Run the paper's tests."""
    summary, fdr = _means(group.tables["summary"], "length"), {"correction": "fdr"}
    paired: dict[str, Any] = {"subject": "observation", **fdr}
    pairs = summary[summary["sites"] != "STN-STN-cortex"]
    group.tables["above_chance"] = stats.compare_with_zero(
        summary, "corrected", by=["sites", "length"], correction="fdr"
    )
    long_short = {
        "within": "length",
        "contrasts": [("long", "short")],
        "by": "sites",
        **paired,
    }
    group.tables["overlap_long_short"] = stats.compare_conditions(
        summary, "corrected", **long_short
    )
    group.tables["synchrony_long_short"] = stats.compare_conditions(
        pairs, "psi_burst", **long_short
    )
    group.tables["synchrony"] = stats.compare_conditions(
        _by_period(pairs),
        "value",
        "period",
        by=["sites", "length", "measure"],
        **paired,
    )
    means = summary.pivot_table("corrected", "sites", "length", sort=False)
    group.tables["overlap_ratio"] = (
        means.assign(ratio=means["long"] / means["short"])
        .reset_index()
        .rename_axis(columns=None)
    )

    if len(sweep := group.rows("thresholds")):
        sweep = _means(sweep, "percentile")
        group.tables["threshold_ratios"] = (
            sweep.groupby(["sites", "percentile"])[["overlap_ratio", "psi_ratio"]]
            .median()
            .reset_index()
        )
        ends = [(sweep["percentile"].max(), sweep["percentile"].min())]
        measures = sweep.melt(
            ["observation", "sites", "percentile"],
            ["corrected_all", "ppc_all"],
            "measure",
        )
        if ends[0][0] > ends[0][1]:
            group.tables["thresholds"] = stats.compare_conditions(
                measures,
                "value",
                "percentile",
                contrasts=ends,
                by=["sites", "measure"],
                **paired,
            )

    for sites in summary["sites"].unique():
        for kind, measure in (("overlap", "corrected"), ("synchrony", "psi_burst")):
            lists = (
                _spectra(group, sites, length, kind) for length in ("long", "short")
            )
            group.compare(f"{sites} {kind}: long - short", *lists, measure=measure)
        group.compare(
            f"{sites} synchrony: in bursts - before",
            _spectra(group, sites, "all", "synchrony"),
        )


def _by_period(pairs: pd.DataFrame) -> pd.DataFrame:
    columns = [
        f"{name}_{period}"
        for name in ("psi", "imaginary", "ppc")
        for period in ("burst", "before")
    ]
    table = pairs.melt(["observation", "sites", "length"], columns)
    table[["measure", "period"]] = table["variable"].str.split("_", expand=True)
    return table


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
