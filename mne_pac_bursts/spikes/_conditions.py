"""The methods of a SpikePhaseResult that compare the phases of two conditions."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from .._core.dsp.phase import bin_centres, wrap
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
        ``probability``, and its ``change`` from the baseline's if there is one.
    """
    columns = {"probability": self._shares(n_bins)}
    if baseline is not None:
        self._check_alike(baseline)
        columns["change"] = columns["probability"] - baseline._shares(n_bins)
    labels = [axis.labels for axis in self._axes()]
    return long_table([*labels, {"phase": bin_centres(n_bins)}], columns)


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
