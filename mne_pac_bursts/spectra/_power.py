"""Tables of power from MNE's spectra and time-frequency representations."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal

import mne
import numpy as np

from .._core.data.history import in_bands, read_history
from .._core.dsp.spectral import background_range, find_peak, fit_background, mean_power
from .._core.nulls.significance import divide, nanmean
from .._core.results.result import long_table
from .._core.utils.checks import (
    check_band,
    check_bands,
    check_option,
    check_range,
    check_type,
    freqs_within,
    quote,
)
from .._core.utils.messages import warn
from .._core.utils.types import Array, Band, Bands

if TYPE_CHECKING:
    from pandas import DataFrame

_BANDS = {
    "alpha": (8, 12),
    "low_beta": (13, 20),
    "high_beta": (20, 35),
    "gamma": (50, 200),
}


def find_beta_peak(spectrum: Any, band: Band = (13.0, 30.0)) -> "DataFrame":
    """Find each channel's local maximum that stands highest above its 1/f background.

    Parameters
    ----------
    spectrum : mne.time_frequency.Spectrum | mne.time_frequency.EpochsSpectrum
        The power spectrum; epochs are averaged.
    band : tuple of float
        Where to look, in Hz.

    Returns
    -------
    table : pandas.DataFrame
        ``ch_name``, ``peak_freq`` (Hz), ``peak_log_power`` (base 10) and ``peak_height``
        (dB above a robustly fitted power law; noise alone gives 1 or 2). NaN, with a
        warning, where there is no peak.
    """
    power, freqs, info = mean_power(spectrum), spectrum.freqs, spectrum.info
    freqs_within("band", band, freqs)
    fit_range = background_range(
        info["sfreq"], info["highpass"], info["lowpass"], band[1]
    )
    rows = np.full((len(power), 3), np.nan)
    for row, density in zip(rows, power, strict=True):
        background = fit_background(
            freqs, np.where(_notched(spectrum), np.nan, density), fit_range
        )
        if (peak := find_peak(freqs, density, background, band)) is not None:
            row[:] = (
                freqs[peak],
                np.log10(density[peak]),
                10 * np.log10(density[peak] / background[peak]),
            )
    if missing := [
        name
        for name, row in zip(spectrum.ch_names, rows, strict=True)
        if np.isnan(row[0])
    ]:
        warn(
            f"There is no peak in {band[0]:g}-{band[1]:g} Hz, which gives NaN. "
            f"Affected: {quote(missing)}."
        )
    columns = dict(
        zip(("peak_freq", "peak_log_power", "peak_height"), rows.T, strict=True)
    )
    return long_table([{"ch_name": spectrum.ch_names}], columns)


def compute_band_power(
    spectrum: Any, bands: Mapping[str, Band] | None = None
) -> "DataFrame":
    """Average a spectrum in bands, without the frequencies that were notched.

    Parameters
    ----------
    spectrum : mne.time_frequency.Spectrum | mne.time_frequency.EpochsSpectrum
        The power spectrum; epochs are averaged.
    bands : dict | None
        ``(low, high)`` in Hz by name, ends included. The default is alpha (8-12),
        low_beta (13-20), high_beta (20-35) and gamma (50-200), if the recording
        reaches their top.

    Returns
    -------
    table : pandas.DataFrame
        A row for each ``ch_name`` and ``band``: the mean ``power`` density, and
        ``log_power``, the mean of its base 10 logarithm.
    """
    power = mean_power(spectrum)
    masks = _band_masks(bands, spectrum)
    logs = np.log10(np.where(power > 0, power, np.nan))
    columns = {
        name: np.stack([nanmean(values[:, mask], -1) for mask in masks.values()], -1)
        for name, values in (("power", power), ("log_power", logs))
    }
    return long_table(
        [{"ch_name": spectrum.ch_names}, {"band": list(masks)}],
        columns,
    )


def normalize_spectrum(
    spectrum: Any,
    reference: Any = None,
    *,
    band: Band | None = None,
    by: Literal["total", "mean"] = "total",
    exclude: Bands | None = None,
) -> mne.time_frequency.SpectrumArray:
    """Divide each channel's spectrum by its power in a reference condition.

    Frequencies that :mod:`mne_pac_bursts.preprocessing` notched in any of the spectra are
    left out of that power.

    Parameters
    ----------
    spectrum : mne.time_frequency.Spectrum | mne.time_frequency.EpochsSpectrum
        The power spectrum; epochs are averaged.
    reference : Spectrum | list of Spectrum | None
        The reference, or several that are averaged; by default the spectrum itself.
    band : tuple of float | None
        The frequencies that count, in Hz; by default all.
    by : "total" | "mean"
        Divide by the sum or by the mean over those frequencies.
    exclude : list of tuple of float | None
        Further bands to leave out, in Hz.

    Returns
    -------
    relative : mne.time_frequency.SpectrumArray
        A new spectrum, without a unit.
    """
    check_option("by", by, ("total", "mean"))
    power, freqs = mean_power(spectrum), spectrum.freqs
    references = (
        reference
        if isinstance(reference, Sequence)
        else [spectrum if reference is None else reference]
    )
    levels = []
    used = freqs_within("band", band, freqs) & ~_notched(spectrum)
    for other in references:
        levels.append(mean_power(other))
        if other.ch_names != spectrum.ch_names or not np.array_equal(
            other.freqs, freqs
        ):
            raise ValueError(
                "The reference must have the spectrum's channels and frequencies. "
                "Compute both alike."
            )
        used &= ~_notched(other)
    if exclude is not None:
        used &= ~in_bands(freqs, check_bands("exclude", exclude))
    if not used.any():
        raise ValueError(
            "Every frequency of the band is notched or excluded. Widen it."
        )
    total = np.mean(levels, axis=0)[:, used].sum(axis=1, keepdims=True)
    relative = divide(power, total if by == "total" else total / used.sum())
    return mne.time_frequency.SpectrumArray(
        relative, spectrum.info.copy(), freqs.copy(), verbose="error"
    )


def compute_percent_change(
    tfr: Any,
    baseline: Band,
    windows: Mapping[str, Band],
    bands: Mapping[str, Band] | None = None,
    *,
    reference: Any = None,
) -> "DataFrame":
    """Average event-related power, as percent change from a baseline, in windows and bands.

    Parameters
    ----------
    tfr : mne.time_frequency.AverageTFR | mne.time_frequency.EpochsTFR
        Power with no baseline applied. Epochs are averaged first, since the mean of
        single trials' percentages is biased upward.
    baseline : tuple of float
        Start and stop in seconds.
    windows : dict
        ``(start, stop)`` in seconds by name.
    bands : dict | None
        As for :func:`compute_band_power`.
    reference : mne.time_frequency.AverageTFR | None
        Take the baseline from this, which may be locked to another event.

    Returns
    -------
    table : pandas.DataFrame
        A row for each ``ch_name``, ``band`` and ``window``, with the ``change`` in percent.
    """
    check_type("windows", windows, Mapping, "a dict of (start, stop) by name")
    means = np.stack(
        [_mean_in(tfr, name, window) for name, window in windows.items()], -1
    )
    level = _mean_in(tfr if reference is None else reference, "baseline", baseline)
    if reference is not None and (
        reference.ch_names != tfr.ch_names
        or not np.array_equal(reference.freqs, tfr.freqs)
    ):
        raise ValueError("The reference must have the channels and frequencies of tfr.")
    change = 100 * (divide(means, level[..., None]) - 1)
    masks = _band_masks(bands, tfr)
    by_band = np.stack([nanmean(change[:, mask], 1) for mask in masks.values()], 1)
    axes = [{"ch_name": tfr.ch_names}, {"band": list(masks)}, {"window": list(windows)}]
    return long_table(axes, {"change": by_band})


def _mean_in(tfr: Any, name: str, window: Band) -> Array:
    check_type("tfr", tfr, mne.time_frequency.BaseTFR, "an MNE AverageTFR or EpochsTFR")
    power, times = tfr.get_data(picks="all", exclude=()), tfr.times
    if np.iscomplexobj(power) or (power < 0).any():
        raise ValueError("tfr must hold power, with no baseline applied yet.")
    start, stop = check_range(name, window)
    slack = np.diff(times).max(initial=0) + 1e-9
    inside = (times >= start - 1e-9) & (times <= stop + 1e-9)
    if start < times[0] - slack or stop > times[-1] + slack or not inside.any():
        raise ValueError(
            f"{name} ({start:g} to {stop:g} s) must lie within {times[0]:g} to "
            f"{times[-1]:g} s."
        )
    means = power[..., inside].mean(axis=-1)
    return (
        means.mean(axis=0) if isinstance(tfr, mne.time_frequency.EpochsTFR) else means
    )


def _notched(spectrum: Any) -> Array:
    return in_bands(spectrum.freqs, read_history(spectrum.info)["notched"])


def _band_masks(bands: Mapping[str, Band] | None, spectrum: Any) -> dict[str, Array]:
    """Mask each band's frequencies, less those notched or beyond the low-pass."""
    freqs = spectrum.freqs
    held = freqs <= spectrum.info["lowpass"]
    if bands is None:
        bands = {
            name: band
            for name, band in _BANDS.items()
            if in_bands(freqs, band).any() and band[1] <= spectrum.info["lowpass"]
        } or _BANDS
    check_type("bands", bands, Mapping, "a dict of (low, high) by name")
    masks = {}
    for name, band in bands.items():
        masks[name] = (
            freqs_within(name, check_band(name, band), freqs)
            & held
            & ~_notched(spectrum)
        )
        if not masks[name].any():
            warn(
                f"The band {name!r} is wholly notched or filtered out, which gives NaN."
            )
        elif band[1] > spectrum.info["lowpass"]:
            warn(
                f"The band {name!r} reaches {band[1]:g} Hz, but the data end at "
                f"{freqs[held][-1]:g} Hz. Only that part was averaged."
            )
    return masks
