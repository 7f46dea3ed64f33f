"""Every kind of result as values on labelled axes."""

import dataclasses
from collections.abc import Mapping
from typing import Any

import mne
import numpy as np

from .._core.data.picks import label_pair
from .._core.dsp.spectral import mean_power
from .._core.nulls.significance import nanmean
from .._core.results.labelled import LabelledResult
from .._core.utils.checks import as_floats, check_option
from .._core.utils.types import Array
from ..bursts import BurstCoupling
from ..pac import PACResult
from ..profiles import PhaseProfile
from ..spectra import Coherence
from ..spikes import SpikePhaseResult
from ._durations import typical_duration
from ._on_grid import CHANNEL_AXES, OnGrid

_BURST_LABELS = {
    "corrected": "Overlap above chance",
    "normal_score": "Overlap among its surrogates (normal score)",
    "imaginary_ppc_difference": "Imaginary PPC in bursts less before",
    "ppc_difference": "PPC in bursts less before",
    "psi_difference": "Synchrony in bursts less before",
}


@dataclasses.dataclass(frozen=True)
class Grid:
    """One recording's values, or several recordings' along a first axis."""

    values: Array
    coords: dict[str, Array]
    label: str
    #: With the surrogates on a further, last axis.
    surrogates: Array | None = None
    #: For an event-locked map, whose times differ between recordings.
    events: dict[str, int] | None = None
    #: The channel or the pair at each position of the axis of channels, and their Info.
    channels: list[tuple[str, ...]] | None = None
    info: mne.Info | None = None
    findings: list[dict[str, Any]] | None = None
    #: The value that means no effect, if the values are differences or ratios.
    neutral: float | None = None
    #: Whether the values are above 0 even without an effect.
    biased: bool = False
    #: For plain PAC, the seconds that each channel rests on; with a first axis for several
    #: recordings. It is None for values that the duration does not bias.
    duration: Array | None = None

    def describe(self) -> dict[str, Any]:
        """Return the fields that every group result takes from its grid."""
        names = ("coords", "label", "events", "channels", "info", "findings")
        return {name: getattr(self, name) for name in names}


def is_spectrum(result: Any) -> bool:
    """Tell an MNE spectrum."""
    return isinstance(
        result, mne.time_frequency.Spectrum | mne.time_frequency.EpochsSpectrum
    )


def as_grid(
    result: Any,
    measure: str | None,
    coords: Mapping[str, Any] | None,
    against_zero: bool,
) -> Grid:
    """``measure="data"`` is each kind's own statistic: the one that it has surrogates of."""
    if getattr(result, "epochs", None) is not None:
        raise ValueError(
            "Results with separate epochs cannot be grouped. Call average() on each, "
            "or compute them with average=True."
        )
    neutral = getattr(result, "_neutral", None)
    # A difference or a ratio has left chance behind, and needs no z-score.
    grid = _read(result, measure, coords, against_zero and neutral is None)
    channels = grid.channels
    axis = next((name for name in grid.coords if name in CHANNEL_AXES), None)
    if channels is None and axis == "pair" and hasattr(result, "pairs"):
        channels = list(result.pairs)
    elif channels is None and axis not in (None, "pair"):
        channels = [(str(name),) for name in grid.coords[str(axis)]]
    return dataclasses.replace(
        grid,
        label=", ".join([grid.label, *getattr(result, "_derived", [])]),
        channels=channels,
        info=getattr(result, "info", None),
        findings=getattr(result, "findings", None),
        neutral=grid.neutral if neutral is None else neutral,
        biased=grid.biased and neutral is None,
        duration=grid.duration if neutral is None else None,
    )


def _read(
    result: Any,
    measure: str | None,
    coords: Mapping[str, Any] | None,
    against_zero: bool,
) -> Grid:
    if isinstance(result, PACResult):
        return _pac_grid(result, measure or ("zscore" if against_zero else "data"))
    if isinstance(result, SpikePhaseResult):
        return _spike_grid(result, measure)
    if isinstance(result, BurstCoupling):
        return _burst_grid(result, measure, against_zero)
    if is_spectrum(result):
        return _spectrum_grid(result, measure)
    if isinstance(result, LabelledResult) and not isinstance(
        result, OnGrid | PhaseProfile | Coherence
    ):
        return _labelled_grid(result, measure)
    check_option("measure", measure, (None, "data"))
    if isinstance(result, OnGrid):  # a participant's own grand average
        return Grid(
            result.mean,
            result.coords,
            result.label,
            events=result.events,
            channels=result.channels,
            biased=result.params.get("biased", False),
            duration=_duration_of_average(result),
        )
    if isinstance(result, PhaseProfile):
        axes = {"pair": _pairs(result), "phase": result.phases}
        return Grid(result.data, axes, "Activity (% change)", result.surrogates)
    if isinstance(result, Coherence):
        axes = {"pair": _pairs(result), "freq": result.freqs}
        if against_zero and measure is None:
            above = result.data - nanmean(result.surrogates, -1)
            return Grid(above, axes, "Coherence above chance")
        return Grid(result.data, axes, "Coherence", result.surrogates, biased=True)
    return _array_grid(result, coords)


def _duration_of_average(average: OnGrid) -> Array | None:
    seconds = average.params.get("duration")
    return None if seconds is None else np.full(len(average.mean), seconds)


def _pairs(result: Any) -> Array:
    return np.array([label_pair(pair) for pair in result.pairs])


def _pac_grid(result: PACResult, measure: str) -> Grid:
    if measure == "zscore" and not result.surrogates.size:
        raise ValueError(
            "PAC is above 0 even by chance, so this needs z-scores. Compute it with "
            "surrogates."
        )
    check_option("measure", measure, ("data", "zscore", "debiased"))
    axes = {
        "pair": _pairs(result),
        "phase_freq": result.phase_freqs,
        "amp_freq": result.amp_freqs,
    }
    if result.times is not None:
        axes["time"] = result.times
    label, seconds = result._quantity(), result.duration.reshape(len(result.pairs), -1)
    return Grid(
        getattr(result, measure),
        axes,
        label + {"data": "", "zscore": ", z-score", "debiased": ", debiased"}[measure],
        result.surrogates,
        biased=measure == "data",
        duration=typical_duration(seconds.T) if measure == "data" else None,
    )


def _spike_grid(result: SpikePhaseResult, measure: str | None) -> Grid:
    measure = "plv" if measure == "data" else measure or "ppc"
    axes = {
        "unit": np.array(result.units),
        "ch_name": np.array(result.ch_names),
        "freq": result.freqs,
    }
    if result.times is not None:
        axes["time"] = result.times
    labels = {"zscore": "z-score", "power": result._label("power")}
    return Grid(
        result.get_data(measure=measure),
        axes,
        labels.get(measure, measure.upper()),
        result.surrogates,
        result.event_points,
        neutral=1.0
        if measure == "power" and "power_reference" in result.params
        else None,
        biased=measure == "plv",
    )


def _burst_grid(result: BurstCoupling, measure: str | None, against_zero: bool) -> Grid:
    if against_zero and measure is None and result.kind == "synchrony":
        measure = "ppc_difference"  # the plain index is higher in bursts by chance
    if measure is None or measure == "data":
        measure = next(iter(result.measures))
    values = result.get_data(measure=measure)
    axes = {"freq": result.freqs}
    if values.ndim > 1:  # one channel against each of many
        axes = {"other": result._axes()[0].values, **axes}
    return Grid(values, axes, _BURST_LABELS.get(measure, measure))


def _spectrum_grid(spectrum: Any, measure: str | None) -> Grid:
    check_option("measure", measure, (None, "data", "log_power"))
    power = mean_power(spectrum)
    axes = {"ch_name": np.array(spectrum.ch_names), "freq": spectrum.freqs}
    if measure == "data":
        return Grid(power, axes, "Power")
    return Grid(np.log10(np.where(power > 0, power, np.nan)), axes, "Power (log10)")


def _labelled_grid(result: LabelledResult, measure: str | None) -> Grid:
    axes = {
        "ch_name" if axis.name == "channel" else axis.name: axis.values
        for axis in result._axes()
    }
    name = result._measure_name(measure)
    return Grid(result._measure(name), axes, result._label(name))


def _array_grid(array: Any, coords: Mapping[str, Any] | None) -> Grid:
    values = as_floats(
        "Each result", array, "one of this package's results, a spectrum or an array"
    )
    if coords is None:
        coords = {f"axis{i}": np.arange(n) for i, n in enumerate(values.shape)}
    axes = {name: np.array(list(labels)) for name, labels in coords.items()}
    if not values.ndim or values.shape != tuple(map(len, axes.values())):
        raise ValueError(
            f"An array of shape {values.shape} needs coords with a value for each "
            "index of each axis."
        )
    return Grid(values, axes, "Value")
