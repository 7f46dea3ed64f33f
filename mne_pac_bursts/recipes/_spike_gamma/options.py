"""The options of spike-gamma, with the paper's values."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import pandas as pd

from ..._core.utils.types import Band, FilterParams
from .._options import Options, steps


@dataclass(frozen=True, kw_only=True)
class SpikeGammaOptions(Options):
    """The options of ``"spike-gamma"``, beside those of :class:`Options`.

    Attributes
    ----------
    spikes : array-like | dict | str
        As for :func:`~mne_pac_bursts.compute_spike_phase`. It is required.
    trials : pandas.DataFrame | None
        A row for each trial, with the columns of ``events`` and ``side_column``. By default
        it comes from annotations such as ``"cue/contra"``, ``"go"``, ``"onset"``, ``"offset"``.
    events : list of str
        The cue, the "go" signal, grip onset and grip offset.
    side_column : str
        The column that holds ``sides``.
    sides : list of str
        Its values for contralateral and for ipsilateral grips.
    min_trials : int
        The least number of good contralateral trials. A contact with fewer is left out.
    max_rt : float
        Trials with a longer reaction time are dropped, in seconds.
    picks : list of str | None
        The channels after pairing; by default the ECoG.
    standardize_polarity : bool
        Whether to flip channels by their high-frequency activity.
    stim_freq : float | "auto" | None
        None by default: the study had no stimulation, and a narrow gamma rhythm could
        be taken for one.
    gamma : tuple of float
        The band by which the contact is chosen, in Hz.
    beta : tuple of float
        The other band whose power is mapped, in Hz.
    window, selection_baseline, probability_baseline : tuple of float
        Seconds from grip onset.
    selection_alpha : float
        The level of the two tests of the contact.
    repeat_choice : bool
        Whether the surrogates repeat the choice of contact. The paper's did not.
    bands, n_points, post, target_window, min_spikes, n_surrogates, filter_params
        As for :func:`~mne_pac_bursts.compute_spike_phase`.
    splits : list of str
        The columns at whose median trials are split, where they exist. ``rt`` is added.
    rt_window : tuple of float
        Seconds from "go", for the correlation with reaction time.
    rt_bins : int
        Its number of bins.
    rt_margin : float
        That window ends this many seconds before grip onset at the latest. The paper's
        did not, and its correlation is given too.
    phase_bins : list of int
        The numbers of bins for spiking probability.
    offset_shifts : list of float
        Seconds by which ``window`` is moved for the phase offset over time.
    surface : tuple | None
        The vertices in metres and the triangles of a right hemisphere, on which the
        group's contacts are painted. By default they are drawn on a schematic outline.
    """

    PERSONAL = Options.PERSONAL | {"surface", "side_column", "sides"}

    spikes: Any = None
    trials: pd.DataFrame | None = None
    events: Sequence[str] = ("cue", "go", "onset", "offset")
    side_column: str = "condition"
    sides: Sequence[str] = ("contra", "ipsi")
    min_trials: int = 8
    max_rt: float = 2.0
    picks: Sequence[str] | None = None
    standardize_polarity: bool = True
    stim_freq: float | Literal["auto"] | None = None
    gamma: Band = (60.0, 80.0)
    beta: Band = (12.0, 30.0)
    window: Band = (-0.1, 0.4)
    selection_baseline: Band = (-3.0, -2.0)
    probability_baseline: Band = (-3.0, -2.5)
    selection_alpha: float = 0.1
    repeat_choice: bool = True
    bands: Sequence[Band] | None = None
    n_points: int = 8
    post: float = 0.4
    target_window: float = 0.3
    min_spikes: int = 50
    n_surrogates: int = 500
    filter_params: FilterParams = "fieldtrip_butter"
    splits: Sequence[str] = ("rt", "force", "yank")
    rt_window: Band = (0.0, 0.5)
    rt_bins: int = 7
    rt_margin: float = 0.1
    phase_bins: Sequence[int] = (4, 5)
    offset_shifts: Sequence[float] = steps(-1, 1, 0.125)
    surface: Any = None
