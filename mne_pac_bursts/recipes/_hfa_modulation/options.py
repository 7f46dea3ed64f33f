"""The options of hfa-modulation, with the paper's values."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

from ..._core.utils.types import Band, FilterParams
from .._options import Options, steps

#: The usual annotations of the task and of rest.
CONDITIONS = ("task", "rest")


@dataclass(frozen=True, kw_only=True)
class HfaModulationOptions(Options):
    """The options of ``"hfa-modulation"``, beside those of :class:`Options`.

    The study had no stimulation, so none is looked for unless you set ``stim_freq`` or
    ``clean=True``.

    Attributes
    ----------
    lfp : str | None
        The deep channel after pairing. By default it is chosen by its t-score around
        ``adjustments``, or by beta amplitude if there are none.
    side : "left" | "right" | None
        The hemisphere in which ``lfp`` is chosen: that opposite the hand in the task.
    cortex : str | None
        The channel for the phase; by default C3 or C4 on the side of ``lfp``, or else the
        ECoG channel with most beta.
    emg : str | None
        The muscle; by default the first EMG channel, if any.
    target : str | None
        The patient's group. By default ``"GPi"`` if the name of ``lfp`` says so, else ``"STN"``.
    conditions : list of str | None
        The annotations of the task and of rest, in that order. The default is those of
        ``"task"`` and ``"rest"`` that exist, or else everything.
    adjustments : str
        The annotation of force adjustments.
    adjustment_window : tuple of float
        Seconds around them.
    average_reference : bool
        Whether to refer the EEG to its own average.
    phase_band, amp_band, lowpass, statistic, n_bins, smooth_bins
        As for :func:`~mne_pac_bursts.compute_phase_profile`.
    min_percentile, n_surrogates, filter_params
        Likewise.
    emg_band : tuple
        The band of the EMG's activity.
    control_bands : list of tuple of float
        Other phase bands, for the first condition.
    coherence_freqs : list of float
        In Hz; empty for no coherence.
    coherence_window, spectrum_window : float
        In seconds.
    spectrum_range : tuple of float
        The band over whose mean the spectra are divided, in Hz.
    test_ranges : list of tuple of float
        The parts of the spectra that the group step tests, each on its own, in Hz.
    line_margin : float
        Frequencies this close to a line harmonic are left out of that mean, in Hz.
    """

    sfreq: float | None = 1000.0
    stim_freq: Any = None
    lfp: str | None = None
    side: Literal["left", "right"] | None = None
    cortex: str | None = None
    emg: str | None = None
    target: str | None = None
    conditions: Sequence[str] | None = None
    adjustments: str = "adjustment"
    adjustment_window: Band = (-0.3, 0.1)
    average_reference: bool = True
    phase_band: Band = (15.0, 30.0)
    amp_band: tuple[float, float | None] = (150.0, None)
    lowpass: float = 50.0
    statistic: Literal["median", "mean"] = "median"
    n_bins: int = 63
    smooth_bins: int = 20
    min_percentile: float = 25.0
    n_surrogates: int = 500
    filter_params: FilterParams = "fieldtrip_butter"
    emg_band: tuple[float, float | None] = (40.0, None)
    control_bands: Sequence[Band] = (
        (8.0, 12.0),
        (15.0, 20.0),
        (20.0, 30.0),
        (30.0, 40.0),
    )
    coherence_freqs: Sequence[float] = steps(5, 40, 1)
    coherence_window: float = 1.0
    spectrum_window: float = 4.0
    spectrum_range: Band = (5.0, 500.0)
    test_ranges: Sequence[Band] = ((5.0, 40.0), (150.0, 500.0))
    line_margin: float = 5.0
