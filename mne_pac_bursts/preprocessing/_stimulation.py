"""Finds the spectral lines of stimulation."""

from dataclasses import dataclass

import numpy as np
import scipy

from .._core.data import spans as sp
from .._core.data.picks import check_instance, pick_names
from .._core.data.recording import Recording
from .._core.dsp.spectral import welch
from .._core.utils.checks import check_band, check_number, check_positive
from .._core.utils.docstrings import fill_doc
from .._core.utils.types import Array, Band, During, Instance, Picks

_WINDOW_SECONDS = 4.0
_BACKGROUND_HZ = 10.0
_MAINS_TOLERANCE = 0.015
# Harmonics of the mains seldom reach this, and stimulation nearly always does.
_STRONGER_THAN_MAINS_DB = 35.0
_SUBHARMONIC_DB = 12.0
_HINT_TOLERANCE = 0.03
_N_HARMONICS = 12


def fold(freqs: Array | float, sfreq: float) -> Array:
    """Return where frequencies appear after sampling."""
    return np.abs((np.asarray(freqs) + sfreq / 2) % sfreq - sfreq / 2)


@dataclass(frozen=True)
class Lines:
    """The narrow peaks in any of some channels' spectra."""

    freqs: Array
    #: In dB above the spectrum's running median, and in absolute dB.
    heights: Array
    levels: Array
    resolution: float

    @classmethod
    def find(cls, recording: Recording, min_height: float) -> "Lines":
        """Search the good data of each channel."""
        recording.require(
            [[name] for name in recording.ch_names],
            0,
            round(2 * recording.sfreq),
            "a spectrum",
        )
        found, resolution = [np.empty((3, 0))], 1 / _WINDOW_SECONDS
        for name in recording.ch_names:
            channel = recording.read(name)
            spans = sp.intersect(channel.stretches, recording.selected)
            # Fewer windows than a handful would let noise pass for a line.
            size = min(
                round(_WINDOW_SECONDS * recording.sfreq),
                sp.lengths(spans).max(initial=0),
                sp.total(spans) // 4,
            )
            if size < recording.sfreq / 4:
                continue
            freqs, power = welch(channel.signal, spans, recording.sfreq, size)
            resolution = max(resolution, freqs[1])
            # Without a floor, rounding error in a noiseless signal has lines too.
            levels = 10 * np.log10(power + 1e-14 * power.max())
            width = 2 * max(round(_BACKGROUND_HZ / freqs[1] / 2), 10) + 1
            heights = levels - scipy.ndimage.median_filter(levels, width, mode="mirror")
            peaks = scipy.signal.find_peaks(levels)[0]
            peaks = peaks[heights[peaks] >= min_height]
            # A Hann window's two neighbouring bins give a sine's frequency exactly.
            left, centre, right = np.sqrt(power[peaks + np.array([[-1], [0], [1]])])
            exact = freqs[peaks] + freqs[1] * 2 * (right - left) / (
                left + 2 * centre + right
            )
            found.append(np.array([exact, heights[peaks], levels[peaks]]))
        freqs, heights, levels = np.hstack(found)
        return cls(freqs, heights, levels, resolution)

    def near(self, freqs: Array, orders: Array) -> Array:
        """Mask, for each harmonic, the lines that match it, (n_harmonics, n_lines)."""
        tolerance = self.resolution * (1 + orders / 20)
        return np.abs(freqs[:, None] - self.freqs) <= tolerance[:, None]


@fill_doc
def find_stimulation_frequency(
    inst: Instance,
    *,
    expected: float | None = None,
    band: Band = (40.0, 250.0),
    min_height: float = 15.0,
    picks: Picks = None,
    during: During = None,
) -> float | None:
    """Measure the true rate of stimulation, which is seldom quite the one that was set.

    The rate is that of the spectral line whose harmonics and aliases explain most of the
    other lines. A line at a multiple of the mains frequency counts only if it stands 35
    dB above the background and is about as strong as the mains itself, or more.

    Parameters
    ----------
    %(inst)s
    expected : float | None
        The stimulator's setting in Hz, to search within 3 % of it instead of in
        ``band``. It is needed for a rate above Nyquist, which shows only as an alias.
    band : tuple of float
        The possible rates in Hz.
    min_height : float
        How far the line must stand above the background, in dB.
    %(picks)s
    during : str | list of str | array-like | None
        The time to search, as for :func:`~mne_pac_bursts.compute_pac`.

    Returns
    -------
    freq : float | None
        The rate in Hz, or None if there is no stimulation.
    """
    check_instance(inst)
    low, high = check_band("band", band)
    recording = Recording(
        inst, pick_names(inst.info, picks), during=during, allow_no_data=True
    )
    lines = Lines.find(recording, check_number("min_height", min_height, 0))
    recording.problems.report()
    rates, sfreq = lines.freqs, recording.sfreq
    if expected is None:
        allowed = (
            (rates >= low) & (rates <= high) & ~_is_mains(lines, inst.info["line_freq"])
        )
        # Stimulation can entrain gamma at half its rate, which would explain every line.
        doubled = lines.near(2 * rates, np.full(len(rates), 2)) & allowed
        louder = lines.levels > lines.levels[:, None] + _SUBHARMONIC_DB
        allowed &= ~(doubled & louder).any(axis=1)
    else:
        nearest_multiple = sfreq * round(check_positive("expected", expected) / sfreq)
        rates = nearest_multiple + np.copysign(rates, expected - nearest_multiple)
        allowed = np.abs(rates - expected) <= _HINT_TOLERANCE * expected
    if not allowed.any():
        return None
    orders = np.arange(1, _N_HARMONICS + 1)

    def explained(index: int) -> tuple[float, float]:
        # Higher harmonics weigh less, or an alias could explain its own source as well.
        matches = (
            lines.near(fold(orders * rates[index], sfreq), orders)
            / np.sqrt(orders)[:, None]
        )
        return matches.max(axis=0) @ lines.heights, lines.heights[index]

    return float(rates[max(np.flatnonzero(allowed).tolist(), key=explained)])


def _is_mains(lines: Lines, line_freq: float | None) -> Array:
    mains = np.zeros(len(lines.freqs), bool)
    for freq in (line_freq,) if line_freq else (50, 60):
        orders = np.maximum(np.round(lines.freqs / freq), 1)
        matches = np.abs(lines.freqs / orders - freq) <= _MAINS_TOLERANCE * freq
        loudest = lines.levels[matches & (orders == 1)].max(initial=-np.inf)
        mains |= matches & (
            (lines.heights < _STRONGER_THAN_MAINS_DB)
            | (lines.levels < loudest - 6)
            | (orders == 1)
        )
    return mains
