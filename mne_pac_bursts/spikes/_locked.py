"""Sets up an analysis that is locked to the events of trials."""

import math
import zlib
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from .._core.data.pair import SignalPair
from .._core.data.recording import Recording
from .._core.dsp.filter_design import Filter
from .._core.nulls.surrogates import TrialPermutations, draw_trial_keys
from .._core.utils.checks import check_count, check_positive, check_range
from .._core.utils.messages import warn
from .._core.utils.resources import check_fits_in_memory
from .._core.utils.types import Band, Instance, Seed
from ._engine import lock_in_windows
from ._field import Field
from ._trains import Train
from ._trials import resolve_trials
from ._windows import Windows

_TOO_FEW = (
    "Some windows hold fewer than min_spikes spikes even at the width of a whole trial."
)


class EventLocked:
    """The windows of each unit, and the permutations that all of them share."""

    def __init__(
        self,
        inst: Instance,
        recording: Recording,
        trains: dict[str, Train],
        table: Any,
        events: str | Sequence[str] | None,
        window: Band | None,
        grid: tuple[int, float, float, int],
        n_surrogates: int,
        rng: Seed,
    ) -> None:
        trials, sfreq = resolve_trials(table, events, inst, recording), recording.sfreq
        n_points, post, target_window, min_spikes = grid
        positions = {
            unit: train.within(recording.usable([], 0))
            for unit, train in trains.items()
        }
        if window is None:
            self.centres = trials.grid(n_points, post, sfreq)
            span = check_positive("target_window", target_window) * sfreq
            check_count("min_spikes", min_spikes, 2)
            self.windows = {
                u: Windows.of_equal_count(own, self.centres, span, min_spikes)
                for u, own in positions.items()
            }
            for unit, windows in self.windows.items():
                if 0 < windows.counts.sum(axis=1).min() < 0.8 * min_spikes:
                    recording.problems.add(_TOO_FEW, unit)
        elif len(trials.names) == 1:
            self.centres, limits = (
                trials.positions,
                np.array([check_range("window", window)]) * sfreq,
            )
            self.windows = {
                u: Windows.fixed(own, self.centres, limits)
                for u, own in positions.items()
            }
        else:
            raise ValueError(
                f"window is for one event. Choose one of {trials.names} with events=."
            )
        self._events, n_trials = trials.positions, len(self.centres)
        check_fits_in_memory(
            48.0 * self.centres.size * n_trials, "Use fewer trials or points."
        )
        if n_surrogates and math.factorial(min(n_trials, 5)) < 20:
            warn(
                f"{n_trials} trials have too few orders for p < 0.05. Use more trials."
            )
        self.partners = TrialPermutations.among(
            draw_trial_keys(n_trials, n_surrogates, rng), np.arange(n_trials)
        ).partners
        self.times = (self.centres - self.centres[:, :1]).mean(axis=0) / sfreq
        self.event_points = {
            name: index * (n_points - 1) for index, name in enumerate(trials.names)
        }
        self.widths = (
            np.array([np.ptp(w.limits, axis=1) for w in self.windows.values()]) / sfreq
        )
        self.params = {
            "events": trials.names,
            "n_trials": n_trials,
            "n_trials_dropped": trials.n_dropped,
            "permutations": zlib.crc32(
                repr(trials.table.index.tolist()).encode() + self.partners.tobytes()
            ),
        }

    def measurer(
        self, pair: SignalPair, field: Field, filt: Filter
    ) -> Callable[[str], dict[str, Any]]:
        """Return a function that measures a unit against this field."""
        return lambda unit: lock_in_windows(
            field, self.windows[unit], self._events, self.partners
        )
