"""The spectra and the beta power of one recording in hfa-modulation."""

import functools
from typing import Any

import mne
import numpy as np

from ... import preprocessing, spectra
from ..._core.nulls.significance import nanmean
from ..._core.utils.types import Array
from .._options import steps
from .._results import RecipeResult
from .options import HfaModulationOptions


def beta_power(
    raw: mne.io.BaseRaw,
    options: HfaModulationOptions,
    channels: dict[str, str],
    during: Array,
) -> list[dict[str, Any]]:
    """Return a row for each channel, with its power in the band of the phase."""
    spectrum = spectra.compute_spectrum(
        raw,
        window=options.spectrum_window,
        taper="hamming",
        picks=list(channels.values()),
        check_artifacts=False,
        during=during,
    )
    power = spectra.compute_band_power(
        spectrum, {"beta": options.phase_band}, check_artifacts=False
    ).set_index("ch_name")["power"]
    return [
        {"channel": role, "ch_name": name, "power": power[name]}
        for role, name in channels.items()
    ]


def add_spectra(
    raw: mne.io.BaseRaw,
    options: HfaModulationOptions,
    result: RecipeResult,
    channels: dict[str, str],
    conditions: dict[str, str | None],
) -> None:
    """Add each channel's relative spectrum in each condition, whole and in pieces."""
    line = (
        options.line_freq if isinstance(options.line_freq, int | float) else None
    ) or raw.info["line_freq"]
    low, high = options.spectrum_range
    near_lines = (
        [
            (freq - options.line_margin, freq + options.line_margin)
            for freq in steps(line, high + line, line)
        ]
        if line
        else None
    )
    for role, name in channels.items():
        estimate = functools.partial(
            spectra.compute_spectrum,
            raw,
            window=options.spectrum_window,
            taper="hamming",
            fmin=low,
            fmax=high,
            picks=[name],
            check_artifacts=False,
        )
        whole = {key: estimate(during=during) for key, during in conditions.items()}
        found = {f"{key}/{role} spectrum": own for key, own in whole.items()}
        for key, pieces in _equal_pieces(raw, name, conditions).items():
            roots = [np.cbrt(estimate(during=piece).get_data()) for piece in pieces]
            found[f"{key}/{role} spectrum of pieces"] = with_power(
                whole[key], nanmean(np.array(roots), 0) ** 3
            )
        for key, own in found.items():
            result.results[key] = spectra.normalize_spectrum(
                own, list(whole.values()), by="mean", exclude=near_lines
            )


def _equal_pieces(
    raw: mne.io.BaseRaw, name: str, conditions: dict[str, str | None]
) -> dict[str, list[Array]]:
    """Cut the first two conditions into pieces as long as the shorter of them.

    A spectrum from little data is skewed, so the difference of a long and a short
    condition is skewed too, which misleads a test of signs. The cube root of power is
    nearly symmetric (Wilson and Hilferty), and in equally long pieces its bias is the same.
    """
    if len(conditions) < 2:
        return {}
    good = functools.partial(preprocessing.get_good_spans, raw, picks=[name])
    spans = {key: good(during) for key, during in list(conditions.items())[:2]}
    seconds = min(np.diff(own).sum() for own in spans.values())
    pieces = {}
    for key, own in spans.items():
        ends = seconds * np.arange(1, int(np.diff(own).sum() / seconds + 1e-6) + 1)
        so_far = [good(own, duration=end) for end in ends]
        pieces[key] = [
            good(now, exclude=before)
            for before, now in zip([None, *so_far], so_far, strict=False)
        ]
    return pieces


def with_power(spectrum: Any, power: Array) -> Any:
    """Return a spectrum with the same channels and frequencies, and other values."""
    return mne.time_frequency.SpectrumArray(
        power, spectrum.info, spectrum.freqs, verbose="error"
    )
