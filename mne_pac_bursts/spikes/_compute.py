"""``compute_spike_phase``: from an MNE object and spikes to a result."""

import functools
import math
from collections.abc import Callable, Sequence
from typing import Any

import mne
import numpy as np

from .._core.artifacts.check import check_used_data
from .._core.data.pair import SignalPair, bands_by_channel
from .._core.data.picks import check_instance, pick_names
from .._core.data.recording import Recording
from .._core.data.segments import Layout, make_layout
from .._core.dsp.filter_design import (
    Filter,
    check_filter_params,
    check_fits_recording,
    design_filter,
    fits_recording,
    warn_of_overshoot,
)
from .._core.nulls.significance import rank_pvalues
from .._core.results.result import record_params
from .._core.utils.checks import check_bands, check_count, check_range
from .._core.utils.docstrings import fill_doc
from .._core.utils.messages import logger, progress, warn
from .._core.utils.resources import (
    analysis_context,
    check_fits_in_memory,
    count_workers,
    thread_map,
)
from .._core.utils.types import (
    Array,
    Band,
    Bands,
    During,
    FilterParams,
    Instance,
    Picks,
    Seed,
    Verbose,
)
from ._engine import N_HISTOGRAM_BINS, Overall
from ._field import Field, bridge_spikes
from ._locked import EventLocked
from ._result import SpikePhaseResult
from ._trains import Train, resolve_spikes

_DEFAULT_BANDS = np.array(
    [
        (5, 8),
        (8, 12),
        (12, 20),
        (20, 30),
        *((c - 10, c + 10) for c in range(40, 151, 10)),
    ],
    float,
)
_MEASURES = (
    "plv",
    "ppc",
    "ppc1",
    "ppc2",
    "preferred_phase",
    "rayleigh_pvalue",
    "zscore",
    "power",
)
_NO_SPIKES = (
    "Fewer than two spikes lie in good data that the filter does not spoil, which "
    "gives NaN."
)

#: From a channel and its field in one band, to a function that measures a unit.
Measurer = Callable[[SignalPair, Field, Filter], Callable[[str], dict[str, Any]]]


@fill_doc
def compute_spike_phase(
    inst: Instance,
    spikes: Any,
    bands: Bands | None = None,
    *,
    trials: Any = None,
    events: str | Sequence[str] | None = None,
    window: Band | None = None,
    n_points: int = 8,
    post: float = 0.4,
    target_window: float = 0.3,
    min_spikes: int = 50,
    interpolate: Band | None = None,
    n_surrogates: int = 200,
    rng: Seed = None,
    picks: Picks = None,
    tmin: float | None = None,
    tmax: float | None = None,
    during: During = None,
    filter_params: FilterParams = None,
    reject_by_annotation: bool = True,
    check_artifacts: bool = True,
    n_jobs: int | None = None,
    verbose: Verbose = None,
) -> SpikePhaseResult:
    """Compute how strongly spikes lock to the phase of a field.

    Parameters
    ----------
    %(inst)s
    %(spikes)s
    bands : tuple | list of tuple | None
        ``(low, high)`` in Hz, or several. The default is 5-8, 8-12, 12-20 and 20-30 Hz,
        then bands of 20 Hz at 40, 50, ... 150 Hz, as far as the recording allows.
    %(trials)s
    window : tuple of float | None
        With ``trials`` of one event, use the spikes from ``start`` to ``stop`` seconds
        around it. Without ``window``, trials give an event-locked map with a time axis.
    %(trial_grid)s
    interpolate : tuple of float | None
        Before filtering, replace the field by a straight line over these seconds around
        each spike, such as ``(-0.002, 0.008)``. Use it when the unit was recorded by the
        same electrode, as its waveform gives false locking.
    n_surrogates : int
        The number of surrogates: permutations of which trial's spikes meet which trial's
        field for ``trials`` or Epochs, and otherwise evenly spaced circular shifts.
    rng : int | numpy.random.Generator | None
        The seed for the permutations.
    %(common)s
    %(check_artifacts)s

    Returns
    -------
    result : SpikePhaseResult
        The locking by unit, channel and band.

    References
    ----------
    Fischer et al. (2020). eLife 9:e51956.

    Vinck, Battaglia, Womelsdorf and Pennartz (2012). J Comput Neurosci 33:53.
    """
    params = record_params(
        {k: v for k, v in locals().items() if k not in ("spikes", "trials")}
    )
    check_instance(inst)
    check_count("n_surrogates", n_surrogates)
    if trials is None and (events is not None or window is not None):
        raise ValueError("events and window need trials. To select times, use during.")
    bridge = None if interpolate is None else check_range("interpolate", interpolate)
    with analysis_context(verbose):
        names = pick_names(inst.info, picks)
        recording = Recording(
            inst,
            names,
            tmin=tmin,
            tmax=tmax,
            during=during,
            reject_by_annotation=reject_by_annotation,
        )
        edges, filters = design_bands(inst.info, bands, filter_params)
        recording.require(
            [[name] for name in names],
            min(f.edge for f in filters if f),
            2,
            "these bands",
        )
        trains = resolve_spikes(spikes, inst, recording)
        locked = None
        if trials is not None:
            grid = (n_points, post, target_window, min_spikes)
            locked = EventLocked(
                inst, recording, trains, trials, events, window, grid, n_surrogates, rng
            )
            measurer: Measurer = locked.measurer
            params |= {"null": "trials", **locked.params}
        else:
            layout = make_layout(
                recording,
                [(name, name) for name in names],
                None,
                True,
                n_surrogates,
                rng,
            )
            measurer = functools.partial(_overall, layout, trains)
            params["null"] = layout.null
        shape = (
            len(trains),
            len(names),
            len(filters),
            locked.centres.shape[1] if locked else 1,
        )
        arrays = _measure_all(
            recording,
            trains,
            filters,
            measurer,
            bridge,
            shape,
            n_surrogates,
            count_workers(n_jobs),
        )
        recording.problems.report()
        passbands = np.array(
            [filt.passband if filt else (np.nan, np.nan) for filt in filters]
        )
        findings = None
        if check_artifacts:
            measured = np.isfinite(arrays["plv"]).any(axis=(0, -1))
            used = zip(names, (passbands[mask] for mask in measured), strict=True)
            findings = check_used_data(recording, "phase", bands_by_channel(used))
        is_map = locked is not None and window is None
        if not is_map:
            arrays = {name: array[:, :, :, 0] for name, array in arrays.items()}
        n_dropped = None
        if locked is None:
            n_dropped = (
                np.array([train.n_given for train in trains.values()])[:, None, None]
                - arrays["n_spikes"]
            )
        if n_dropped is not None and n_dropped.any():
            logger.info(
                f"Up to {n_dropped.max()} spikes of a unit lie outside the usable "
                "data; see n_dropped."
            )
    power = arrays.pop("power")
    values = np.concatenate(
        [arrays["plv"][None], np.moveaxis(arrays["surrogates"], -1, 0)]
    )
    return SpikePhaseResult(
        info=recording.info,
        params=params,
        findings=findings,
        power=power if locked else None,
        **arrays,
        pvalue=rank_pvalues(values),
        n_dropped=n_dropped,
        dims=("unit", "channel", "band", "time")[: 3 + is_map],
        units=list(trains),
        bands=edges,
        passbands=passbands,
        times=locked.times if locked and is_map else None,
        event_points=locked.event_points if locked and is_map else None,
        window_widths=locked.widths if locked and is_map else None,
        duration=np.array(
            [
                [recording.seconds([name], f.edge) if f else 0.0 for f in filters]
                for name in names
            ]
        ),
    )


def design_bands(
    info: mne.Info, bands: Bands | None, params: FilterParams
) -> tuple[Array, list[Filter | None]]:
    """Return the bands, with a filter for each that the recording can hold."""
    check_filter_params(params)
    edges = _DEFAULT_BANDS if bands is None else check_bands("bands", bands)
    check_fits_recording("bands", edges[:, 1].min(), info)
    fits = fits_recording(edges[:, 1], info)
    if bands is None:
        edges, fits = edges[fits], fits[fits]
    elif not fits.all():
        warn(
            f"The bands that end above {edges[fits].max():g} Hz are past Nyquist or "
            "the low-pass, and NaN."
        )
    filters = [
        design_filter(info["sfreq"], low, high, params) if ok else None
        for (low, high), ok in zip(edges, fits, strict=True)
    ]
    warn_of_overshoot(filt for filt in filters if filt)
    return edges, filters


def _overall(
    layout: Layout,
    trains: dict[str, Train],
    pair: SignalPair,
    field: Field,
    filt: Filter,
) -> Callable[[str], dict[str, Any]]:
    (segment,) = layout.segments(pair.spans)
    if layout.null == "shifts" and layout.n_surrogates:
        pair.check_not_periodic(lambda at: np.angle(field.analytic[at]), filt)
    overall = Overall(pair, segment, field, layout.n_surrogates)
    return lambda unit: overall(trains[unit].within(field.usable))


def _measure_all(
    recording: Recording,
    trains: dict[str, Train],
    filters: list[Filter | None],
    measurer: Measurer,
    bridge: Band | None,
    shape: tuple[int, int, int, int],
    n_surrogates: int,
    n_workers: int,
) -> dict[str, Array]:
    check_fits_in_memory(
        math.prod(shape) * (17.0 * n_surrogates + 4 * N_HISTOGRAM_BINS),
        "Use fewer units, channels or surrogates.",
    )
    arrays = {name: np.full(shape, np.nan) for name in _MEASURES}
    arrays["surrogates"] = np.full((*shape, n_surrogates), np.nan)
    arrays["n_spikes"], arrays["histogram"] = (
        np.zeros(shape, int),
        np.zeros((*shape, N_HISTOGRAM_BINS), np.int32),
    )
    units = list(trains)

    def run(
        band: int, channel: int, pair: SignalPair, signal: Array, group: list[str]
    ) -> None:
        if filt := filters[band]:
            measure = measurer(
                pair,
                Field.filter(signal, pair.stretches, recording.selected, filt),
                filt,
            )
            for unit in group:
                found = measure(unit)
                for name, value in found.items():
                    arrays[name][units.index(unit), channel, band] = value
                if np.min(found["n_spikes"]) < 2:
                    recording.problems.add(_NO_SPIKES, unit)

    for channel, name in enumerate(progress(recording.ch_names, "Spike phase")):
        pair = SignalPair.read(recording, (name, name))
        if not len(pair.spans) or pair.is_flat():
            continue
        for group in [units] if bridge is None else [[unit] for unit in units]:
            signal = pair.phase_signal
            if bridge is not None:
                signal = bridge_spikes(
                    signal,
                    pair.stretches,
                    trains[group[0]].within(pair.stretches),
                    bridge,
                    recording.sfreq,
                )
            task = functools.partial(
                run, channel=channel, pair=pair, signal=signal, group=group
            )
            list(thread_map(task, range(len(filters)), n_workers))
    return arrays
