"""Tables of power from MNE's spectra and time-frequency representations."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal

import mne
import numpy as np

from .._core.data.history import in_bands
from .._core.dsp.prefiltering import header_bandwidth
from .._core.dsp.spectral import mean_power
from .._core.nulls.significance import divide, nanmean
from .._core.results.result import long_table
from .._core.utils.checks import (
    check_bands,
    check_option,
    check_range,
    check_type,
    freqs_within,
)
from .._core.utils.types import Array, Band, Bands
from ._bands import band_masks, warn_of_lines
from ._held import notched_freqs, spectrum_bandwidths, warn_of_filtered_band

if TYPE_CHECKING:
    from pandas import DataFrame


def compute_band_power(
    spectrum: Any,
    bands: Mapping[str, Band] | None = None,
    *,
    check_artifacts: bool = True,
) -> DataFrame:
    """Average a spectrum in bands, without the frequencies that were notched or filtered out.

    Parameters
    ----------
    spectrum : mne.time_frequency.Spectrum | mne.time_frequency.EpochsSpectrum
        The power spectrum; epochs are averaged.
    bands : dict | None
        ``(low, high)`` in Hz by name, ends included. The default is alpha (8-12),
        low_beta (13-20), high_beta (20-35) and gamma (50-200), as far as the sampling
        rate and earlier filters have left them whole.
    check_artifacts : bool
        Whether to give an :class:`~mne_pac_bursts.ArtifactWarning` if lines above 45 Hz
        make up more than a fifth of a band's power. The check changes no value.

    Returns
    -------
    table : pandas.DataFrame
        A row for each ``ch_name`` and ``band``: the mean ``power`` density, and
        ``log_power``, the mean of its base 10 logarithm.

    See Also
    --------
    normalize_spectrum : Power relative to a reference.
    fit_aperiodic : The part of the power that is no rhythm.

    Examples
    --------
    >>> import mne_pac_bursts
    >>> from mne_pac_bursts import spectra
    >>> spectrum = spectra.compute_spectrum(mne_pac_bursts.simulate_pac(10, rng=0))
    >>> spectra.compute_band_power(spectrum).band.tolist()
    ['alpha', 'low_beta', 'high_beta', 'gamma']
    """
    power = mean_power(spectrum)
    masks = band_masks(bands, spectrum, spectrum_bandwidths(spectrum, power))
    if check_artifacts:
        warn_of_lines(spectrum, power, masks)
    logs = np.log10(np.where(power > 0, power, np.nan))
    columns = {
        "power": _mean_by_band(power, masks),
        "log_power": _mean_by_band(logs, masks),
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
    used = freqs_within("band", band, freqs) & ~notched_freqs(spectrum)
    for other in references:
        levels.append(mean_power(other))
        if other.ch_names != spectrum.ch_names or not np.array_equal(
            other.freqs, freqs
        ):
            raise ValueError(
                "The reference must have the spectrum's channels and frequencies. "
                "Compute both alike."
            )
        used &= ~notched_freqs(other)
    if exclude is not None:
        used &= ~in_bands(freqs, check_bands("exclude", exclude))
    if not used.any():
        raise ValueError(
            "Every frequency of the band is notched or excluded. Widen it."
        )
    if band is not None and used.sum() > 1:
        for other, level in zip(references, levels, strict=True):
            warn_of_filtered_band(
                other,
                level,
                (freqs[used][0], freqs[used][-1]),
                "power relative to it is too high",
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
) -> DataFrame:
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
    masks = band_masks(bands, tfr, _tfr_bandwidths(tfr, means.mean(axis=-1)))
    by_band = _mean_by_band(change, masks)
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


def _mean_by_band(values: Array, masks: Mapping[str, Array]) -> Array:
    """Average (n_channels, n_freqs, ...) over each band's frequencies."""
    return np.array(
        [
            [nanmean(channel[mask[row]], 0) for mask in masks.values()]
            for row, channel in enumerate(values)
        ]
    )


def _tfr_bandwidths(tfr: Any, power: Array) -> list[Band]:
    """Return the header's edges, or wider ones where a channel's power denies them.

    A change relative to a baseline survives a filter's skirt, and a wavelet blurs a
    rhythm into the shape of a band-pass, so no further filters are looked for.
    """
    highpass, lowpass = header_bandwidth(tfr.info)
    return [
        (min(low, highpass), max(high, lowpass))
        for low, high in spectrum_bandwidths(tfr, power)
    ]
