"""The options of burst-coupling, with the paper's values."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ..._core.utils.types import Band
from .._options import Options, steps


@dataclass(frozen=True, kw_only=True)
class BurstCouplingOptions(Options):
    """The options of ``"burst-coupling"``, beside those of :class:`Options`.

    As in the paper, neither line noise nor stimulation is removed. Set ``line_freq`` and
    ``stim_freq``, or ``clean=True``, to remove them.

    Attributes
    ----------
    stn, cortex : dict | None
        The channel after pairing for each side, as in ``{"left": "L1-L2"}``. By default
        sides are told from the names, and each takes its channel with most beta. With
        two STNs, a cortical channel whose name has no side must be given one here.
    eeg_pairs : list of tuple of str
        The EEG derivations to make, where both electrodes exist.
    during : str | None
        The annotation of the time to analyse; by default everything.
    highpass : float | None
        In Hz.
    beta : tuple of float
        The band by which channels are chosen, and over which coupling is averaged.
    freqs, n_cycles, smoothing, percentile, min_cycles
        As for :func:`~mne_pac_bursts.detect_bursts`.
    n_surrogates : int
        The number of shifts for the chance overlap.
    segment, gap : float
        As for :meth:`~mne_pac_bursts.BurstSet.compute_phase_synchrony`.
    percentiles : list of float
        The thresholds at which the analysis is repeated.
    spectrum_range : tuple of float
        The band of the resting spectra, which are divided by their sum over it, in Hz.
    example_freq : float
        The frequency of the envelopes in the table ``"example"`` and in Figure 1, in Hz.
    """

    line_freq: Any = None
    stim_freq: Any = None
    stn: Mapping[str, str] | None = None
    cortex: Mapping[str, str] | None = None
    eeg_pairs: Sequence[tuple[str, str]] = (("C3", "Cz"), ("C4", "Cz"))
    during: str | None = None
    highpass: float | None = 3.0
    beta: Band = (13.0, 35.0)
    freqs: Sequence[float] = steps(10, 35, 1)
    n_cycles: float = 10.0
    smoothing: float = 0.2
    percentile: float = 75.0
    min_cycles: float = 2.0
    n_surrogates: int = 100
    segment: float = 0.15
    gap: float = 0.05
    percentiles: Sequence[float] = steps(50, 85, 5)
    spectrum_range: Band = (5.0, 45.0)
    example_freq: float = 25.0
