"""The result of ``detect_bursts``."""

import dataclasses
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Literal, Self

import mne
import numpy as np

from .._core.data import spans as sp
from .._core.data.picks import (
    check_channel,
    check_instance,
    select_channels,
    subset_info,
)
from .._core.data.recording import Recording
from .._core.data.timeline import Timeline, select_times
from .._core.nulls.significance import divide
from .._core.results.result import Result, count, describe_range
from .._core.utils.checks import check_number
from .._core.utils.docstrings import fill_doc
from .._core.utils.resources import check_fits_in_memory
from .._core.utils.types import (
    Array,
    Band,
    Bands,
    Instance,
    Numbers,
    PathLike,
    Picks,
    Seed,
    Spans,
)
from . import _coupling, _tables
from ._coupling import BurstCoupling
from ._decompose import Transform
from ._envelope import Columns, in_seconds, take_rows
from ._select import freq_columns, subset
from ._sites import Site, is_short
from ._traces import make_traces

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

_PER_TRACK = ("channel_freqs", "passbands", "thresholds", "peak_thresholds")


@dataclasses.dataclass(kw_only=True, eq=False, repr=False)
class BurstSet(Result):
    """Bursts by channel and frequency, with the time in which they were looked for.

    Get one from :func:`detect_bursts` or :func:`read_bursts`. ``len(bursts)`` is the
    number of bursts.

    Attributes
    ----------
    table : dict of ndarray, shape (n_bursts,)
        The bursts as sample indices, with epochs laid end to end: ``ch_index``,
        ``freq_index``, ``start``, ``stop`` (excluded), ``peak`` and the amplitudes. For
        seconds, use :meth:`to_data_frame`.
    valid : dict of ndarray
        The valid spans, with the first four of those columns.
    channel_freqs : ndarray, shape (n_channels, n_freqs)
        Each channel's frequencies in Hz. The rows differ only for ``freqs="peak"``.
    passbands : ndarray, shape (n_channels, n_freqs, 2)
        The -6 dB edges of the wavelets or the filter, in Hz.
    thresholds, peak_thresholds : ndarray, shape (n_channels, n_freqs)
        The amplitude in volts that a burst stays above, and the one that it reaches.
        They differ only for ``method="dual"``.
    first_sample, n_times : float, int
        The first sample's time multiplied by the sampling rate, and the number of
        samples in the Raw or in one epoch.
    epochs : ndarray | None
        ``epochs.selection``, for Epochs.
    info : mne.Info
        The channels.
    params : dict
        The arguments of the detection.
    """

    table: dict[str, Array]
    valid: dict[str, Array]
    channel_freqs: Array
    passbands: Array
    thresholds: Array
    peak_thresholds: Array
    first_sample: float
    n_times: int
    epochs: Array | None
    events: Array | None = None
    event_id: dict[str, int] | None = None
    metadata: "DataFrame | None" = None

    def __len__(self) -> int:
        return len(self.table["start"])

    @property
    def freqs(self) -> Array:
        """Every frequency that some channel has, in Hz."""
        return np.unique(self.channel_freqs[~np.isnan(self.channel_freqs)])

    @property
    def times(self) -> Array:
        """The time of each sample, on the annotations' clock or from the event."""
        return self._timeline().to_times(np.arange(self.n_times))

    @fill_doc
    def get_data(self, picks: Picks = None) -> Array:
        """Mark the samples that lie in a burst.

        Parameters
        ----------
        %(result_picks)s

        Returns
        -------
        in_burst : ndarray of bool, shape ([n_epochs,] n_channels, n_freqs, n_times)
            False also where the time is not valid.
        """
        rows, n_freqs = select_channels(self.info, picks), self.channel_freqs.shape[1]
        timeline = self._timeline()
        check_fits_in_memory(
            len(rows) * n_freqs * timeline.n_samples, "Pick fewer channels."
        )
        data = np.empty((timeline.n_epochs, len(rows), n_freqs, self.n_times), bool)
        for index, column in np.ndindex(len(rows), n_freqs):
            data[:, index, column] = self._by_epoch(
                self._site(rows[index], column).bursts
            )
        return data if timeline.is_epochs else data[0]

    def get_probability(self) -> Array:
        """Return the share of the valid epochs that are in a burst at each time.

        Returns
        -------
        probability : ndarray, shape (n_channels, n_freqs, n_times)
            At ``times``; NaN where no epoch is valid.
        """
        if self.epochs is None:
            raise ValueError(
                "Burst probability over time needs bursts detected on Epochs."
            )
        probability = np.empty((*self.channel_freqs.shape, self.n_times))
        for at in np.ndindex(self.channel_freqs.shape):
            site = self._site(*at)
            probability[at] = divide(
                self._by_epoch(site.bursts).sum(0), self._by_epoch(site.valid).sum(0)
            )
        return probability

    def to_data_frame(self) -> "DataFrame":
        """Return a row for each burst.

        Returns
        -------
        table : pandas.DataFrame
            ``ch_name``, ``freq`` (Hz), ``epoch`` (its number in ``epochs.selection``; 0
            for Raw), ``onset``, ``duration`` and ``peak_time`` (s), ``peak_amplitude``
            and ``mean_amplitude`` (V), and ``truncated``: whether the burst meets the
            end of the valid time, so that its true duration is unknown.
        """
        import pandas as pd

        rows, epoch = self.table["ch_index"], self.table["start"] // self.n_times
        return pd.DataFrame(
            {
                "ch_name": np.array(self.ch_names)[rows],
                "freq": self.channel_freqs[rows, self.table["freq_index"]],
                "epoch": epoch if self.epochs is None else self.epochs[epoch],
                **in_seconds(self.table, self._timeline()),
            }
        )

    def summarize(self) -> "DataFrame":
        """Return a row for each channel and frequency.

        Returns
        -------
        table : pandas.DataFrame
            ``ch_name``, ``freq``, ``n_bursts``, ``rate`` (per second of valid time),
            ``occupancy`` (0 to 1), ``mean_duration`` and ``median_duration`` (s),
            ``mean_amplitude`` (V), ``amplitude_duration_r`` (Spearman's, without the
            truncated bursts), ``n_truncated``, ``threshold`` (V) and ``valid_time`` (s).
        """
        return _tables.summarize(self)

    def get_duration_histogram(self, edges: Numbers | None = None) -> "DataFrame":
        """Count the bursts by duration.

        Parameters
        ----------
        edges : array-like | None
            The bins' edges in seconds. The default bins are 0.1 s wide, and the last
            holds everything from 0.9 s on.

        Returns
        -------
        table : pandas.DataFrame
            A row per ``ch_name``, ``freq`` and bin (``min_duration``, ``max_duration``),
            with ``n_bursts`` and their ``share``.
        """
        return _tables.duration_histogram(self, edges)

    @fill_doc
    def pick(self, picks: Picks) -> Self:
        """Keep some of the channels, in place.

        Parameters
        ----------
        %(result_picks)s

        Returns
        -------
        bursts : BurstSet
            This result.
        """
        vars(self).update(vars(self.select(picks)))
        return self

    @fill_doc
    def select(
        self,
        picks: Picks = None,
        freqs: Numbers | None = None,
        *,
        band: Band | None = None,
        min_duration: float | None = None,
        max_duration: float | None = None,
        tmin: float | None = None,
        tmax: float | None = None,
        during: Bands | None = None,
        keep_truncated: bool = True,
    ) -> Self:
        """Return a new set with some of the bursts.

        Parameters
        ----------
        %(result_picks)s
        freqs : float | array-like | None
            The frequencies to keep, in Hz.
        band : tuple of float | None
            Keep the frequencies in this range, ends included.
        min_duration, max_duration : float | None
            Limits on the duration in seconds, ends included.
        tmin, tmax : float | None
            As for :func:`detect_bursts`.
        during : array-like, shape (n_spans, 2) | None
            Start and stop times. Selecting times shortens the valid time, and cuts the
            bursts at its ends. Those become truncated, and keep the amplitudes and peak
            time of the whole burst.
        keep_truncated : bool
            Whether to keep truncated bursts.

        Returns
        -------
        bursts : BurstSet
            The selection.
        """
        rows = select_channels(self.info, picks)
        columns = freq_columns(self.channel_freqs[rows], freqs, band)
        timeline = self._timeline()
        spans = select_times(timeline, tmin, tmax)
        if during is not None:
            spans = sp.intersect(
                spans, sp.merge(timeline.from_rows(during, "during"), gap=1)
            )
        table, valid = (
            subset(part, rows, columns, spans) for part in (self.table, self.valid)
        )
        durations = (table["stop"] - table["start"]) / timeline.sfreq
        kept = ~table["truncated"] | keep_truncated
        if min_duration is not None:
            kept &= durations >= check_number("min_duration", min_duration, 0)
        if max_duration is not None:
            kept &= durations <= check_number(
                "max_duration", max_duration, min_duration or 0
            )
        return dataclasses.replace(
            self,
            info=subset_info(self.info, [self.ch_names[row] for row in rows]),
            params=dict(self.params),
            table=take_rows(table, kept),
            valid=valid,
            **{name: getattr(self, name)[rows][:, columns] for name in _PER_TRACK},
        )

    def split_by_duration(self) -> tuple[Self, Self]:
        """Split each channel's bursts at each frequency into two halves of its burst time.

        Returns
        -------
        short, long : BurstSet
            The short bursts fill the first half; the burst on the boundary is short.
        """
        short = np.zeros(len(self), bool)
        for at in np.ndindex(self.channel_freqs.shape):
            short[self._rows(self.table, *at)] = is_short(
                sp.lengths(self._site(*at).bursts)
            )
        first, second = (
            dataclasses.replace(self, table=take_rows(self.table, kept)).copy()
            for kept in (short, ~short)
        )
        return first, second

    @fill_doc
    def get_spans(
        self,
        picks: Picks = None,
        freqs: Numbers | None = None,
        *,
        outside: bool = False,
    ) -> Array:
        """Return the times of the bursts, in the form that ``during=`` takes.

        Parameters
        ----------
        %(result_picks)s
        freqs : float | array-like | None
            The frequencies, by default all. Bursts of several channels or frequencies
            are merged.
        outside : bool
            Return instead the time that is valid for all of those, and in no burst.

        Returns
        -------
        spans : ndarray, shape (n_spans, 2)
            Start and stop in seconds. For Epochs, the epoch's number comes first in a
            third column.
        """
        chosen = self.select(picks, freqs)
        spans = sp.merge(np.column_stack([chosen.table["start"], chosen.table["stop"]]))
        if outside:
            spans = sp.subtract(self._timeline().epochs, spans)
            for at in np.ndindex(chosen.channel_freqs.shape):
                spans = sp.intersect(spans, chosen._site(*at).valid)
        return self._timeline().to_rows(spans)

    def to_annotations(self, description: str = "burst") -> mne.Annotations:
        """Export the bursts of a Raw as channel-specific annotations.

        To put them on the Raw use :meth:`annotate`: MNE's ``set_annotations`` moves the
        onsets of a cropped recording that has no ``meas_date``.

        Parameters
        ----------
        description : str
            Their description. It may hold the fields ``{ch_name}`` and ``{freq}``.

        Returns
        -------
        annotations : mne.Annotations
            One for each burst.
        """
        columns = _tables.annotation_columns(self, description)
        return mne.Annotations(**columns, orig_time=self.info["meas_date"])

    def annotate(
        self, raw: mne.io.BaseRaw, description: str = "burst"
    ) -> mne.io.BaseRaw:
        """Add the bursts to a Raw's annotations, in place, and leave the others as they are.

        Parameters
        ----------
        raw : mne.io.Raw
            The recording in which they were detected. It may have been cropped since.
        description : str
            As for :meth:`to_annotations`.

        Returns
        -------
        raw : mne.io.Raw
            The same Raw.
        """
        _tables.annotate(self, raw, description)
        return raw

    def compute_overlap(
        self,
        reference: str,
        others: str | Sequence[str],
        *,
        length: Literal["all", "short", "long"] = "all",
        n_surrogates: int = 200,
        rng: Seed = None,
    ) -> BurstCoupling:
        """Measure how much of a channel's burst time other sites are in a burst too.

        Only the time that is valid at all of the sites counts.

        Parameters
        ----------
        reference : str
            The channel whose burst time is the whole.
        others : str | list of str
            The sites that must all be in a burst.
        length : "all" | "short" | "long"
            Restrict every site to one class of :meth:`split_by_duration`.
        n_surrogates : int
            The number of evenly spaced circular shifts of the other sites.
        rng : int | numpy.random.Generator | None
            The seed for the order in which a second other site takes its shifts.

        Returns
        -------
        coupling : BurstCoupling
            With the measures ``overlap`` (0 to 1), ``chance`` (the surrogates' mean),
            ``corrected`` (their difference), ``pvalue``, ``pvalue_maxstat`` (corrected
            over frequencies) and ``valid_time`` (s).

        References
        ----------
        Tinkhauser et al. (2018). Neurobiol Dis 117:217.
        """
        return _coupling.compute_overlap(
            self, reference, others, length, n_surrogates, rng
        )

    def compute_phase_synchrony(
        self,
        inst: Instance,
        reference: str,
        other: str,
        *,
        length: Literal["all", "short", "long"] = "all",
        segment: float = 0.15,
        gap: float = 0.05,
    ) -> BurstCoupling:
        """Compare two sites' phase synchrony in bursts with that just before them.

        A burst counts only if it has both segments, so the two have the same bias.

        Parameters
        ----------
        inst : mne.io.Raw | mne.Epochs
            The recording in which the bursts were detected.
        reference : str
            The channel whose bursts set the segments.
        other : str
            The other channel.
        length : "all" | "short" | "long"
            The class of bursts. The larger class is thinned to the smaller one's count.
        segment : float
            Seconds taken from the centre of each burst, and from before it.
        gap : float
            Seconds from the end of the earlier segment to the burst's onset.

        Returns
        -------
        coupling : BurstCoupling
            With three measures, each ending in ``_burst`` and in ``_before``: ``psi``,
            the length of the mean unit vector of phase differences; ``imaginary``, the
            size of its imaginary part, which volume conduction cannot raise; and ``ppc``,
            the pairwise consistency across segments, which estimates its square without
            bias. Also ``psi_difference``, ``ppc_difference`` and
            ``n_segments``. Phase is steadier in a burst, which leaves ``psi_difference``
            a little above 0 without any coupling; test ``ppc_difference``.

        References
        ----------
        Tinkhauser et al. (2018). Neurobiol Dis 117:217.
        """
        return _coupling.compute_phase_synchrony(
            self, inst, reference, other, length, segment, gap
        )

    @fill_doc
    def plot(
        self, picks: Picks = None, *, axes: Any = None, show: bool = True
    ) -> "Figure":
        """Draw the bursts by time and frequency; for Epochs, their probability.

        Parameters
        ----------
        %(result_picks)s
        %(axes_show)s

        Returns
        -------
        %(figure)s
        """
        from ..viz.bursts import plot_raster

        return plot_raster(self.select(picks), axes, show)

    @fill_doc
    def plot_envelopes(
        self,
        inst: Instance,
        freq: float | None = None,
        *,
        picks: Picks = None,
        start: float | None = None,
        duration: float = 10.0,
        epoch: int = 0,
        axes: Any = None,
        show: bool = True,
    ) -> "Figure":
        """Draw each channel's envelope, with its threshold and its bursts shaded.

        Parameters
        ----------
        inst : mne.io.Raw | mne.Epochs
            The recording in which the bursts were detected.
        freq : float | None
            The nearest frequency is drawn; by default the one nearest to 20 Hz.
        %(result_picks)s
        start : float | None
            The first time to draw, on the clock of the onsets.
        duration : float
            Seconds to draw.
        epoch : int
            The position of the epoch to draw.
        %(axes_show)s

        Returns
        -------
        %(figure)s
        """
        from ..viz.bursts import plot_envelopes

        traces = make_traces(self.select(picks), inst, freq, start, duration, epoch)
        return plot_envelopes(traces, axes, show)

    @fill_doc
    def plot_durations(
        self,
        picks: Picks = None,
        *,
        edges: Numbers | None = None,
        axes: Any = None,
        show: bool = True,
    ) -> "Figure":
        """Draw the histogram of durations, and amplitude against duration, in two panels.

        Parameters
        ----------
        %(result_picks)s
        edges : array-like | None
            As for :meth:`get_duration_histogram`.
        %(axes_show)s

        Returns
        -------
        %(figure)s
        """
        from ..viz.bursts import plot_durations

        return plot_durations(self.select(picks), edges, axes, show)

    def _timeline(self) -> Timeline:
        numbers = None if self.epochs is None else tuple(self.epochs.tolist())
        return Timeline(self.info["sfreq"], self.first_sample, self.n_times, numbers)

    def _transform(self) -> Transform:
        return Transform(
            *(self.params[field.name] for field in dataclasses.fields(Transform))
        )

    def _reopen(self, inst: Instance, names: Sequence[str]) -> Recording:
        check_instance(inst)
        names = list(
            dict.fromkeys(check_channel(name, inst.ch_names) for name in names)
        )
        recording = Recording(
            inst, names, reject_by_annotation=self.params["reject_by_annotation"]
        )
        if recording.timeline != self._timeline():
            raise ValueError(
                "These bursts were detected in a recording with other times, epochs or "
                "sampling rate. Pass that one, or detect them again."
            )
        return recording

    def _rows(self, columns: Columns, row: int, column: int) -> slice:
        """Find one channel and frequency, by which the columns are sorted."""
        first, last = np.searchsorted(columns["ch_index"], [row, row + 1])
        return slice(
            *(
                first
                + np.searchsorted(
                    columns["freq_index"][first:last], [column, column + 1]
                )
            )
        )

    def _site(self, row: int, column: int) -> Site:
        parts = (
            take_rows(part, self._rows(part, row, column))
            for part in (self.table, self.valid)
        )
        return Site(*(np.column_stack([part["start"], part["stop"]]) for part in parts))

    def _by_epoch(self, spans: Spans) -> Array:
        return sp.to_mask(spans, self._timeline().n_samples).reshape(-1, self.n_times)

    def _describe(self) -> dict[str, str]:
        return {
            "Bursts": f"{count(len(self), 'burst')} in {count(len(self.ch_names), 'channel')}",
            "Frequencies": describe_range(self.freqs, "Hz")
            if self.freqs.size
            else "no peak",
            "Threshold": f"{self.params['method']} threshold",
        }


def read_bursts(fname: PathLike) -> BurstSet:
    """Read a result that :meth:`BurstSet.save` wrote.

    Parameters
    ----------
    fname : path-like
        The file.

    Returns
    -------
    bursts : BurstSet
        The result.
    """
    return BurstSet._read(fname)
