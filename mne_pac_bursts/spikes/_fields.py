"""How spike locking is held: its arrays, their axes, and arithmetic on them."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping
from typing import Self

import numpy as np

from .._core.dsp.phase import bin_centres
from .._core.nulls.circular import circular_median
from .._core.nulls.significance import divide
from .._core.results.axes import Axis, channel_axis
from .._core.results.surrogate_result import SurrogateResult
from .._core.utils.checks import (
    check_band,
    check_count,
    check_option,
    check_type,
    quote,
)
from .._core.utils.types import Array, Band

#: Every measure, in the order of a table's columns.
_LABELS = {
    "plv": "Phase-locking value",
    "ppc": "Pairwise phase consistency",
    "ppc1": "PPC across trials (1)",
    "ppc2": "PPC across trials (2)",
    "preferred_phase": "Preferred phase (rad)",
    "zscore": "z-score",
    "pvalue": "p-value (uncorrected)",
    "rayleigh_pvalue": "Rayleigh's p-value",
    "n_spikes": "Spikes",
    "n_dropped": "Spikes left out",
    "power": "Power / median power",
}
_OPERANDS = ("plv", "ppc", "ppc1", "ppc2", "power")


@dataclasses.dataclass(kw_only=True, eq=False, repr=False)
class SpikePhaseFields(SurrogateResult):
    """The fields of a SpikePhaseResult, which describes them."""

    plv: Array
    ppc: Array
    ppc1: Array
    ppc2: Array
    preferred_phase: Array
    pvalue: Array
    zscore: Array
    rayleigh_pvalue: Array
    n_spikes: Array
    n_dropped: Array | None
    power: Array | None
    histogram: Array
    dims: tuple[str, ...]
    units: list[str]
    bands: Array
    passbands: Array
    times: Array | None
    event_points: dict[str, int] | None
    window_widths: Array | None
    duration: Array
    spike_phases: Array | None = None
    spike_times: Array | None = None
    spike_trials: Array | None = None
    phase_samples: Array | None = None

    _family_dims = ("unit", "channel")
    _cluster_dims = ("band", "time")
    _settings = ("filter_params", "interpolate", "power_reference")

    @property
    def freqs(self) -> Array:
        """The bands' centres in Hz."""
        return self.bands.mean(axis=1)

    @property
    def median_phase(self) -> Array:
        """The circular median of the spikes' phases in radians, to the nearest degree."""
        self._require_original("the phases of its spikes")
        centres, medians = (
            bin_centres(self.histogram.shape[-1]),
            np.full(self.plv.shape, np.nan),
        )
        for at in map(tuple, np.argwhere(self.n_spikes > 1)):
            medians[at] = circular_median(np.repeat(centres, self.histogram[at]))
        return medians

    def _axes(self) -> list[Axis]:
        edges = {"fmin": self.bands[:, 0], "fmax": self.bands[:, 1]}
        axes = [
            Axis("unit", np.array(self.units)),
            channel_axis(self.ch_names),
            Axis("band", self.freqs, edges, "band", definition=self.bands),
        ]
        if self.times is not None:
            axes.append(Axis("time", self.times, cropped_by="time"))
        return axes

    def _field_dims(self) -> dict[str, tuple[str, ...]]:
        return {
            **dict.fromkeys((*_LABELS, "surrogates", "histogram"), self.dims),
            **dict.fromkeys(("bands", "passbands"), ("band",)),
            **dict.fromkeys(("spike_phases", "phase_samples"), self.dims),
            **dict.fromkeys(("units", "spike_times", "spike_trials"), ("unit",)),
            "times": ("time",),
            "window_widths": ("unit", "time"),
            "duration": ("channel", "band"),
        }

    def _measures(self) -> dict[str, Array]:
        arrays = {name: getattr(self, name) for name in _LABELS}
        return {name: array for name, array in arrays.items() if array is not None}

    def _label(self, measure: str) -> str:
        if measure == "power" and "power_reference" not in self.params:
            return "Power / median of samples (noise: 1.44)"  # a file of version 1
        return _LABELS[measure]

    def _take(self, dim: str, index: Array) -> None:
        super()._take(dim, index)
        if dim == "time" and self.event_points is not None:
            kept = index.tolist()
            self.event_points = {
                event: kept.index(point)
                for event, point in self.event_points.items()
                if point in kept
            }

    def _amounts(self) -> tuple[str, ...]:
        return ("n_spikes",)

    def _operands(self) -> dict[str, Array]:
        return {k: v for k, v in self._measures().items() if k in _OPERANDS}

    def _align(self, other: Self) -> Self:
        # The points of two maps correspond by their events, not by their mean times.
        if type(other) is type(self) and self.event_points and other.event_points:
            same_points = self.plv.shape[3:] == other.plv.shape[3:]
            if same_points and self.event_points == other.event_points:
                other = dataclasses.replace(other, times=self.times)
        return super()._align(other)

    def _set_operands(self, values: Mapping[str, Array], other: Self | None) -> None:
        vars(self).update(values)
        self._blank("preferred_phase", "zscore", "pvalue", "rayleigh_pvalue")
        self.histogram = np.zeros_like(self.histogram)
        self.spike_phases = self.spike_times = self.spike_trials = None
        self.phase_samples = None
        if other is not None:
            self.n_spikes = np.minimum(self.n_spikes, other.n_spikes)
            self.duration = np.minimum(self.duration, other.duration)
            self.n_dropped = self.window_widths = None

    def _shares(self, n_bins: int) -> Array:
        self._require_original("the phases of its spikes")
        if self.histogram.shape[-1] % check_count("n_bins", n_bins, 2):
            raise ValueError(
                f"n_bins={n_bins} must divide 360, as 4, 5, 6, 12 and 18 do."
            )
        counts = self.histogram.reshape(*self.plv.shape, n_bins, -1).sum(axis=-1)
        return divide(counts, self.n_spikes[..., None])

    def _unit_index(self, unit: str | None) -> int:
        if unit is None and len(self.units) == 1:
            return 0
        check_option("unit", unit, self.units)
        return self.units.index(str(unit))

    def _band_index(self, band: Band | None) -> int:
        if band is None and len(self.bands) == 1:
            return 0
        bands = list(map(tuple, self.bands.tolist()))
        if band is None or check_band("band", band) not in bands:
            raise ValueError(f"band={band} must be one of {quote(bands, 20)}.")
        return bands.index(tuple(band))

    def _check_alike(self, other: SpikePhaseFields, allow_time: bool = True) -> None:
        check_type("The other result", other, SpikePhaseFields, "a SpikePhaseResult")
        if self.times is not None and not allow_time:
            raise ValueError(
                "This needs a result without a time axis. Compute it with window=."
            )
        facts = [
            (r.units, r.ch_names, r.bands.tolist(), r.plv.shape) for r in (self, other)
        ]
        if facts[0] != facts[1]:
            raise ValueError(
                "The results must have the same units, channels, bands and points: "
                f"{self} and {other}."
            )
