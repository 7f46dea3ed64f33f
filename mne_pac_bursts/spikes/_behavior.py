"""The relation of locking to behaviour, from trial to trial."""

from typing import TYPE_CHECKING, Any

import numpy as np

from .._core.artifacts.check import check_used_data
from .._core.data.picks import check_instance, pick_names
from .._core.data.recording import Recording
from .._core.utils.checks import (
    as_floats,
    check_band,
    check_count,
    check_option,
    check_range,
)
from .._core.utils.docstrings import fill_doc
from .._core.utils.types import Band, FilterParams, Instance, Picks
from ._compute import design_bands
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
    trials: "DataFrame",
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
) -> "DataFrame":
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
    _, (filt,) = design_bands(inst.info, check_band("band", band), filter_params)
    assert filt is not None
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
            size, r = len(windows.offsets) // n_bins, np.nan
            if size > 1 and np.ptp(values[order][windows.groups[: size * n_bins]]):
                vectors, own = (
                    x[: size * n_bins].reshape(n_bins, size)
                    for x in (
                        field.at(windows.positions),
                        values[order][windows.groups],
                    )
                )
                r = np.corrcoef(np.abs(vectors.mean(axis=1)), own.mean(axis=1))[0, 1]
            else:
                recording.problems.add(_TOO_FEW, unit)
            rows.append(
                {
                    "unit": unit,
                    "ch_name": name,
                    "r": r,
                    "fisher_z": np.arctanh(r),
                    "n_spikes": size,
                }
            )
    recording.problems.report()
    if check_artifacts:
        used = [row["ch_name"] for row in rows if np.isfinite(row["r"])]
        check_used_data(
            recording, "phase", dict.fromkeys(used, np.array([filt.passband]))
        )
    return pd.DataFrame(rows)
