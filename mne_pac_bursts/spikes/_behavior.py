"""The relation of locking to behaviour, from trial to trial."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from .._core.data.picks import check_instance, pick_names
from .._core.data.recording import Recording
from .._core.utils.checks import (
    as_floats,
    check_count,
    check_option,
    check_range,
)
from .._core.utils.docstrings import fill_doc
from .._core.utils.types import Array, Band, FilterParams, Instance, Picks
from ._bands import check_field, design_band
from ._field import Field
from ._trains import resolve_spikes
from ._trials import resolve_trials
from ._windows import Windows

if TYPE_CHECKING:
    from pandas import DataFrame

_TOO_FEW = (
    "There are fewer than two spikes for each bin, or the column does not vary, "
    "which gives NaN."
)


@fill_doc
def correlate_with_behavior(
    inst: Instance,
    spikes: Any,
    trials: DataFrame,
    column: str,
    *,
    event: str,
    window: Band = (0.0, 0.5),
    band: Band = (60.0, 80.0),
    n_bins: int = 7,
    picks: Picks = None,
    filter_params: FilterParams = None,
    reject_by_annotation: bool = True,
    check_artifacts: bool = True,
) -> DataFrame:
    """Correlate phase locking with a measure of each trial, such as its reaction time.

    The spikes are ordered by their trial's value and cut into bins of equal count, so that
    the PLV has the same bias in each.

    Parameters
    ----------
    %(inst)s
    %(spikes)s
    trials : pandas.DataFrame
        A row for each trial.
    column : str
        The column with the measure. Trials in which it is NaN are left out.
    event : str
        The column with the times that the window is locked to.
    window : tuple of float
        Seconds from the event.
    band : tuple of float
        The field's band in Hz.
    n_bins : int
        The number of bins.
    %(picks)s
    %(filter_params)s
    %(reject_by_annotation)s
    %(check_artifacts)s

    Returns
    -------
    table : pandas.DataFrame
        A row for each ``unit`` and ``ch_name``: Pearson's ``r`` of the bins' PLV with their
        mean value, ``fisher_z`` for a test across recordings, and ``n_spikes`` per bin.

    See Also
    --------
    mne_pac_bursts.compute_spike_phase : The locking over all trials, with a test.
    split_trials : Compare two halves of the trials instead.

    References
    ----------
    Fischer et al. (2020). eLife 9:e51956.
    """
    import pandas as pd

    check_instance(inst)
    check_count("n_bins", n_bins, 3)
    recording = Recording(
        inst, pick_names(inst.info, picks), reject_by_annotation=reject_by_annotation
    )
    filt = design_band(recording, band, filter_params)
    good = resolve_trials(trials, event, inst, recording)
    check_option("column", column, list(good.table.columns))
    values = as_floats(column, good.table[column], "numeric")
    order = np.argsort(values, kind="stable")[: np.isfinite(values).sum()]
    limits = np.array([check_range("window", window)]) * recording.sfreq
    trains, rows = resolve_spikes(spikes, inst, recording), []
    for name in recording.ch_names:
        channel = recording.read(name)
        field = Field.filter(
            channel.signal, channel.stretches, recording.selected, filt
        )
        for unit, train in trains.items():
            windows = Windows.fixed(
                train.within(field.usable), good.positions[order], limits
            )
            r, per_bin = _correlate_bins(field, windows, values[order], n_bins)
            if r is None:
                recording.problems.add(_TOO_FEW, unit)
                r = np.nan
            rows.append(
                {
                    "unit": unit,
                    "ch_name": name,
                    "r": r,
                    "fisher_z": np.arctanh(r),
                    "n_spikes": per_bin,
                }
            )
    recording.problems.report()
    used = [(row["ch_name"], filt.passband) for row in rows if np.isfinite(row["r"])]
    spans = Windows.fixed(np.empty(0), good.positions[order], limits).spans
    check_field(recording, used, check_artifacts, spans)
    return pd.DataFrame(rows)


def _correlate_bins(
    field: Field, windows: Windows, trial_values: Array, n_bins: int
) -> tuple[float | None, int]:
    """Return r of the bins' PLV with their mean value, and the spikes in a bin.

    The trials are in the order of their values. The last few spikes fill no bin.
    """
    per_bin = len(windows.offsets) // n_bins
    binned = slice(per_bin * n_bins)
    values = trial_values[windows.groups[binned]]
    if per_bin < 2 or not np.ptp(values):
        return None, per_bin
    vectors = field.at(windows.positions[binned])
    plv = np.abs(vectors.reshape(n_bins, per_bin).mean(axis=1))
    return np.corrcoef(plv, values.reshape(n_bins, per_bin).mean(axis=1))[0, 1], per_bin
