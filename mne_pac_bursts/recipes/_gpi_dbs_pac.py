"""Sensorimotor power and PAC with movement and with pallidal stimulation."""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import mne
import numpy as np
import pandas as pd

from .. import preprocessing, spectra, stats
from ..pac import compute_pac
from ._group import Group, entitle
from ._prepare import (
    Band,
    FilterParams,
    Options,
    check_equal_lengths,
    find_conditions,
    highest_bin_phase,
    mean_phase,
    named_or_cortical,
    noting,
    prepare,
    region,
    steps,
)
from ._results import RecipeResult

REFERENCE = (
    "Malekmohammadi et al. (2018). Pallidal deep brain stimulation modulates "
    "excessive cortical high β phase amplitude coupling in Parkinson disease. Brain "
    "Stimul 11:607."
)
N_PERMUTATIONS = 2000
_EXPECTED = "sidebands are cut off|cells are NaN|overshoots"
_FACTORS = ("stimulation", "movement", "site")
_BETA_BANDS = ("low_beta", "high_beta")


@dataclass(frozen=True, kw_only=True)
class GpiDbsPacOptions(Options):
    """The options of ``"gpi-dbs-pac"``, beside those of :class:`Options`.

    Attributes
    ----------
    sites : dict | None
        The channel after pairing for each site, as in ``{"S1": "E2-E3", "M1": "E4-E5"}``.
        By default each ECoG channel is a site under its own name.
    stimulation, movement : list of str | None
        The annotations of each factor, the baseline first. The defaults are those of
        ``"DBS off"``, ``"DBS on"`` and of ``"rest"``, ``"move"`` that exist.
    duration : float
        The seconds taken from the start of each block.
    band_pass : tuple of float | None
        The filter that is applied first, in Hz.
    phase_freqs, amp_freqs, phase_bandwidth, n_bins, filter_params, n_surrogates
        As for :func:`~mne_pac_bursts.compute_pac`.
    amp_bandwidth_factor : float
        The amplitude bands' width over the phase frequency.
    alpha : float
        The level of the false discovery rate over cells, and of the two-group tests.
    low_beta, high_beta, gamma : tuple of float
        The bands of PAC and power, in Hz.
    other_bands : dict
        Further bands of power.
    spectrum_range : tuple of float
        In Hz.
    segment, bandwidth : float
        The multitaper windows' length in seconds, and their full bandwidth in Hz.
    """

    sites: Mapping[str, str] | None = None
    stimulation: Sequence[str] | None = None
    movement: Sequence[str] | None = None
    duration: float = 30.0
    band_pass: Band | None = (6.0, 300.0)
    phase_freqs: Sequence[float] = steps(1, 35, 1)
    amp_freqs: Sequence[float] = steps(6, 200, 2)
    phase_bandwidth: float = 2.0
    amp_bandwidth_factor: float = 2.0
    n_bins: int = 18
    filter_params: FilterParams = "eegfilt_firls"
    n_surrogates: int = 1000
    alpha: float = 0.05
    low_beta: Band = (13.0, 20.0)
    high_beta: Band = (20.0, 35.0)
    gamma: Band = (50.0, 200.0)
    other_bands: Mapping[str, Band] = field(
        default_factory=lambda: {"alpha": (8.0, 12.0)}
    )
    spectrum_range: Band = (6.0, 200.0)
    segment: float = 1.0
    bandwidth: float = 4.0


def analyse(
    raw: mne.io.BaseRaw, options: GpiDbsPacOptions, result: RecipeResult
) -> None:
    """Analyse one recording."""
    prepare(raw, options, result)
    picks = named_or_cortical(
        raw, list(options.sites.values()) if options.sites else None
    )
    sites = dict(zip(options.sites or picks, picks, strict=True))
    if options.band_pass:
        low, high = options.band_pass
        preprocessing.band_pass(
            raw, low, high if high < raw.info["lowpass"] else None, picks=picks
        )
    stimulation = find_conditions(raw, options.stimulation, ("DBS off", "DBS on"))
    movement = find_conditions(raw, options.movement, ("rest", "move"))
    blocks = {
        (stim, move): preprocessing.get_good_spans(
            raw,
            movement[move],
            within=stimulation[stim],
            duration=options.duration,
            picks=picks,
        )
        for stim, move in itertools.product(stimulation, movement)
    }
    for block in list(blocks)[1:]:  # the paper has rest alone after stimulation
        if not len(blocks[block]):
            result.notes.append(f"There are no good data for {' with '.join(block)}.")
            del blocks[block]
    check_equal_lengths(blocks)
    with noting(result, _EXPECTED):
        for block, spans in blocks.items():
            _coupling(raw, options, result, sites, block, spans)
    _power(raw, options, result, sites, blocks)


def _coupling(
    raw: mne.io.BaseRaw,
    options: GpiDbsPacOptions,
    result: RecipeResult,
    sites: dict[str, str],
    block: tuple[str, str],
    spans: Any,
) -> None:
    names = (
        "phase_freqs",
        "amp_freqs",
        "phase_bandwidth",
        "n_bins",
        "filter_params",
        "n_surrogates",
        "n_jobs",
    )
    pac = compute_pac(
        raw,
        **{name: getattr(options, name) for name in names},
        amp_bandwidth=options.amp_bandwidth_factor * np.asarray(options.phase_freqs),
        picks=list(sites.values()),
        during=spans,
    )
    significant = pac.get_significant(options.alpha, "fdr")
    for site, name in sites.items():
        result.results["{}/{}/{}/pac".format(*block, site)] = pac.copy().pick([name])
    bands = {
        "low_beta": options.low_beta,
        "high_beta": options.high_beta,
        "beta": (options.low_beta[0], options.high_beta[1]),
    }
    for band, limits in bands.items():
        rows = (
            pac.summarize(limits, options.gamma)
            .drop(columns="phase_ch")
            .rename(columns={"amp_ch": "ch_name"})
        )
        cells = significant & region(pac, limits, options.gamma)
        rows["n_significant"] = cells.sum(axis=(1, 2))
        rows["preferred_phase"] = mean_phase(np.exp(1j * pac.preferred_phase), cells)
        rows["highest_bin_phase"] = highest_bin_phase(pac, cells)
        result._add_rows(
            "summary",
            rows,
            stimulation=block[0],
            movement=block[1],
            site=list(sites),
            band=band,
        )


def _power(
    raw: mne.io.BaseRaw,
    options: GpiDbsPacOptions,
    result: RecipeResult,
    sites: dict[str, str],
    blocks: dict[tuple[str, str], Any],
) -> None:
    bands = {
        **options.other_bands,
        "low_beta": options.low_beta,
        "high_beta": options.high_beta,
        "gamma": options.gamma,
    }
    settings = {
        "fmin": options.spectrum_range[0],
        "fmax": options.spectrum_range[1],
        "bandwidth": options.bandwidth,
    }
    for site, name in sites.items():
        segments = {
            block: spectra.cut_segments(
                raw, options.segment, picks=[name], during=spans
            )
            for block, spans in blocks.items()
        }
        power = {
            block: own.compute_psd("multitaper", **settings)
            for block, own in segments.items()
        }
        for block, own in power.items():
            relative = spectra.normalize_spectrum(own, next(iter(power.values())))
            result.results["{}/{}/{}/spectrum".format(*block, site)] = relative
            rows = spectra.compute_band_power(relative, bands)
            rows["log_power"] = np.log10(rows["power"])
            result._add_rows(
                "power", rows, stimulation=block[0], movement=block[1], site=site
            )
        tapered = {
            block: own.compute_psd("multitaper", **settings, output="complex")
            for block, own in segments.items()
        }
        for first, second in itertools.combinations(blocks, 2):
            if first[0] == second[0] or first[1] == second[1]:
                rows = spectra.compare_spectra(
                    tapered[first],
                    tapered[second],
                    alpha=options.alpha,
                    min_width=options.bandwidth,
                )
                result._add_rows(
                    "two_group",
                    rows,
                    site=site,
                    first=", ".join(first),
                    second=", ".join(second),
                )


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
