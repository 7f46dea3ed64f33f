"""Trials: tables of event times, and the grid of points between the events."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from .._core.data import spans as sp
from .._core.data.picks import check_instance
from .._core.data.recording import Recording
from .._core.data.timeline import Marks, Timeline
from .._core.utils.checks import (
    as_floats,
    check_count,
    check_number,
    check_option,
    check_type,
    quote,
    suggest,
)
from .._core.utils.messages import warn
from .._core.utils.resources import check_fits_in_memory
from .._core.utils.types import Array, Instance
from ._trains import epoch_rows

if TYPE_CHECKING:
    from pandas import DataFrame

_END = ":end"
# Each point of each trial gets a window, which holds a few dozen spikes.
_BYTES_PER_POINT = 1000.0


def find_trials(inst: Instance, events: Sequence[str]) -> DataFrame:
    """Build a table of trials from annotations.

    Parameters
    ----------
    inst : mne.io.Raw | mne.Epochs
        The recording.
    events : list of str
        The descriptions of a trial's events, in order. A trial starts at each of the
        first. ``"cue"`` also matches ``"cue/left"``, and ``"grip:end"`` is the end of a
        ``"grip"`` annotation.

    Returns
    -------
    trials : pandas.DataFrame
        A row for each trial, or for each epoch, with each event's time in seconds. It is
        NaN where the event is missing before the next trial. ``condition`` holds what
        follows a slash in the first event's description.
    """
    check_instance(inst)
    timeline = Timeline.of(inst)
    return _from_marks(Marks.of(inst, timeline), timeline, events)


def _from_marks(marks: Marks, timeline: Timeline, events: Sequence[str]) -> DataFrame:
    import pandas as pd

    names = [events] if isinstance(events, str) else list(events)
    found = []
    for name in names:
        base = name.removesuffix(_END)
        matches = [
            known
            for known in marks.known
            if known == base or known.startswith(f"{base}/")
        ]
        if not matches:
            raise ValueError(
                f"No annotation is described as {base!r}. {suggest(base, marks.known)}"
            )
        rows = np.flatnonzero(np.isin(marks.descriptions, matches))
        positions = marks.positions[rows, int(name.endswith(_END))]
        order = np.argsort(positions)
        found.append((positions[order], marks.descriptions[rows[order]]))
    if timeline.is_epochs:
        starts, limits = timeline.epochs.T.astype(float)
    else:
        starts, limits = found[0][0], np.r_[found[0][0][1:], np.inf]
    offsets = starts if timeline.is_epochs else 0.0
    table, previous = {}, starts
    for name, (positions, descriptions) in zip(names, found, strict=True):
        index = np.searchsorted(positions, previous)
        following = np.r_[positions, np.nan][index]
        following[following >= limits] = np.nan
        table[name], previous = (
            timeline.to_times(following - offsets),
            np.fmax(following, previous),
        )
        if "condition" not in table:
            labels = [
                text.removeprefix(name.removesuffix(_END))[1:]
                for text in descriptions.tolist()
            ]
            table["condition"] = np.array([*labels, ""])[index]
    return pd.DataFrame(table, index=timeline.epoch_numbers)[[*names, "condition"]]


def split_trials(trials: DataFrame, column: str) -> dict[str, DataFrame]:
    """Split trials by a column: numbers at their median, anything else by value.

    Parameters
    ----------
    trials : pandas.DataFrame
        A row for each trial, such as from :func:`find_trials` with columns added.
    column : str
        The column. Trials in which it is missing are left out.

    Returns
    -------
    parts : dict of pandas.DataFrame
        ``"low"`` (up to the median) and ``"high"`` for a numeric column with more than two
        values; otherwise one part for each value.
    """
    import pandas as pd

    check_type("trials", trials, pd.DataFrame, "a DataFrame")
    check_option("column", column, list(trials.columns))
    values = trials[column]
    if pd.api.types.is_numeric_dtype(values) and values.nunique() > 2:
        return {
            "low": trials[values <= values.median()],
            "high": trials[values > values.median()],
        }
    return {str(value): part for value, part in trials.groupby(column)}


@dataclass(frozen=True)
class Trials:
    """The complete trials that lie in good data."""

    names: list[str]
    #: In samples on the timeline, shape (n_trials, n_events).
    positions: Array
    #: Their rows of the user's table.
    table: DataFrame
    n_dropped: int
    #: Their positions in that table.
    numbers: Array

    def grid(self, n_points: int, post: float, sfreq: float) -> Array:
        """Divide each interval, and one after the last event, into points that share ends."""
        knots = self.positions
        if check_number("post", post, 0):
            knots = np.column_stack([knots, knots[:, -1] + post * sfreq])
        check_fits_in_memory(
            _BYTES_PER_POINT * knots.size * check_count("n_points", n_points, 2),
            f"Use fewer points than n_points={n_points}.",
        )
        steps = np.linspace(0, 1, n_points)[1:]
        inner = knots[:, :-1, None] + np.diff(knots)[..., None] * steps
        return np.column_stack([knots[:, 0], inner.reshape(len(knots), -1)])


def resolve_trials(
    trials: Any,
    events: str | Sequence[str] | None,
    inst: Instance,
    recording: Recording,
    minimum: int = 2,
) -> Trials:
    """Turn annotation names or a table into trials; drop and report the unusable ones."""
    import pandas as pd

    timeline = recording.timeline
    names = [events] if isinstance(events, str) else events
    if isinstance(trials, str) or (
        isinstance(trials, list | tuple) and all(isinstance(t, str) for t in trials)
    ):
        table = _from_marks(recording.marks, timeline, trials)
        epochs = np.arange(len(table)) * timeline.is_epochs
    else:
        table = pd.DataFrame(trials).rename(columns=str)
        table, epochs = (
            _match_epochs(table, inst, timeline)
            if timeline.is_epochs
            else (table, np.zeros(len(table), int))
        )
    names = list(table.select_dtypes("number").columns if names is None else names)
    for name in names or [""]:
        check_option("events", name, list(table.columns))
    times = as_floats(
        "The events' columns",
        table[names].astype(object).fillna(np.nan),
        "times in seconds",
    )
    within = times * timeline.sfreq - timeline.first_sample
    complete: Any = np.isfinite(times).all(axis=1) & (np.diff(times) >= 0).all(axis=1)
    positions = np.where(
        complete[:, None], within + epochs[:, None] * timeline.n_times, -1
    )
    usable = sp.intersect(
        recording.annotated_stretches([]), sp.merge(recording.selected, gap=1)
    )
    good = complete & (within[:, 0] >= 0) & (within[:, -1] < timeline.n_times)
    good &= sp.locate(usable, positions[:, 0], positions[:, -1]) >= 0
    report = (
        f"Of {len(table)} trials, {(~complete).sum()} lack one of {quote(names)} or "
        f"have them out of order, and {(complete & ~good).sum()} meet a BAD span or "
        "lie outside the selected data"
    )
    if good.sum() < minimum:
        raise ValueError(
            f"At least {minimum} trials are needed. {report}. Name the columns of "
            "times with events=."
        )
    if not good.all():
        warn(f"{report}. They were dropped: rows {quote(table.index[~good].tolist())}.")
    n_dropped = int((~good).sum())
    return Trials(names, positions[good], table[good], n_dropped, np.flatnonzero(good))


def _match_epochs(
    table: DataFrame, inst: Instance, timeline: Timeline
) -> tuple[DataFrame, Array]:
    """Give each row its epoch. A part of a table, as from a split, goes by its index."""
    if len(table) >= len(inst.selection):
        return table.iloc[epoch_rows("trials", len(table), inst, timeline)], np.arange(
            timeline.n_epochs
        )
    numbers = {number: row for row, number in enumerate(timeline.epoch_numbers or ())}
    if not table.index.isin(inst.selection).all():
        raise ValueError(
            "For some of the epochs only, the index of trials must hold their "
            "epochs.selection."
        )
    table = table[table.index.isin(list(numbers))]
    return table, np.array([numbers[number] for number in table.index])
