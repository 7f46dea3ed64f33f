"""Sets up an analysis that is locked to the events of trials."""

import zlib
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from .._core.data import spans as sp
from .._core.data.pair import SignalPair
from .._core.data.recording import Recording
from .._core.data.segments import MIN_TRIALS_TO_PERMUTE
from .._core.dsp.filter_design import Filter
from .._core.nulls.surrogates import TrialPermutations, draw_trial_keys
from .._core.utils.checks import check_count, check_positive, check_range
from .._core.utils.messages import warn
from .._core.utils.resources import check_fits_in_memory
from .._core.utils.types import Array, Band, Instance, Seed, Spans
from ._engine import describe_window, lock_in_windows
from ._field import Field
from ._trains import Train
from ._trials import resolve_trials
from ._windows import Windows

_TOO_FEW = (
    "Some windows hold fewer than min_spikes spikes even at the width of a whole trial."
)
# A window may miss min_spikes a little, as its width is chosen for the closest count.
_LEAST_SHARE = 0.8
# Three sums, and their copy, for one trial's spikes in another trial's field.
_BYTES_PER_PAIRING = 48.0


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
        usable = recording.usable([], 0)
        positions = {unit: train.within(usable) for unit, train in trains.items()}
        if window is None:
            self.centres = trials.grid(n_points, post, sfreq)
        elif len(trials.names) == 1:
            self.centres = trials.positions
        else:
            raise ValueError(
                f"window is for one event. Choose one of {trials.names} with events=."
            )
        n_trials, n_times = self.centres.shape
        check_fits_in_memory(
            _BYTES_PER_PAIRING * n_times * n_trials**2, "Use fewer trials or points."
        )
        if window is None:
            target_width = check_positive("target_window", target_window) * sfreq
            check_count("min_spikes", min_spikes, 2)
            self.windows = {
                unit: Windows.of_equal_count(
                    spikes, self.centres, target_width, min_spikes
                )
                for unit, spikes in positions.items()
            }
            for unit, windows in self.windows.items():
                if 0 < windows.counts.sum(axis=1).min() < _LEAST_SHARE * min_spikes:
                    recording.problems.add(_TOO_FEW, unit)
        else:
            limits = np.array([check_range("window", window)]) * sfreq
            self.windows = {
                unit: Windows.fixed(spikes, self.centres, limits)
                for unit, spikes in positions.items()
            }
        if n_surrogates and n_trials < MIN_TRIALS_TO_PERMUTE:
            warn(
                f"{n_trials} trials have too few orders for p < 0.05. Use more trials."
            )
        keys = draw_trial_keys(n_trials, n_surrogates, rng)
        self.partners = TrialPermutations.among(keys, np.arange(n_trials)).partners
        self._events, self._numbers, self._sfreq = (
            trials.positions,
            trials.numbers,
            sfreq,
        )
        self.is_map = window is None
        #: For one window, the most spikes that any unit has in it.
        self.n_slots = max(len(windows.offsets) for windows in self.windows.values())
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
            "power_reference": "windows",
            "n_trials_dropped": trials.n_dropped,
            # Two results can share surrogates only if this checksum is the same.
            "permutations": zlib.crc32(
                repr(trials.table.index.tolist()).encode() + self.partners.tobytes()
            ),
        }

    @property
    def spans(self) -> Spans:
        """The samples that lie in a window of any unit."""
        return sp.merge(np.vstack([w.spans for w in self.windows.values()]))

    def list_spikes(self) -> dict[str, Array]:
        """Return the time and the trial of each spike in one window, by unit."""
        shape = len(self.windows), self.n_slots
        times, trials = np.full(shape, np.nan), np.full(shape, -1)
        for row, windows in enumerate(self.windows.values()):
            times[row, : len(windows.offsets)] = windows.offsets / self._sfreq
            trials[row, : len(windows.offsets)] = self._numbers[windows.groups]
        return {"spike_times": times, "spike_trials": trials}

    def measurer(
        self, pair: SignalPair, field: Field, filt: Filter
    ) -> Callable[[str], dict[str, Any]]:
        """Return a function that measures a unit against this field."""

        def measure(unit: str) -> dict[str, Any]:
            windows = self.windows[unit]
            found = lock_in_windows(field, windows, self._events, self.partners)
            if self.is_map:
                return found
            return found | describe_window(field, windows, self.n_slots)

        return measure
