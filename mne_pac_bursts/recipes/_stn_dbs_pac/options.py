"""The options of stn-dbs-pac, with the paper's values."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from ..._core.utils.types import Band, FilterParams
from .._options import Options, steps


@dataclass(frozen=True, kw_only=True)
class StnDbsPacOptions(Options):
    """The options of ``"stn-dbs-pac"``, beside those of :class:`Options`.

    Attributes
    ----------
    picks : list of str | None
        The channels after pairing; by default the ECoG.
    m1 : str | None
        The one over motor cortex, which the group step uses. The default is that with most
        PAC over all conditions.
    conditions : list of str | None
        The annotations before, during and after stimulation, in that order. The default is
        those of ``"pre-DBS"``, ``"DBS"`` and ``"post-DBS"`` that exist, or else everything.
    duration : float
        The seconds of rest taken from the start of each condition.
    phase_freqs, amp_freqs, phase_bandwidth, amp_bandwidth, n_bins, filter_params, n_surrogates
        As for :func:`~mne_pac_bursts.compute_pac`.
    beta, gamma : tuple of float
        The bands over which PAC and power are averaged, in Hz.
    beta_split : float
        The border between low and high beta power, in Hz.
    controls : list of str
        Other estimators, computed with those two bands.
    task_phases : list of str
        The annotations of holding, preparing (from target to "go") and moving.
    trial_gap : float
        Pauses in the task that are shorter than this many seconds are not rest.
    movement_picks : list of str | None
        EMG or accelerometer channels from which to find the movements instead.
    movement_kind : str | None
        As for :func:`~mne_pac_bursts.preprocessing.mark_movements`.
    segment : float
        The length of the task's segments and windows, in seconds.
    course_window, course_step : float
        The windows of PAC over time, in seconds.
    course_span : float
        The seconds of it that are kept on each side of a change of condition.
    spectrum_window, spectrogram_step : float
        In seconds.
    """

    sfreq: float | None = 1000.0
    picks: Sequence[str] | None = None
    m1: str | None = None
    conditions: Sequence[str] | None = None
    duration: float = 30.0
    phase_freqs: Sequence[float] = steps(4, 50, 2)
    amp_freqs: Sequence[float] = steps(50, 198, 4)
    phase_bandwidth: float = 2.0
    amp_bandwidth: float = 4.0
    n_bins: int = 18
    filter_params: FilterParams = "eegfilt_fir1"
    n_surrogates: int = 0
    beta: Band = (13.0, 30.0)
    gamma: Band = (50.0, 200.0)
    beta_split: float = 20.0
    controls: Sequence[str] = ("plv", "coherence")
    task_phases: Sequence[str] = ("hold", "prepare", "move")
    trial_gap: float = 10.0
    movement_picks: Sequence[str] | None = None
    movement_kind: Literal["emg", "acceleration", "force"] | None = None
    segment: float = 1.0
    course_window: float = 4.0
    course_step: float = 1.0
    course_span: float = 20.0
    spectrum_window: float = 0.512
    spectrogram_step: float = 0.05
