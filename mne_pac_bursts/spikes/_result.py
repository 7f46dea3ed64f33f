"""The result of ``compute_spike_phase``."""

import dataclasses
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Literal, Self

import numpy as np

from .._core.data.picks import select_channels, subset_info
from .._core.dsp.phase import bin_centres, wrap
from .._core.nulls.circular import circular_median
from .._core.nulls.significance import correct_pvalues, divide, threshold_pvalues
from .._core.results.result import Result, count, describe_range, long_table
from .._core.utils.checks import (
    check_band,
    check_count,
    check_option,
    check_type,
    quote,
)
from .._core.utils.docstrings import fill_doc
from .._core.utils.types import Array, Band, Correction, PathLike, Picks, Seed
from . import _contacts

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

_PER_CELL = (
    "plv",
    "ppc",
    "ppc1",
    "ppc2",
    "preferred_phase",
    "zscore",
    "pvalue",
    "rayleigh_pvalue",
    "n_spikes",
    "n_dropped",
    "power",
)


@dataclasses.dataclass(kw_only=True, eq=False, repr=False)
class SpikePhaseResult(Result):
    """The locking of spikes to a field's phase.

    Get one from :func:`compute_spike_phase` or :func:`read_spike_phase`.

    Attributes
    ----------
    plv : ndarray, shape (n_units, n_channels, n_bands[, n_times])
        The phase-locking value, which few spikes bias upward. NaN with fewer than two.
    ppc, ppc1, ppc2 : ndarray, shaped like ``plv``
        Pairwise phase consistency, and its two forms across trials; see
        :class:`~mne_pac_bursts.spikes.PhaseLocking`. Epochs, or the spans of ``during``,
        count as trials; with only one, those two are NaN.
    preferred_phase : ndarray, shaped like ``plv``
        The mean phase in radians: 0 at the field's peak and π at its trough.
    pvalue, zscore : ndarray, shaped like ``plv``
        The uncorrected rank among the surrogates, and the effect size against them.
    rayleigh_pvalue : ndarray, shaped like ``plv``
        Rayleigh's test. It is too liberal for bursts and for fields that are not sines.
    n_spikes : ndarray, shaped like ``plv``
        The spikes used.
    n_dropped : ndarray | None
        Without ``trials``, the spikes outside the data, the selection or the good time.
    power : ndarray | None
        With ``trials``, the mean power in the same windows over the recording's median
        power. Noise gives 1.44.
    surrogates : ndarray, shape (..., n_surrogates)
        The PLV in each surrogate.
    histogram : ndarray, shape (..., 360)
        The number of spikes in each degree from -π to π.
    dims : tuple of str
        The axes of ``plv``, from ``"unit", "channel", "band", "time"``.
    units : list of str
        The units' names.
    bands, passbands : ndarray, shape (n_bands, 2)
        The bands as asked for, and their filters' real -6 dB edges, in Hz.
    times : ndarray | None
        For a map, each point's mean time in seconds after the first event.
    event_points : dict | None
        For a map, the index in ``times`` of each event.
    window_widths : ndarray, shape (n_units, n_times) | None
        For a map, the windows' widths in seconds.
    duration : ndarray, shape (n_channels, n_bands)
        The seconds of usable data.
    info : mne.Info
        The channels.
    params : dict
        The arguments of the computation, with ``n_trials`` and ``n_trials_dropped``.
    """

    plv: Array
    ppc: Array
    ppc1: Array
    ppc2: Array
    preferred_phase: Array
    pvalue: Array
    zscore: Array
    rayleigh_pvalue: Array
    n_spikes: Array
    n_dropped: Array | None
    power: Array | None
    surrogates: Array
    histogram: Array
    dims: tuple[str, ...]
    units: list[str]
    bands: Array
    passbands: Array
    times: Array | None
    event_points: dict[str, int] | None
    window_widths: Array | None
    duration: Array

    @property
    def freqs(self) -> Array:
        """The bands' centres in Hz."""
        return self.bands.mean(axis=1)

    @property
    def median_phase(self) -> Array:
        """The circular median of the spikes' phases in radians, to the nearest degree."""
        centres, medians = (
            bin_centres(self.histogram.shape[-1]),
            np.full(self.plv.shape, np.nan),
        )
        for at in map(tuple, np.argwhere(self.n_spikes > 1)):
            medians[at] = circular_median(np.repeat(centres, self.histogram[at]))
        return medians

    @fill_doc
    def get_data(self, picks: Picks = None, *, measure: str = "plv") -> Array:
        """Return a copy of one measure.

        Parameters
        ----------
        %(result_picks)s
        measure : str
            The name of an attribute that is shaped like ``plv``.

        Returns
        -------
        data : ndarray
            With the axes of ``dims``.
        """
        check_option("measure", measure, self._measures())
        return self._measures()[measure][:, select_channels(self.info, picks)]

    @fill_doc
    def pick(
        self, picks: Picks = None, *, units: str | Sequence[str] | None = None
    ) -> Self:
        """Keep some of the channels or units, in place.

        Parameters
        ----------
        %(result_picks)s
        units : str | list of str | None
            The units to keep; by default all.

        Returns
        -------
        result : SpikePhaseResult
            This result.
        """
        channels = select_channels(self.info, picks)
        names = (
            self.units
            if units is None
            else [units]
            if isinstance(units, str)
            else units
        )
        rows = [self._unit_index(name) for name in names]
        for name in (*self._measures(), "surrogates", "histogram"):
            setattr(self, name, getattr(self, name)[np.ix_(rows, channels)])
        self.units, self.duration = (
            [self.units[row] for row in rows],
            self.duration[channels],
        )
        self.info = subset_info(self.info, [self.ch_names[index] for index in channels])
        if self.window_widths is not None:
            self.window_widths = self.window_widths[rows]
        return self

    @fill_doc
    def get_significant(
        self, alpha: float = 0.05, correction: Correction = "maxstat"
    ) -> Array:
        """Mask significant locking, corrected over bands and times for each unit and channel.

        Parameters
        ----------
        %(alpha)s
        %(correction)s

        Returns
        -------
        significant : ndarray of bool, shaped like ``plv``
            True where the corrected p-value is at most ``alpha``.
        """
        pvalues = np.empty(self.plv.shape)
        for at in np.ndindex(self.plv.shape[:2]):
            values = np.concatenate(
                [self.plv[at][None], np.moveaxis(self.surrogates[at], -1, 0)]
            )
            pvalues[at] = correct_pvalues(values, correction, range(1 - values.ndim, 0))
        return threshold_pvalues(pvalues, alpha, self.surrogates.shape[-1])

    def to_data_frame(self) -> "DataFrame":
        """Return a row for each unit, channel, band and time.

        Returns
        -------
        table : pandas.DataFrame
            ``unit``, ``ch_name``, ``fmin``, ``fmax``, ``time`` for a map, and the measures.
        """
        return long_table(self._axes(), self._measures())

    def get_spiking_probability(
        self, n_bins: int = 4, baseline: "SpikePhaseResult | None" = None
    ) -> "DataFrame":
        """Return the share of the spikes in each of some equal phase bins from -π to π.

        Parameters
        ----------
        n_bins : int
            The number of bins, which must divide 360.
        baseline : SpikePhaseResult | None
            The same analysis of another window.

        Returns
        -------
        table : pandas.DataFrame
            The rows of :meth:`to_data_frame` by ``phase``, the bin's centre, with the
            ``probability``, and its ``change`` from the baseline's if there is one.
        """
        columns = {"probability": self._shares(n_bins)}
        if baseline is not None:
            self._check_alike(baseline)
            columns["change"] = columns["probability"] - baseline._shares(n_bins)
        return long_table([*self._axes(), {"phase": bin_centres(n_bins)}], columns)

    def get_phase_offset(self, other: "SpikePhaseResult") -> Array:
        """Return this result's median phase less that of another condition.

        Parameters
        ----------
        other : SpikePhaseResult
            The same analysis of the other condition.

        Returns
        -------
        offset : ndarray, shaped like ``plv``
            In radians. NaN unless the PPC is above 0 in both, as a phase means nothing then.
        """
        self._check_alike(other)
        return np.where(
            (self.ppc > 0) & (other.ppc > 0),
            wrap(self.median_phase - other.median_phase),
            np.nan,
        )

    @fill_doc
    def select_contact(
        self,
        baseline: "SpikePhaseResult | None" = None,
        *,
        band: Band | None = None,
        alpha: float = 0.1,
        repeat_choice: bool = True,
        rng: Seed = None,
    ) -> "DataFrame":
        """Choose each unit's channel with the highest PLV, and test its locking.

        Parameters
        ----------
        baseline : SpikePhaseResult | None
            The same analysis of a baseline window. The locking must then also beat that
            of equally many spikes drawn from both windows together.
        band : tuple of float | None
            The band to choose by, if there are several.
        alpha : float
            The level of each one-sided test.
        repeat_choice : bool
            Whether ``significant`` goes by a null in which each surrogate gets to choose its
            best channel too. Without it the test is biased, which is warned of.
        %(rng)s

        Returns
        -------
        table : pandas.DataFrame
            A row for each ``unit``: ``ch_name``, ``plv``, ``ppc``, ``n_spikes``, ``pvalue``,
            ``pvalue_repeated``, ``pvalue_baseline`` and ``significant``.

        References
        ----------
        Fischer et al. (2020). eLife 9:e51956.
        """
        return _contacts.select_contact(self, baseline, band, alpha, repeat_choice, rng)

    def keep_best_contact(
        self,
        selection: "SpikePhaseResult",
        *,
        unit: str | None = None,
        band: Band | None = None,
    ) -> "SpikePhaseResult":
        """Reduce to one unit's best channel, with surrogates that repeat the choice.

        A map of the channel that was chosen for its locking is biased toward showing some.
        Here each surrogate comes from the channel that was best under its own permutation.

        Parameters
        ----------
        selection : SpikePhaseResult
            The window to choose by, with the same trials, ``n_surrogates`` and ``rng``.
        unit : str | None
            The unit, if there are several.
        band : tuple of float | None
            The band of ``selection`` to choose by, if it has several.

        Returns
        -------
        result : SpikePhaseResult
            A new result with one unit and one channel.
        """
        return _contacts.keep_best_contact(self, selection, unit, band)

    @fill_doc
    def plot(
        self,
        picks: Picks = None,
        *,
        units: str | Sequence[str] | None = None,
        measure: Literal["plv", "ppc", "ppc1", "ppc2", "zscore", "power"] = "ppc",
        alpha: float | None = 0.05,
        correction: Correction | Literal["auto"] = "auto",
        axes: Any = None,
        show: bool = True,
    ) -> "Figure":
        """Draw the locking by band, or the map, for each unit and channel.

        Parameters
        ----------
        %(result_picks)s
        units : str | list of str | None
            The units to draw; by default all.
        measure : str
            The measure.
        alpha : float | None
            Mark the locking that is significant at this level; None for no marks.
        correction : str
            As for :meth:`get_significant`. ``"auto"`` is ``"cluster"`` for a map, and
            otherwise ``"maxstat"``.
        %(axes_show)s

        Returns
        -------
        %(figure)s
        """
        from ..viz.spikes import plot_locking

        if correction == "auto":
            correction = "maxstat" if self.times is None else "cluster"
        return plot_locking(
            self.copy().pick(picks, units=units), measure, alpha, correction, axes, show
        )

    @fill_doc
    def plot_histogram(
        self,
        band: Band | None = None,
        *,
        picks: Picks = None,
        units: str | Sequence[str] | None = None,
        event: str | None = None,
        n_bins: int = 18,
        axes: Any = None,
        show: bool = True,
    ) -> "Figure":
        """Draw a polar histogram of the spikes' phases for each unit and channel.

        Parameters
        ----------
        band : tuple of float | None
            The band; by default the one with the highest PPC.
        %(result_picks)s
        units : str | list of str | None
            The units to draw; by default all.
        event : str | None
            For a map, the event whose window is drawn; by default that with the highest PPC.
        n_bins : int
            The number of bins, which must divide 360.
        %(axes_show)s

        Returns
        -------
        %(figure)s
        """
        from ..viz.spikes import plot_phase_histograms

        return plot_phase_histograms(
            self.copy().pick(picks, units=units), band, event, n_bins, axes, show
        )

    def _measures(self) -> dict[str, Array]:
        return {
            name: getattr(self, name)
            for name in _PER_CELL
            if getattr(self, name) is not None
        }

    def _axes(self) -> list[dict[str, Any]]:
        bands = {"fmin": self.bands[:, 0], "fmax": self.bands[:, 1]}
        axes: list[dict[str, Any]] = [
            {"unit": self.units},
            {"ch_name": self.ch_names},
            bands,
            {"time": self.times},
        ]
        return axes[: len(self.dims)]

    def _shares(self, n_bins: int) -> Array:
        if self.histogram.shape[-1] % check_count("n_bins", n_bins, 2):
            raise ValueError(
                f"n_bins={n_bins} must divide 360, as 4, 5, 6, 12 and 18 do."
            )
        counts = self.histogram.reshape(*self.plv.shape, n_bins, -1).sum(axis=-1)
        return divide(counts, self.n_spikes[..., None])

    def _unit_index(self, unit: str | None) -> int:
        if unit is None and len(self.units) == 1:
            return 0
        check_option("unit", unit, self.units)
        return self.units.index(str(unit))

    def _band_index(self, band: Band | None) -> int:
        if band is None and len(self.bands) == 1:
            return 0
        bands = list(map(tuple, self.bands.tolist()))
        if band is None or check_band("band", band) not in bands:
            raise ValueError(f"band={band} must be one of {quote(bands, 20)}.")
        return bands.index(tuple(band))

    def _check_alike(self, other: "SpikePhaseResult", allow_time: bool = True) -> None:
        check_type("The other result", other, SpikePhaseResult, "a SpikePhaseResult")
        if self.times is not None and not allow_time:
            raise ValueError(
                "This needs a result without a time axis. Compute it with window=."
            )
        facts = [
            (r.units, r.ch_names, r.bands.tolist(), r.plv.shape) for r in (self, other)
        ]
        if facts[0] != facts[1]:
            raise ValueError(
                "The results must have the same units, channels, bands and points: "
                f"{self} and {other}."
            )

    def _describe(self) -> dict[str, str]:
        facts = {
            "Units": f"{count(len(self.units), 'unit')} × {count(len(self.ch_names), 'channel')}",
            "Bands": f"{count(len(self.bands), 'band')} in {describe_range(self.bands, 'Hz')}",
            "Surrogates": count(self.surrogates.shape[-1], "surrogate"),
        }
        if self.times is not None:
            facts["Map"] = (
                f"{count(len(self.times), 'point')} of "
                f"{count(self.params['n_trials'], 'trial')}"
            )
        return facts


def read_spike_phase(fname: PathLike) -> SpikePhaseResult:
    """Read a result that :meth:`SpikePhaseResult.save` wrote.

    Parameters
    ----------
    fname : path-like
        The file.

    Returns
    -------
    result : SpikePhaseResult
        The result.
    """
    return SpikePhaseResult._read(fname)
