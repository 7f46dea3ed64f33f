"""The result of ``compute_pac``."""

import dataclasses
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from .._core.dsp.phase import bin_centres, direction
from .._core.nulls.significance import (
    correct_pvalues,
    divide,
    nanmean,
    threshold_pvalues,
)
from .._core.results.pair_result import PairResult
from .._core.results.result import count, describe_range, long_table, signal_unit
from .._core.utils.checks import check_option, freqs_within, nearest_freq
from .._core.utils.docstrings import fill_doc
from .._core.utils.types import Array, Band, Correction, PathLike
from ._estimators import ESTIMATORS

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

_PER_CELL = ("data", "zscore", "pvalue", "preferred_phase", "duration")


@dataclasses.dataclass(kw_only=True, eq=False, repr=False)
class PACResult(PairResult):
    """Comodulograms with their statistics.

    Get one from :func:`compute_pac` or :func:`read_pac`.

    Attributes
    ----------
    data : ndarray, shape ([n_epochs,] n_pairs, n_phase, n_amp[, n_times])
        The coupling; NaN where it cannot be estimated.
    zscore : ndarray, shaped like ``data``
        The distance from the surrogates' mean in their standard deviations. It is an
        effect size, and is not normally distributed: never turn it into a p-value.
    pvalue : ndarray, shaped like ``data``
        The uncorrected rank among the surrogates, ``(k + 1) / (n + 1)``.
    preferred_phase : ndarray, shaped like ``data``
        The direction of the histogram's mean vector in radians: 0 at the slow rhythm's
        peak and π at its trough.
    duration : ndarray, shaped like ``data``
        The seconds of data that each value rests on.
    surrogates : ndarray, shape (..., n_surrogates)
        The coupling in each surrogate.
    histogram : ndarray, shape (..., n_bins)
        The mean amplitude in each phase bin, in the channel's unit.
    dims : tuple of str
        The axes of ``data``, from ``"epoch", "pair", "phase", "amp", "time"``.
    pairs : list of tuple of str
        ``(phase channel, amplitude channel)``.
    phase_freqs, amp_freqs : ndarray
        The bands' centres in Hz.
    phase_bands, phase_passbands : ndarray, shape (n_phase, 2)
        The phase bands as asked for, and their filters' real -6 dB edges, in Hz.
    amp_bands, amp_passbands : ndarray, shape (n_phase, n_amp, 2)
        The same for the amplitude.
    times : ndarray | None
        The windows' centres in seconds.
    epochs : ndarray | None
        ``epochs.selection``, if each epoch was estimated on its own.
    info : mne.Info
        The channels.
    params : dict
        The arguments of the computation.
    """

    zscore: Array
    pvalue: Array
    preferred_phase: Array
    duration: Array
    histogram: Array
    dims: tuple[str, ...]
    phase_freqs: Array
    amp_freqs: Array
    phase_bands: Array
    amp_bands: Array
    phase_passbands: Array
    amp_passbands: Array
    times: Array | None
    epochs: Array | None

    @property
    def method(self) -> str:
        """The estimator's name."""
        return str(self.params["method"])

    @property
    def phases(self) -> Array:
        """The centres of the phase bins in radians."""
        return bin_centres(self.histogram.shape[-1])

    def get_histogram(
        self, phase_freq: float | None = None, amp_freq: float | None = None
    ) -> Array:
        """Return the mean amplitude by phase bin in one cell.

        Parameters
        ----------
        phase_freq, amp_freq : float | None
            The nearest cell is used, in Hz. Along an axis that is left out, it is the
            cell with the strongest coupling, averaged over pairs, epochs and windows.

        Returns
        -------
        histogram : ndarray, shape ([n_epochs,] n_pairs, [n_times,] n_bins)
            In the amplitude channel's unit, at ``phases``.
        """
        row, column = self._find_cell(phase_freq, amp_freq)
        axis = self.dims.index("phase")
        return self.histogram.take(row, axis).take(column, axis)

    @fill_doc
    def get_pvalues(
        self,
        correction: Correction = "maxstat",
        *,
        family: Literal["pair", "all"] = "pair",
    ) -> Array:
        """Return p-values corrected for testing many cells.

        Parameters
        ----------
        %(correction)s
        family : "pair" | "all"
            Correct over the cells, windows and epochs of each pair, or of all pairs
            together. Clusters extend over phase and amplitude frequency only.

        Returns
        -------
        pvalues : ndarray, shaped like ``data``
            NaN where the coupling is.
        """
        check_option("family", family, ("pair", "all"))
        pair_axis = self.dims.index("pair")
        grid_axes = [self.dims.index(dim) - len(self.dims) for dim in ("phase", "amp")]

        def correct(pairs: Any) -> Array:
            null = np.moveaxis(self.surrogates.take(pairs, pair_axis), -1, 0)
            values = np.concatenate([self.data.take(pairs, pair_axis)[None], null])
            return correct_pvalues(values, correction, grid_axes)

        if family == "all":
            return correct(range(len(self.pairs)))
        return np.stack([correct(index) for index in range(len(self.pairs))], pair_axis)

    @fill_doc
    def get_significant(
        self,
        alpha: float = 0.05,
        correction: Correction = "maxstat",
        *,
        family: Literal["pair", "all"] = "pair",
    ) -> Array:
        """Mask the cells with significant coupling.

        Parameters
        ----------
        %(alpha)s
        %(correction)s
        family : "pair" | "all"
            As for :meth:`get_pvalues`.

        Returns
        -------
        significant : ndarray of bool, shaped like ``data``
            True where the corrected p-value is at most ``alpha``.
        """
        pvalues = self.get_pvalues(correction, family=family)
        return threshold_pvalues(pvalues, alpha, self.surrogates.shape[-1])

    def summarize(
        self, phase_band: Band | None = None, amp_band: Band | None = None
    ) -> "DataFrame":
        """Reduce a region of each comodulogram to a few numbers.

        Parameters
        ----------
        phase_band, amp_band : tuple of float | None
            The cells whose centres lie from ``low`` to ``high`` Hz, ends included. The
            default is the whole axis. NaN cells are left out.

        Returns
        -------
        table : pandas.DataFrame
            One row per pair, and per ``epoch`` and ``time`` where those exist:
            ``phase_ch``, ``amp_ch``, ``pac_mean``, ``z_mean``, ``pac_peak`` with its
            ``peak_phase_freq`` and ``peak_amp_freq`` (Hz), ``preferred_phase`` (the
            cells' circular mean, radians), ``n_cells`` and their mean ``duration`` (s).
        """
        rows = freqs_within("phase_band", phase_band, self.phase_freqs)
        columns = freqs_within("amp_band", amp_band, self.amp_freqs)
        inside = np.outer(rows, columns)
        grid_axes = self.dims.index("phase"), self.dims.index("amp")
        data, zscore, _, phase, duration = (
            np.moveaxis(getattr(self, name), grid_axes, (-2, -1))[..., inside]
            for name in _PER_CELL
        )
        known = ~np.isnan(data)
        peak = np.where(known, data, -np.inf).argmax(axis=-1)
        peak_row, peak_column = np.moveaxis(np.argwhere(inside)[peak], -1, 0)
        blank = np.where(known.any(axis=-1), 0.0, np.nan)
        return long_table(
            [self._labels(dim) for dim in self.dims if dim not in ("phase", "amp")],
            {
                "pac_mean": nanmean(data, -1),
                "z_mean": nanmean(zscore, -1),
                "pac_peak": np.fmax.reduce(data, axis=-1),
                "peak_phase_freq": self.phase_freqs[peak_row] + blank,
                "peak_amp_freq": self.amp_freqs[peak_column] + blank,
                "preferred_phase": direction(np.nansum(np.exp(1j * phase), axis=-1)),
                "n_cells": known.sum(axis=-1),
                "duration": divide((duration * known).sum(axis=-1), known.sum(axis=-1)),
            },
        )

    def to_data_frame(self) -> "DataFrame":
        """Return every cell as a row.

        Returns
        -------
        table : pandas.DataFrame
            ``phase_ch``, ``amp_ch``, ``phase_freq``, ``amp_freq``, ``pac``, ``zscore``,
            ``pvalue`` (uncorrected), ``preferred_phase`` and ``duration``; also
            ``epoch`` and ``time`` where those exist.
        """
        return long_table(
            [self._labels(dim) for dim in self.dims],
            {
                "pac" if name == "data" else name: getattr(self, name)
                for name in _PER_CELL
            },
        )

    @fill_doc
    def plot(
        self,
        picks: Any = None,
        *,
        measure: Literal["pac", "zscore", "preferred_phase"] = "pac",
        alpha: float | None = 0.05,
        correction: Correction = "maxstat",
        epoch: int | None = None,
        time: float | None = None,
        vlim: tuple[float | None, float | None] = (None, None),
        cmap: Any = None,
        axes: Any = None,
        show: bool = True,
    ) -> "Figure":
        """Draw a comodulogram for each pair, all on one colour scale.

        Parameters
        ----------
        %(pair_picks)s
        measure : "pac" | "zscore" | "preferred_phase"
            What the colours show.
        alpha : float | None
            Outline the cells that are significant at this level; None for no outline.
        %(correction)s
        epoch : int | None
            The position of the epoch to show.
        time : float | None
            Show the window nearest to this time in seconds. Without ``epoch`` or
            ``time`` the mean over that axis is shown, with no outline.
        vlim : tuple of float | None
            The ends of the colour scale.
        cmap : str | matplotlib.colors.Colormap | None
            The colours.
        %(axes_show)s

        Returns
        -------
        %(figure)s
        """
        from ..viz.pac import plot_comodulograms

        check_option("measure", measure, ("pac", "zscore", "preferred_phase"))
        return plot_comodulograms(
            self, picks, measure, alpha, correction, epoch, time, vlim, cmap, axes, show
        )

    @fill_doc
    def plot_histogram(
        self,
        phase_freq: float | None = None,
        amp_freq: float | None = None,
        *,
        picks: Any = None,
        axes: Any = None,
        show: bool = True,
    ) -> "Figure":
        """Draw amplitude against phase for each pair, averaged over epochs and windows.

        Parameters
        ----------
        phase_freq, amp_freq : float | None
            The cell, in Hz. The default is each pair's strongest.
        %(pair_picks)s
        %(axes_show)s

        Returns
        -------
        %(figure)s
        """
        from ..viz.pac import plot_histograms

        return plot_histograms(self, phase_freq, amp_freq, picks, axes, show)

    @fill_doc
    def plot_time_course(
        self,
        phase_band: Band | None = None,
        amp_band: Band | None = None,
        *,
        picks: Any = None,
        axes: Any = None,
        show: bool = True,
    ) -> "Figure":
        """Draw the mean coupling in a region against time, or against epoch.

        Parameters
        ----------
        phase_band, amp_band : tuple of float | None
            The region, as for :meth:`summarize`.
        %(pair_picks)s
        %(axes_show)s

        Returns
        -------
        %(figure)s
        """
        from ..viz.pac import plot_time_course

        if self.times is None and self.epochs is None:
            raise ValueError(
                "This result has no time axis. Compute it with window=, or from Epochs "
                "with average=False."
            )
        return plot_time_course(self, phase_band, amp_band, picks, axes, show)

    def _per_pair(self) -> tuple[int, tuple[str, ...]]:
        return self.dims.index("pair"), (*_PER_CELL, "surrogates", "histogram")

    def _find_cell(
        self, phase_freq: float | None, amp_freq: float | None, pair: int | None = None
    ) -> tuple[int, int]:
        data = (
            self.data
            if pair is None
            else self.data.take([pair], self.dims.index("pair"))
        )
        others = tuple(
            i for i, dim in enumerate(self.dims) if dim not in ("phase", "amp")
        )
        strength = np.nan_to_num(nanmean(data, others), nan=-1.0)
        if phase_freq is not None:
            row = nearest_freq(
                "phase_freq", phase_freq, self.phase_freqs, self.phase_bands
            )
            strength[np.arange(len(strength)) != row] = -np.inf
        if amp_freq is not None:
            column = nearest_freq("amp_freq", amp_freq, self.amp_freqs, self.amp_bands)
            strength[:, np.arange(strength.shape[1]) != column] = -np.inf
        return divmod(int(strength.argmax()), strength.shape[1])

    def _labels(self, dim: str) -> dict[str, Any]:
        if dim == "pair":
            return self._pair_labels()
        if dim in ("phase", "amp"):
            return {f"{dim}_freq": getattr(self, f"{dim}_freqs")}
        return {dim: getattr(self, f"{dim}s")}

    def _quantity(self) -> str:
        estimator = ESTIMATORS[self.method]
        unit = signal_unit(self.info, [amp for _, amp in self.pairs])
        return f"{estimator.label} ({unit})" if estimator.has_units else estimator.label

    def _describe(self) -> dict[str, str]:
        slow, fast = self.phase_freqs, self.amp_freqs
        facts = {
            "Estimator": ESTIMATORS[self.method].label,
            "Pairs": count(len(self.pairs), "pair"),
            "Phase": f"{len(slow)} × phase {describe_range(slow, 'Hz')}",
            "Amplitude": f"{len(fast)} × amplitude {describe_range(fast, 'Hz')}",
            "Surrogates": count(self.surrogates.shape[-1], "surrogate"),
        }
        if self.epochs is not None:
            facts["Epochs"] = count(len(self.epochs), "epoch")
        if self.times is not None:
            facts["Windows"] = count(len(self.times), "window")
        return facts


def read_pac(fname: PathLike) -> PACResult:
    """Read a result that :meth:`PACResult.save` wrote.

    Parameters
    ----------
    fname : path-like
        The file.

    Returns
    -------
    pac : PACResult
        The result.
    """
    return PACResult._read(fname)
