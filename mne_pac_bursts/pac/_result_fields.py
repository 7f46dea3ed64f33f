"""How PAC is held: its arrays, their axes, and arithmetic on them."""

from __future__ import annotations

import copy
import dataclasses
import warnings
from collections.abc import Mapping
from typing import Self

import numpy as np

from .._core.dsp.phase import bin_centres, histogram_direction
from .._core.nulls.significance import nanmean
from .._core.results.axes import Axis
from .._core.results.epochs import EPOCH_FIELD_DIMS, PerEpochResult
from .._core.results.pair_result import PairResult
from .._core.results.result import (
    signal_unit,
)
from .._core.utils.checks import freqs_within, nearest_freq
from .._core.utils.types import Array, Band
from ._estimators import ESTIMATORS
from ._measures import OTHER_MEASURES
from ._sums import Measure

PER_CELL = ("data", "zscore", "pvalue", "preferred_phase", "duration")
_LABELS = {
    "zscore": "z-score",
    "pvalue": "p-value (uncorrected)",
    "preferred_phase": "Preferred phase (rad)",
    "duration": "Duration (s)",
}


@dataclasses.dataclass(kw_only=True, eq=False, repr=False)
class PACFields(PerEpochResult, PairResult):
    """The fields of a PACResult, which describes them."""

    zscore: Array
    pvalue: Array
    preferred_phase: Array
    histogram: Array
    dims: tuple[str, ...]
    phase_freqs: Array
    amp_freqs: Array
    phase_bands: Array
    amp_bands: Array
    phase_passbands: Array
    amp_passbands: Array
    times: Array | None

    _settings = ("n_bins", "window", "filter_params")

    def __len__(self) -> int:
        self._require_epochs("len()", TypeError)
        return self._n_epochs

    def __bool__(self) -> bool:
        return True

    @property
    def method(self) -> str:
        """The estimator's name."""
        return str(self.params["method"])

    @property
    def phases(self) -> Array:
        """The centres of the phase bins in radians."""
        return bin_centres(self.histogram.shape[-1])

    @property
    def _estimator(self) -> Measure:
        return OTHER_MEASURES.get(self.method) or ESTIMATORS[self.method]

    @property
    def _cluster_dims(self) -> tuple[str, ...]:  # type: ignore[override]
        # Trials are permuted alike at all times, so event-related clusters span time.
        return ("phase", "amp", "time") if self.method == "erpac" else ("phase", "amp")

    def _axes(self) -> list[Axis]:
        axes = [
            self._pair_axis(),
            Axis(
                "phase",
                self.phase_freqs,
                {"phase_freq": self.phase_freqs},
                "phase_band",
                definition=self.phase_bands,
            ),
            Axis(
                "amp",
                self.amp_freqs,
                {"amp_freq": self.amp_freqs},
                "amp_band",
                definition=self.amp_bands,
            ),
        ]
        if self.epochs is not None:
            axes.insert(0, self._epoch_axis())
        if self.times is not None:
            axes.append(Axis("time", self.times, cropped_by="time"))
        return axes

    def _field_dims(self) -> dict[str, tuple[str, ...]]:
        return {
            **dict.fromkeys((*PER_CELL, "surrogates", "histogram"), self.dims),
            **dict.fromkeys(
                ("phase_freqs", "phase_bands", "phase_passbands"), ("phase",)
            ),
            **dict.fromkeys(("amp_bands", "amp_passbands"), ("phase", "amp")),
            **EPOCH_FIELD_DIMS,
            "amp_freqs": ("amp",),
            "pairs": ("pair",),
            "times": ("time",),
        }

    def _measures(self) -> dict[str, Array]:
        return {"pac": self.data} | {name: getattr(self, name) for name in PER_CELL[1:]}

    def _label(self, measure: str) -> str:
        return self._quantity() if measure == "pac" else _LABELS[measure]

    def _set_operands(self, values: Mapping[str, Array], other: Self | None) -> None:
        super()._set_operands(values, other)
        self._blank("zscore", "pvalue", "preferred_phase", "histogram")

    def _average(self, method: str) -> Self:
        mean = copy.copy(self)
        with warnings.catch_warnings(action="ignore"):  # of cells that are always NaN
            values = (np.nanmean if method == "mean" else np.nanmedian)(self.data, 0)
        mean.comment = self._average_comment()
        mean._take("epoch", np.array([0]))
        for name in (*PER_CELL, "surrogates", "histogram"):
            setattr(mean, name, getattr(mean, name)[0])
        mean.dims = self.dims[1:]
        mean.epochs = mean.events = mean.event_id = mean.metadata = None
        mean._derive({"pac": values}, f"{method} of epochs", self._neutral)
        mean.params["nave"] = len(self)
        mean.duration = np.where(np.isnan(self.data), 0, self.duration).sum(axis=0)
        mean.histogram = nanmean(self.histogram, 0)
        mean.preferred_phase = histogram_direction(mean.histogram)
        return mean.copy()

    def _require_histogram(self) -> None:
        if self.method in OTHER_MEASURES:
            raise ValueError(
                f"{self._estimator.label} uses no phase bins, so it has no histograms. "
                "Read preferred_phase, or get histograms from compute_pac()."
            )
        if np.isnan(self.histogram).all():
            self._require_original("its histograms")

    def _region(self, phase_band: Band | None, amp_band: Band | None) -> Array:
        """Mask the cells whose centres lie in both bands, shape (n_phase, n_amp)."""
        return np.outer(
            freqs_within("phase_band", phase_band, self.phase_freqs),
            freqs_within("amp_band", amp_band, self.amp_freqs),
        )

    def _in_region(self, values: Array, inside: Array) -> Array:
        """Replace the two frequency axes by one of the cells in a mask, after all others.

        An axis beyond those of ``dims``, such as the folds, stays last.
        """
        grid_axes, n_dims = (
            (self.dims.index("phase"), self.dims.index("amp")),
            len(self.dims),
        )
        moved = np.moveaxis(values, grid_axes, (n_dims - 2, n_dims - 1))
        return moved[(slice(None),) * (n_dims - 2) + (inside,)]

    def _strength(self, values: Array) -> Array:
        """Rank cells by their coupling, or by their change in a difference or a ratio."""
        return values if self._neutral is None else np.abs(values - self._neutral)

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

    def _quantity(self) -> str:
        estimator = self._estimator
        unit = signal_unit(self.info, [amp for _, amp in self.pairs])
        return f"{estimator.label} ({unit})" if estimator.has_units else estimator.label
