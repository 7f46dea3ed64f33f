"""Gathers event-related PAC and bicoherence, which use no phase bins, into a result."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from .._core.artifacts.check import check_used_data
from .._core.data.pair import bands_by_channel
from .._core.data.recording import Recording
from .._core.dsp.prefiltering import warn_of_filtered_bands
from .._core.nulls.jackknife import MAX_FOLDS, Jackknife
from .._core.nulls.significance import rank_pvalues, zscores
from .._core.utils.types import Array, Pair
from ._limits import check_result_fits
from ._result import PACResult


class Found(NamedTuple):
    """The estimates of some cells."""

    #: The observed values and then the surrogates, on the first axis.
    values: Array
    #: Masks the surrogates that keep no true coupling.
    decoupled: Array
    preferred_phase: Array
    seconds: float
    jackknife: Jackknife


class Assembly:
    """The arrays of a result, which are NaN until their cells are filled in."""

    def __init__(self, shape: tuple[int, ...], n_surrogates: int) -> None:
        check_result_fits(shape, n_surrogates, 0)
        self.values = np.full((*shape, n_surrogates + 1), np.nan)
        self.zscore, self.preferred_phase, self.debiased = np.full((3, *shape), np.nan)
        self.errors = np.full((*shape, MAX_FOLDS), np.nan)
        self.duration = np.zeros(shape)

    def fill(self, at: tuple[Any, ...], found: Found) -> None:
        """Store the estimates of the cells that ``at`` indexes."""
        observed, surrogates = found.values[0], found.values[1:]
        self.values[at] = np.moveaxis(found.values, 0, -1)
        self.zscore[at] = zscores(observed, surrogates[found.decoupled])
        self.preferred_phase[at] = found.preferred_phase
        self.duration[at] = np.where(np.isnan(observed), 0, found.seconds)
        self.debiased[at] = found.jackknife.debiased
        self.errors[at] = found.jackknife.errors

    def estimated(self, pairs: Sequence[Pair]) -> Iterable[tuple[Pair, Array]]:
        """Return each pair with the mask, (n_phase, n_amp), of its cells with a value."""
        by_cell = self.duration.reshape(*self.duration.shape[:3], -1)
        return zip(pairs, by_cell.sum(axis=-1) > 0, strict=True)

    def to_result(self, **fields: Any) -> PACResult:
        """Return the result, given its labels and parameters."""
        return PACResult(
            data=self.values[..., 0].copy(),
            surrogates=self.values[..., 1:],
            zscore=self.zscore,
            pvalue=rank_pvalues(np.moveaxis(self.values, -1, 0)),
            preferred_phase=self.preferred_phase,
            histogram=np.full((*self.duration.shape, 1), np.nan),
            duration=self.duration,
            jackknife_estimate=self.debiased,
            jackknife_errors=self.errors,
            dims=("pair", "phase", "amp", "time")[: self.duration.ndim],
            epochs=None,
            **fields,
        )


def review_data(
    recording: Recording,
    slow: Iterable[tuple[str, Array]],
    fast: Iterable[tuple[str, Array]],
    check_artifacts: bool,
) -> list[dict[str, Any]] | None:
    """Give the warnings, and return the artefacts in the used ``(channel, bands)``."""
    recording.problems.report()
    used = bands_by_channel(slow), bands_by_channel(fast)
    warn_of_filtered_bands(recording, *used)
    return check_used_data(recording, "pac", *used) if check_artifacts else None
