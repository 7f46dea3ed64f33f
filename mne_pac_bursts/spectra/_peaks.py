"""The 1/f background of MNE's spectra, and the peaks above it."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from .._core.data.history import read_history
from .._core.dsp.aperiodic import SpectrumModel, fit_spectrum, limit_fit_range
from .._core.dsp.peaks import Peak, find_peaks, fit_range_around
from .._core.dsp.prefiltering import explain_no_background
from .._core.dsp.spectral import mean_power
from .._core.utils.checks import check_band, check_option, freqs_within
from .._core.utils.messages import Problems, warn
from .._core.utils.types import Array, Band
from ._held import notched_freqs, spectrum_bandwidths, warn_of_filtered_band

if TYPE_CHECKING:
    from pandas import DataFrame

_PEAK_COLUMNS = ["peak_freq", "peak_log_power", "peak_height", "peak_width"]
# A spectrum that covers less of the range of the fit mistakes peaks for scatter.
_LEAST_SHARE_COVERED = 0.75
# The widest spacing of frequencies, in Hz, at which default tapers resolve beta.
_COARSEST_MULTITAPER = 1.3


def find_beta_peak(
    spectrum: Any,
    band: Band = (13.0, 30.0),
    *,
    method: Literal["background", "maximum"] = "background",
) -> DataFrame:
    """Find each channel's highest peak above its 1/f background, if it has one.

    ``detect_bursts("peak")`` uses the same finder. Notches, mains and stimulation lines
    are not peaks, and neither are the ripples that chance gives every spectrum.

    Parameters
    ----------
    spectrum : mne.time_frequency.Spectrum | mne.time_frequency.EpochsSpectrum
        The power spectrum; epochs are averaged. It should reach from 3 to 45 Hz at
        least, in steps of about 1 Hz.
    band : tuple of float
        Where to look, in Hz.
    method : "background" | "maximum"
        ``"maximum"`` takes the band's greatest power outside the notches, as many papers
        do. It always gives an answer, which on a falling spectrum without a strong
        rhythm is the band's lower edge.

    Returns
    -------
    table : pandas.DataFrame
        A row for each ``ch_name``: ``peak_freq`` (Hz), ``peak_log_power`` (base 10),
        ``peak_height`` (dB above the background of :func:`fit_aperiodic`) and
        ``peak_width`` (Hz, at half of the power above the background; NaN for
        ``"maximum"``). All are NaN, with a warning, where there is no peak.

    See Also
    --------
    find_spectral_peaks : Every peak, not only the highest.
    fit_aperiodic : The background itself.
    mne_pac_bursts.detect_bursts : Bursts at each channel's peak.

    Examples
    --------
    >>> import mne_pac_bursts
    >>> from mne_pac_bursts import spectra
    >>> raw = mne_pac_bursts.simulate_bursts(30, freq=22, rng=0)
    >>> spectra.find_beta_peak(spectra.compute_spectrum(raw)).peak_freq.tolist()
    [22.0, 22.0, 22.0]
    """
    import pandas as pd

    check_option("method", method, ("background", "maximum"))
    power, band = mean_power(spectrum), check_band("band", band)
    candidates = freqs_within("band", band, spectrum.freqs) & ~notched_freqs(spectrum)
    problems, rows = Problems(), []
    # The plain maximum needs no background, so the lack of one is no problem for it.
    models = _fit_channels(
        spectrum,
        fit_range_around(band),
        Problems() if method == "maximum" else problems,
    )
    for name, density, model in zip(spectrum.ch_names, power, models, strict=True):
        if method == "maximum":
            peaks = _plain_maximum(spectrum.freqs[candidates], density[candidates])
        else:
            peaks = find_peaks(model, band) if model else []
        if peaks:
            rows.append([name, *_describe(peaks[0], spectrum.freqs, density, model)])
            continue
        rows.append([name, *[np.nan] * len(_PEAK_COLUMNS)])
        if method == "maximum":
            problems.add("The band holds no power, which gives NaN.", name)
        elif model:
            problems.add(_explain_no_peak(band, spectrum.freqs), name)
    problems.report()
    warn_of_filtered_band(spectrum, power, band, "a peak there would be missed")
    return pd.DataFrame(rows, columns=["ch_name", *_PEAK_COLUMNS])


def find_spectral_peaks(spectrum: Any, fit_range: Band = (3.0, 45.0)) -> DataFrame:
    """List every peak that stands out from the 1/f background.

    Parameters
    ----------
    spectrum : mne.time_frequency.Spectrum | mne.time_frequency.EpochsSpectrum
        The power spectrum; epochs are averaged.
    fit_range : tuple of float
        Where to fit the background and to look for peaks, in Hz.

    Returns
    -------
    table : pandas.DataFrame
        A row for each peak, by channel and rising frequency, with the columns of
        :func:`find_beta_peak`. A channel without peaks has no row.

    See Also
    --------
    fit_aperiodic : The background itself.
    find_beta_peak : One peak for each channel.

    Examples
    --------
    >>> import mne_pac_bursts
    >>> from mne_pac_bursts import spectra
    >>> raw = mne_pac_bursts.simulate_bursts(30, ch_names=["STN"], rng=0)
    >>> spectra.find_spectral_peaks(spectra.compute_spectrum(raw)).peak_freq.tolist()
    [20.0]
    """
    import pandas as pd

    power, problems = mean_power(spectrum), Problems()
    models = _fit_channels(spectrum, _check_fit_range(fit_range, spectrum), problems)
    rows = [
        [name, *_describe(peak, spectrum.freqs, density, model)]
        for name, density, model in zip(spectrum.ch_names, power, models, strict=True)
        if model
        for peak in sorted(find_peaks(model, model.fit_range), key=lambda p: p.freq)
    ]
    problems.report()
    table = pd.DataFrame(rows, columns=["ch_name", *_PEAK_COLUMNS])
    return table.astype(dict.fromkeys(_PEAK_COLUMNS, float))


def fit_aperiodic(spectrum: Any, fit_range: Band = (3.0, 45.0)) -> DataFrame:
    """Fit each channel's 1/f background: ``log10(power) = offset - exponent * log10(f)``.

    Peaks, lines and notches are left out of the fit, and so are the skirts of filters
    that the data have had. This is the model that specparam calls ``"fixed"``.

    Parameters
    ----------
    spectrum : mne.time_frequency.Spectrum | mne.time_frequency.EpochsSpectrum
        The power spectrum; epochs are averaged.
    fit_range : tuple of float
        The frequencies to fit, in Hz. Where a spectrum bends, as the cortex's often
        does near 20 Hz, the exponent depends on this range, so report it.

    Returns
    -------
    table : pandas.DataFrame
        A row for each ``ch_name``: the ``exponent``; the ``offset``, which is the base 10
        logarithm of the background at 1 Hz in the spectrum's unit; and ``fit_low`` and
        ``fit_high``, the range in Hz that was really fitted. NaN, with a warning, where
        less than an octave is left.

    See Also
    --------
    find_spectral_peaks : The peaks above this background.
    find_beta_peak : The highest of them in the beta band.

    References
    ----------
    Donoghue et al. (2020). Nat Neurosci 23:1655.

    Examples
    --------
    The simulated background falls as 1/f, and the beta peak does not sway the fit.

    >>> import mne_pac_bursts
    >>> from mne_pac_bursts import spectra
    >>> raw = mne_pac_bursts.simulate_bursts(60, ch_names=["STN"], rng=0)
    >>> spectra.fit_aperiodic(spectra.compute_spectrum(raw)).exponent.round().item()
    1.0
    """
    import pandas as pd

    mean_power(spectrum)
    problems, wanted = Problems(), _check_fit_range(fit_range, spectrum)
    rows = []
    for name, model in zip(
        spectrum.ch_names, _fit_channels(spectrum, wanted, problems), strict=True
    ):
        if model is None:
            rows.append([name, np.nan, np.nan, np.nan, np.nan])
            continue
        background = model.background
        rows.append([name, background.exponent, background.offset, *model.fit_range])
    problems.report()
    columns = ["ch_name", "exponent", "offset", "fit_low", "fit_high"]
    return pd.DataFrame(rows, columns=columns)


def _explain_no_peak(band: Band, freqs: Array) -> str:
    message = (
        f"There is no peak in {band[0]:g}-{band[1]:g} Hz that stands out from the 1/f "
        "background, which gives NaN."
    )
    low, high = fit_range_around(band)
    if freqs[-1] - freqs[0] < _LEAST_SHARE_COVERED * (high - low):
        message += (
            f" The spectrum covers only {freqs[0]:g}-{freqs[-1]:g} Hz, which can hide "
            f"even a clear peak. Compute it from {low:.0f} to {high:.0f} Hz at least."
        )
    return message


def _warn_of_smearing(spectrum: Any) -> None:
    """Warn of multitaper spectra of short epochs, whose default bandwidth is 8 bins."""
    spacing = np.diff(spectrum.freqs).min(initial=np.inf)
    if spectrum.method == "multitaper" and _COARSEST_MULTITAPER < spacing < np.inf:
        warn(
            f"This multitaper spectrum comes from epochs of {1 / spacing:.2g} s, so by "
            f"default it smears each peak over {8 * spacing:.0f} Hz, and peaks and "
            "background come out wrong. Use longer epochs, or "
            "mne_pac_bursts.spectra.compute_spectrum."
        )


def _check_fit_range(fit_range: Band, spectrum: Any) -> Band:
    freqs_within("fit_range", fit_range, spectrum.freqs)
    return check_band("fit_range", fit_range)


def _fit_channels(
    spectrum: Any, wanted: Band, problems: Problems
) -> list[SpectrumModel | None]:
    """Fit each channel, and note the cause wherever that cannot be done."""
    power, sfreq = mean_power(spectrum), spectrum.info["sfreq"]
    _warn_of_smearing(spectrum)
    notched, models = read_history(spectrum.info)["notched"], []
    for name, density, bandwidth in zip(
        spectrum.ch_names, power, spectrum_bandwidths(spectrum, power), strict=True
    ):
        fit_range = limit_fit_range(wanted, bandwidth, sfreq)
        model = fit_spectrum(
            spectrum.freqs,
            density,
            fit_range,
            bandwidth,
            notched,
            is_multitaper=spectrum.method == "multitaper",
        )
        if model is None:
            cause = explain_no_background(bandwidth, sfreq)
            problems.add(f"{cause} There is no peak or fit, which gives NaN.", name)
        models.append(model)
    return models


def _plain_maximum(freqs: Array, density: Array) -> list[Peak]:
    if not (density > 0).any():
        return []
    return [Peak(float(freqs[np.nanargmax(density)]), np.nan, np.nan)]


def _describe(
    peak: Peak, freqs: Array, density: Array, model: SpectrumModel | None
) -> list[float]:
    """Return the columns of a peak, at the nearest of the spectrum's own frequencies."""
    index = np.abs(freqs - peak.freq).argmin()
    log_power = np.log10(density[index])
    height = 10 * log_power - model.background.level(freqs[index]) if model else np.nan
    return [freqs[index], log_power, height, peak.width]
