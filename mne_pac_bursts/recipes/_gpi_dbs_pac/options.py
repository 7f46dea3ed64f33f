"""The options of gpi-dbs-pac, with the paper's values."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from ..._core.utils.types import Band, FilterParams
from .._options import Options, steps

#: The annotations of each factor, unless the options name others.
USUAL = {"stimulation": ("DBS off", "DBS on", "post-DBS"), "movement": ("rest", "move")}


@dataclass(frozen=True, kw_only=True)
class GpiDbsPacOptions(Options):
    """The options of ``"gpi-dbs-pac"``, beside those of :class:`Options`.

    Attributes
    ----------
    sites : dict | None
        The channel after pairing for each site, as in ``{"S1": "E2-E3", "M1": "E4-E5"}``.
        By default each ECoG channel is a site under its own name.
    stimulation, movement : list of str | None
        The annotations of each factor, the baseline first. The defaults are those of
        ``"DBS off"``, ``"DBS on"``, ``"post-DBS"`` and of ``"rest"``, ``"move"`` that exist.
    duration : float
        The seconds taken from the start of each block.
    band_pass : tuple of float | None
        The filter that is applied first, in Hz.
    phase_freqs, amp_freqs, phase_bandwidth, n_bins, filter_params, n_surrogates
        As for :func:`~mne_pac_bursts.compute_pac`.
    amp_bandwidth_factor : float
        The amplitude bands' width over the phase frequency.
    alpha : float
        The level of the false discovery rate over cells, and of the two-group tests.
    low_beta, high_beta, gamma : tuple of float
        The bands of PAC and power, in Hz.
    other_bands : dict
        Further bands of power.
    spectrum_range : tuple of float
        In Hz.
    segment, bandwidth : float
        The multitaper windows' length in seconds, and their full bandwidth in Hz.
    """

    sites: Mapping[str, str] | None = None
    stimulation: Sequence[str] | None = None
    movement: Sequence[str] | None = None
    duration: float = 30.0
    band_pass: Band | None = (6.0, 300.0)
    phase_freqs: Sequence[float] = steps(1, 35, 1)
    amp_freqs: Sequence[float] = steps(6, 200, 2)
    phase_bandwidth: float = 2.0
    amp_bandwidth_factor: float = 2.0
    n_bins: int = 18
    filter_params: FilterParams = "eegfilt_firls"
    n_surrogates: int = 1000
    alpha: float = 0.05
    low_beta: Band = (13.0, 20.0)
    high_beta: Band = (20.0, 35.0)
    gamma: Band = (50.0, 200.0)
    other_bands: Mapping[str, Band] = field(
        default_factory=lambda: {"alpha": (8.0, 12.0)}
    )
    spectrum_range: Band = (6.0, 200.0)
    segment: float = 1.0
    bandwidth: float = 4.0

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in ("low_beta", "high_beta", "spectrum_range"):
            band = getattr(self, name)
            if len(band) != 2 or not band[0] < band[1]:
                raise ValueError(f"{name} must be (low, high) in Hz, not {band!r}.")
        if self.low_beta[0] >= self.high_beta[1]:
            raise ValueError(
                f"low_beta={self.low_beta!r} lies above high_beta={self.high_beta!r}. "
                "Exchange them."
            )
