"""The standard analysis of one recording."""

from typing import Any

import mne
import pandas as pd

from ... import preprocessing, spectra
from ..._core.utils.messages import warn
from ...bursts import detect_bursts
from ...pac import compute_pac
from ...waveform import compute_waveform_shape
from .._channels import good_channels, named_or_cortical
from .._conditions import check_equal_lengths, find_conditions
from .._prepare import prepare
from .._results import RecipeResult
from .options import StandardOptions

STANDARD = "standard"
ANALYSES: dict[str, Any] = {
    "spectrum": spectra.compute_spectrum,
    "pac": compute_pac,
    "bursts": detect_bursts,
    "waveform": compute_waveform_shape,
}
BRAIN = ("dbs", "ecog", "seeg", "eeg")
_LOWEST_LIMIT_FOR_PAC = 60.0


def analyse(
    raw: mne.io.BaseRaw, options: StandardOptions, result: RecipeResult | None = None
) -> RecipeResult:
    """Preprocess in place, then compute spectra, PAC, bursts and waveform shape."""
    result = result or RecipeResult(name=STANDARD, options=options)
    prepare(raw, options, result)
    picks = named_or_cortical(raw, options.picks or good_channels(raw, *BRAIN))
    roles = _choose_roles(raw, options, picks)
    picks = list(dict.fromkeys([*picks, *roles.values()]))
    result.tables["roles"] = pd.DataFrame(
        {"role": list(roles), "ch_name": list(roles.values())}
    )
    conditions = {
        name: preprocessing.get_good_spans(
            raw, during, duration=options.duration, picks=picks
        )
        if options.duration
        else during
        for name, during in find_conditions(raw, options.conditions, ()).items()
    }
    spans = {
        name: preprocessing.get_good_spans(
            raw, during, picks=next(iter(roles.values()))
        )
        for name, during in conditions.items()
    }
    if len(spans) > 1:
        check_equal_lengths(spans)
    for condition, during in conditions.items():
        selection: dict[str, Any] = {"picks": picks, "during": during}
        columns = [pd.DataFrame({"ch_name": picks})]
        if options.spectrum is not None:
            columns.append(_spectrum(raw, options, result, condition, selection))
        if options.pac is not None:
            columns.append(_pac(raw, options, result, condition, selection))
        if options.bursts is not None:
            # One threshold for all conditions, or each would burst a quarter of the time.
            given = "threshold" in options.bursts and options.bursts.get(
                "method"
            ) not in ("dual", "background")
            baseline = (
                [row for own in spans.values() for row in own.tolist()]
                if len(spans) > 1 and not given
                else None
            )
            bursts = detect_bursts(
                raw,
                **selection,
                **options.bursts,
                baseline=baseline,
                n_jobs=options.n_jobs,
            )
            columns.append(_bursts(raw, options, result, condition, bursts, roles))
        if options.waveform is not None:
            shape = compute_waveform_shape(
                raw, **selection, **{"band": options.beta, **options.waveform}
            )
            result._add_rows("waveform", shape, condition=condition)
            columns.append(
                shape[["sharpness_ratio", "steepness_ratio", "harmonic_ratio"]]
            )
        result._add_rows("summary", pd.concat(columns, axis=1), condition=condition)
    return result


def _choose_roles(
    raw: mne.io.BaseRaw, options: StandardOptions, picks: list[str]
) -> dict[str, str]:
    if options.roles:
        return dict(
            zip(
                options.roles,
                named_or_cortical(raw, list(options.roles.values())),
                strict=True,
            )
        )
    by_type = {
        kind: [name for name in good_channels(raw, kind) if name in picks]
        for kind in BRAIN
    }
    roles = {
        kind: preprocessing.choose_by_beta(raw, names, band=options.beta)
        for kind, names in by_type.items()
        if names
    }
    return roles or {"first": picks[0]}


def _spectrum(
    raw: mne.io.BaseRaw,
    options: StandardOptions,
    result: RecipeResult,
    condition: str,
    selection: dict[str, Any],
) -> pd.DataFrame:
    spectrum = spectra.compute_spectrum(raw, **selection, **options.spectrum or {})
    result.results[f"{condition}/spectrum"] = spectrum
    result._add_rows("power", spectra.compute_band_power(spectrum), condition=condition)
    return pd.DataFrame(
        {
            "beta_peak_freq": spectra.find_beta_peak(spectrum, options.beta)[
                "peak_freq"
            ],
            "log_beta_power": spectra.compute_band_power(
                spectrum, {"beta": options.beta}
            )["log_power"],
        }
    )


def _pac(
    raw: mne.io.BaseRaw,
    options: StandardOptions,
    result: RecipeResult,
    condition: str,
    selection: dict[str, Any],
) -> pd.DataFrame:
    if not options.pac and raw.info["lowpass"] < _LOWEST_LIMIT_FOR_PAC:
        warn(
            f"The recording ends at {raw.info['lowpass']:g} Hz, too low for PAC, "
            "which was left out."
        )
        return pd.DataFrame()
    pac = result.results[f"{condition}/pac"] = compute_pac(
        raw, **selection, **options.pac or {}, n_jobs=options.n_jobs
    )
    cells, rows = (
        pac.to_data_frame(),
        pac.summarize(options.beta, options.gamma).drop(columns=["phase_ch", "amp_ch"]),
    )
    if pac.surrogates.size:
        pvalues = pac.get_pvalues()
        cells["pvalue_maxstat"], rows["n_significant"] = (
            pvalues.ravel(),
            (pvalues <= 0.05).sum(axis=(1, 2)),
        )
    result._add_rows("pac", cells, condition=condition)
    return rows


def _bursts(
    raw: mne.io.BaseRaw,
    options: StandardOptions,
    result: RecipeResult,
    condition: str,
    bursts: Any,
    roles: dict[str, str],
) -> pd.DataFrame:
    result.results[f"{condition}/bursts"] = bursts
    table = bursts.summarize()
    result._add_rows("bursts", table, condition=condition)
    reference = next(iter(roles.values()))
    for other in (
        name
        for name in bursts.ch_names
        if name != reference and len(bursts.select(reference))
    ):
        for coupling in (
            bursts.compute_overlap(reference, other),
            bursts.compute_phase_synchrony(raw, reference, other),
        ):
            result._add_rows(
                coupling.kind, coupling.to_data_frame(), condition=condition
            )
            for role in (role for role, name in roles.items() if name == other):
                result.results[f"{condition}/{role} {coupling.kind}"] = coupling
    in_beta = table["freq"].between(*options.beta) | (
        bursts.channel_freqs.shape[1] == 1
    )
    means = (
        table[in_beta]
        .groupby("ch_name")[["rate", "occupancy", "mean_duration"]]
        .mean()
        .reindex(bursts.ch_names)
    )
    return means.set_axis(
        ["burst_rate", "burst_occupancy", "burst_duration"], axis=1
    ).reset_index(drop=True)
