"""The options of stn-dbs-pac, with the paper's values."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from ..._core.utils.checks import check_option
from ..._core.utils.types import Band, FilterParams
from .._options import Options, steps

#: The annotations before, during and after stimulation, unless the options name others.
USUAL_CONDITIONS = ("pre-DBS", "DBS", "post-DBS")


@dataclass(frozen=True, kw_only=True)
class StnDbsPacOptions(Options):
    """The options of ``"stn-dbs-pac"``, beside those of :class:`Options`.

    Attributes
    ----------
    picks : list of str | None
        The channels after pairing; by default the ECoG.
    m1 : str | None
        The one over motor cortex, which the group step uses. By default it is found from
        ``nerve_stimuli``, or else it is the one with most PAC over all conditions.
    nerve_stimuli : str | None
        The annotations of pulses to the median nerve. Motor cortex is then the first
        channel with a negative N20, so the contacts must run from posterior to anterior.
    stn : str | None
        The channel after pairing in the STN. The default is the DBS channel with most beta
        power over all conditions, if there is any.
    conditions : list of str | None
        The annotations before, during and after stimulation, in that order. The default is
        those of ``"pre-DBS"``, ``"DBS"`` and ``"post-DBS"`` that exist, or else everything.
    switches : list of str
        The annotations of the moments at which stimulation was turned on and off. Without
        them, the starts of the second and third condition stand in.
    setting_prefix : str
        Annotations that start with this are periods at further settings of the stimulator.
    duration : float
        The seconds of rest taken from the start of each condition.
    phase_freqs, amp_freqs, phase_bandwidth, amp_bandwidth, n_bins, filter_params, n_surrogates
        As for :func:`~mne_pac_bursts.compute_pac`.
    beta, gamma : tuple of float
        The bands over which PAC and power are averaged, in Hz.
    beta_split : float | None
        The border between low and high beta power, in Hz. None leaves those two out.
    controls : list of str
        Other estimators, computed with those two bands.
    full_grid : bool
        Whether the controls and the time course are means over the cells of the grid, and
        the task's maps have all phase frequencies. It is several times slower.
    task_phases : list of str
        The annotations of holding, preparing (from target to "go") and moving.
    trial_gap : float
        Pauses in the task that are shorter than this many seconds are not rest.
    movement_picks : list of str | None
        EMG or accelerometer channels from which to find the movements instead.
    movement_kind : str | None
        As for :func:`~mne_pac_bursts.preprocessing.mark_movements`.
    movement_threshold : "trial" | "pooled"
        Whether each trial's threshold comes from its own hold phase, or from all of them.
    movement_gap : float
        A pause that is shorter than this many seconds does not end a movement.
    segment : float
        The length of the task's segments and windows, in seconds.
    course_window, course_step : float
        The windows of PAC over time, in seconds.
    course_span : float
        The seconds of it that are kept on each side of a change of condition.
    spectrum_window, spectrogram_step : float
        In seconds.
    """

    PERSONAL = Options.PERSONAL | {"nerve_stimuli", "switches"}

    sfreq: float | None = 1000.0
    picks: Sequence[str] | None = None
    m1: str | None = None
    nerve_stimuli: str | None = None
    stn: str | None = None
    conditions: Sequence[str] | None = None
    switches: Sequence[str] = ("switch on", "switch off")
    setting_prefix: str = "setting/"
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
    beta_split: float | None = 20.0
    controls: Sequence[str] = ("plv", "coherence")
    full_grid: bool = False
    task_phases: Sequence[str] = ("hold", "prepare", "move")
    trial_gap: float = 10.0
    movement_picks: Sequence[str] | None = None
    movement_kind: Literal["emg", "acceleration", "force"] | None = None
    movement_threshold: Literal["trial", "pooled"] = "trial"
    movement_gap: float = 1.0
    segment: float = 1.0
    course_window: float = 4.0
    course_step: float = 1.0
    course_span: float = 20.0
    spectrum_window: float = 0.512
    spectrogram_step: float = 0.05

    def __post_init__(self) -> None:
        super().__post_init__()
        low, high = self.beta
        if self.beta_split is not None and not low < self.beta_split < high:
            raise ValueError(
                f"beta_split={self.beta_split:g} must lie inside beta=({low:g}, "
                f"{high:g}). Set beta_split to a frequency between them, or to None to "
                "leave out low and high beta power."
            )
        check_option("movement_threshold", self.movement_threshold, ("trial", "pooled"))
        for name, size, meaning in (
            ("switches", 2, "turning on and turning off"),
            ("task_phases", 3, "holding, preparing and moving"),
        ):
            names = getattr(self, name)
            if isinstance(names, str) or len(names) != size:
                raise ValueError(
                    f"{name} must list the annotations of {meaning}, not {names!r}."
                )
        if not self.setting_prefix:
            raise ValueError("setting_prefix is empty. Give one such as 'setting/'.")
