"""Every kind of result as values on labelled axes."""

import dataclasses
from collections.abc import Mapping, Sequence
from typing import Any

import mne
import numpy as np

from .._core.data.picks import label_pair
from .._core.dsp.spectral import mean_power
from .._core.nulls.significance import nanmean
from .._core.utils.checks import as_floats, check_option
from .._core.utils.types import Array
from ..bursts import BurstCoupling
from ..pac import PACResult
from ..profiles import PhaseProfile
from ..spectra import Coherence
from ..spikes import SpikePhaseResult

#: Axes of names, along which cells are not neighbours.
NAMED = ("pair", "unit", "ch_name")
CIRCULAR = ("phase", "lag")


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


def stack(
    results: Sequence[Any],
    measure: str | None,
    coords: Mapping[str, Any] | None,
    against_zero: bool = False,
) -> Grid:
    """Put recordings of one kind on one grid, or say how they differ."""
    kinds = {"Spectrum" if _is_spectrum(r) else type(r).__name__ for r in results}
    if len(kinds) != 1:
        raise TypeError(
            f"The results must be of one kind, but there are {sorted(kinds) or 'none'}."
        )
    grids = [_as_grid(result, measure, coords, against_zero) for result in results]
    first = grids[0]
    for index, grid in enumerate(grids):
        if (grid.label, grid.events, list(grid.coords)) != (
            first.label,
            first.events,
            list(first.coords),
        ):
            raise ValueError(
                f"Result {index} has {grid.label} by {list(grid.coords)}, but the "
                f"first has {first.label} by {list(first.coords)}, or other events. "
                "Compute all with the same settings."
            )
        for name, own in grid.coords.items():
            if not _same_axis(name, own, first.coords[name], first.events is not None):
                fix = (
                    "Use pick() to keep the same ones, or one each."
                    if name in NAMED
                    else "Compute all on the same grid."
                )
                raise ValueError(
                    f"The grids differ in {name}: result {index} has "
                    f"{np.array2string(own, threshold=8)}, but the first has "
                    f"{np.array2string(first.coords[name], threshold=8)}. {fix}"
                )
    shared = dict(first.coords)
    for name in shared:
        if name in NAMED and any(
            (grid.coords[name] != shared[name]).any() for grid in grids
        ):
            shared[name] = np.array([""])
    if first.events is not None:
        shared["time"] = np.mean([grid.coords["time"] for grid in grids], axis=0)
    nulls = [grid.surrogates for grid in grids if grid.surrogates is not None]
    fewest = min((null.shape[-1] for null in nulls), default=0)
    surrogates = (
        np.array([null[..., :fewest] for null in nulls])
        if fewest and measure is not None
        else None
    )
    return Grid(
        np.array([grid.values for grid in grids]),
        shared,
        first.label,
        surrogates,
        first.events,
    )


def _same_axis(name: str, own: Array, first: Array, event_locked: bool) -> bool:
    if own.shape != first.shape:
        return False
    if name in NAMED:  # a single channel may have another name in each patient
        return len(own) == 1 or bool((own == first).all())
    return (event_locked and name == "time") or bool(np.allclose(own, first))


def _is_spectrum(result: Any) -> bool:
    return isinstance(
        result, mne.time_frequency.Spectrum | mne.time_frequency.EpochsSpectrum
    )


def _as_grid(
    result: Any,
    measure: str | None,
    coords: Mapping[str, Any] | None,
    against_zero: bool,
) -> Grid:
    """``measure="data"`` is each kind's own statistic: the one that it has surrogates of."""
    if isinstance(result, PACResult):
        return _pac_grid(result, measure or ("zscore" if against_zero else "data"))
    if isinstance(result, SpikePhaseResult):
        measure = "plv" if measure == "data" else measure or "ppc"
        axes = {
            "unit": np.array(result.units),
            "ch_name": np.array(result.ch_names),
            "freq": result.freqs,
        }
        if result.times is not None:
            axes["time"] = result.times
        label = {"zscore": "z-score", "power": "Power / median power"}.get(
            measure, measure.upper()
        )
        return Grid(
            result.get_data(measure=measure),
            axes,
            label,
            result.surrogates,
            result.event_points,
        )
    if isinstance(result, BurstCoupling):
        if against_zero and measure is None and result.kind == "synchrony":
            measure = "ppc_difference"  # the plain index is higher in bursts by chance
        measure = next(iter(result.measures)) if measure in (None, "data") else measure
        label = {
            "corrected": "Overlap above chance",
            "ppc_difference": "PPC in bursts less before",
            "psi_difference": "Synchrony in bursts less before",
        }.get(measure, measure)
        return Grid(result.get_data(measure), {"freq": result.freqs}, label)
    if _is_spectrum(result):
        check_option("measure", measure, (None, "data", "log_power"))
        power, axes = (
            mean_power(result),
            {"ch_name": np.array(result.ch_names), "freq": result.freqs},
        )
        if measure == "data":
            return Grid(power, axes, "Power")
        return Grid(np.log10(np.where(power > 0, power, np.nan)), axes, "Power (log10)")
    check_option("measure", measure, (None, "data"))
    if hasattr(result, "sem"):  # a participant's own grand average
        return Grid(result.mean, result.coords, result.label, None, result.events)
    if isinstance(result, PhaseProfile):
        return Grid(
            result.data,
            {"pair": _pairs(result), "phase": result.phases},
            "Activity (% change)",
            result.surrogates,
        )
    if isinstance(result, Coherence):
        axes = {"pair": _pairs(result), "freq": result.freqs}
        if against_zero and measure is None:
            return Grid(
                result.data - nanmean(result.surrogates, -1),
                axes,
                "Coherence above chance",
            )
        return Grid(result.data, axes, "Coherence", result.surrogates)
    values = as_floats(
        "Each result", result, "one of this package's results, a spectrum or an array"
    )
    axes = (
        {f"axis{i}": np.arange(n) for i, n in enumerate(values.shape)}
        if coords is None
        else {k: np.asarray(v) for k, v in coords.items()}
    )
    if not values.ndim or values.shape != tuple(map(len, axes.values())):
        raise ValueError(
            f"An array of shape {values.shape} needs coords with a value for each "
            "index of each axis."
        )
    return Grid(values, axes, "Value")


def _pairs(result: Any) -> Array:
    return np.array([label_pair(pair) for pair in result.pairs])


def _pac_grid(result: PACResult, measure: str) -> Grid:
    check_option("measure", measure, ("data", "zscore"))
    if result.epochs is not None:
        raise ValueError(
            "Results with separate epochs cannot be grouped. Compute them with "
            "average=True."
        )
    if measure == "zscore" and not result.surrogates.size:
        raise ValueError(
            "PAC is above 0 even by chance, so this needs z-scores. Compute it with "
            "surrogates."
        )
    axes = {
        "pair": _pairs(result),
        "phase_freq": result.phase_freqs,
        "amp_freq": result.amp_freqs,
    }
    if result.times is not None:
        axes["time"] = result.times
    label = result._quantity()
    return Grid(
        getattr(result, measure),
        axes,
        label if measure == "data" else f"{label}, z-score",
        result.surrogates,
    )
