"""The methods of a SpikePhaseResult that give the spikes' phases, and compare them."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from .._core.dsp.phase import bin_centres, wrap
from .._core.nulls.significance import divide
from .._core.results.result import long_table
from .._core.utils.types import Array
from ._fields import SpikePhaseFields

if TYPE_CHECKING:
    from pandas import DataFrame


def get_spiking_probability(
    self: SpikePhaseFields, n_bins: int = 4, baseline: SpikePhaseFields | None = None
) -> DataFrame:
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
        ``probability``, and its ``change`` from the baseline's if there is one. These
        shares sum to 1, whatever the unit's rate. A result computed with ``window`` also
        has ``rate``, the spikes for each second that the field spends in the bin, and
        its ``rate_change``.
    """
    columns = {"probability": self._shares(n_bins)}
    if self.phase_samples is not None:
        columns["rate"] = _rates(self, n_bins)
    if baseline is not None:
        self._check_alike(baseline)
        columns["change"] = columns["probability"] - baseline._shares(n_bins)
        if "rate" in columns and baseline.phase_samples is not None:
            columns["rate_change"] = columns["rate"] - _rates(baseline, n_bins)
    labels = [axis.labels for axis in self._axes()]
    return long_table([*labels, {"phase": bin_centres(n_bins)}], columns)


def _rates(result: SpikePhaseFields, n_bins: int) -> Array:
    n_spikes, n_samples = (
        np.reshape(np.asarray(counts), (*result.plv.shape, n_bins, -1)).sum(axis=-1)
        for counts in (result.histogram, result.phase_samples)
    )
    return divide(n_spikes, n_samples / result.info["sfreq"])


def get_spikes(self: SpikePhaseFields) -> DataFrame:
    """Return the spikes of a result that was computed with ``window``.

    Returns
    -------
    table : pandas.DataFrame
        A row for each spike in each channel and band: ``unit``, ``ch_name``, ``fmin``,
        ``fmax``, its trial's position in ``trials`` as ``trial``, its ``time`` in seconds
        from the event, and its ``phase`` in radians, which is NaN where the field is bad.
    """
    self._require_original("the phases of its spikes")
    if self.spike_phases is None:
        raise ValueError(
            "Single spikes are kept only with trials and window, and files of format "
            "version 1 lack them. Compute the result with window=."
        )
    shape = self.spike_phases.shape
    columns = {
        name: np.broadcast_to(np.asarray(values)[:, None, None], shape)
        for name, values in (("trial", self.spike_trials), ("time", self.spike_times))
    }
    labels = [*(axis.labels for axis in self._axes()), {"slot": np.arange(shape[-1])}]
    table = long_table(labels, columns | {"phase": self.spike_phases.astype(float)})
    return table[table["trial"] >= 0].drop(columns="slot").reset_index(drop=True)


def get_phase_offset(self: SpikePhaseFields, other: SpikePhaseFields) -> Array:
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
