"""``compute_spike_phase``: from an MNE object and spikes to a result."""

from __future__ import annotations

import functools
from collections.abc import Sequence
from typing import Any

import numpy as np

from .._core.data.picks import check_instance, pick_names
from .._core.data.recording import Recording
from .._core.data.segments import make_layout
from .._core.nulls.significance import rank_pvalues
from .._core.results.result import record_params
from .._core.utils.checks import check_count, check_range
from .._core.utils.docstrings import fill_doc
from .._core.utils.messages import logger
from .._core.utils.resources import analysis_context, count_workers
from .._core.utils.types import (
    Band,
    Bands,
    During,
    FilterParams,
    Instance,
    Picks,
    Seed,
    Verbose,
)
from ._bands import check_field, design_bands
from ._collect import Measurer, check_result_fits, measure_all
from ._engine import measure_overall
from ._locked import EventLocked
from ._result import SpikePhaseResult
from ._trains import resolve_spikes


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
    check_artifacts: bool = True,
    picks: Picks = None,
    tmin: float | None = None,
    tmax: float | None = None,
    during: During = None,
    filter_params: FilterParams = None,
    reject_by_annotation: bool = True,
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
    %(check_artifacts)s
    %(common)s

    Returns
    -------
    result : SpikePhaseResult
        The locking by unit, channel and band.

    See Also
    --------
    read_spikes : Reads the output of a spike sorter.
    mne_pac_bursts.spikes.phase_locking : The measures, from phases that you have.
    mne_pac_bursts.spikes.compute_firing : Rates and bursts on the same time axis.

    References
    ----------
    Fischer et al. (2020). eLife 9:e51956.

    Vinck, Battaglia, Womelsdorf and Pennartz (2012). J Comput Neurosci 33:53.

    Examples
    --------
    A simulated unit that locks to a 70 Hz rhythm around the onset of movements:

    >>> import mne_pac_bursts
    >>> raw, units, trials = mne_pac_bursts.simulate_spike_task(10, rng=0)
    >>> contra = trials[trials["condition"] == "contra"]
    >>> locking = raw.compute_spike_phase(
    ...     units, (60, 80), trials=contra, events="onset", window=(-0.1, 0.4), rng=0
    ... )
    >>> locking.dims
    ('unit', 'channel', 'band')
    >>> print(locking.get_significant().any())
    True
    """
    params = record_params(
        {k: v for k, v in locals().items() if k not in ("spikes", "trials")}
    )
    check_instance(inst)
    check_count("n_surrogates", n_surrogates)
    if trials is None and (events is not None or window is not None):
        raise ValueError("events and window need trials. To select times, use during.")
    bridge = None if interpolate is None else check_range("interpolate", interpolate)
    n_workers = count_workers(n_jobs)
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
        trains = resolve_spikes(spikes, inst, recording)
        check_result_fits((len(trains), len(names)), n_surrogates)
        edges, filters = design_bands(recording, bands, filter_params)
        pairs = [(name, name) for name in names]
        recording.require(pairs, min(f.edge for f in filters if f), 2, "these bands")
        if trials is None:
            locked = None
            layout = make_layout(recording, pairs, None, True, n_surrogates, rng)
            measurer: Measurer = functools.partial(measure_overall, layout, trains)
            params["null"] = layout.null
        else:
            grid = (n_points, post, target_window, min_spikes)
            locked = EventLocked(
                inst, recording, trains, trials, events, window, grid, n_surrogates, rng
            )
            measurer = locked.measurer
            params |= {"null": "trials", **locked.params}
        n_times = locked.centres.shape[1] if locked else 1
        arrays: dict[str, Any] = measure_all(
            recording,
            trains,
            filters,
            measurer,
            bridge,
            n_times,
            n_surrogates,
            n_workers,
        )
        recording.problems.report()

        seconds = [
            [recording.seconds([name], f.edge) if f else 0.0 for f in filters]
            for name in names
        ]
        passbands = np.array([f.passband if f else (np.nan, np.nan) for f in filters])
        # By channel and band
        measured: Any = np.isfinite(arrays["plv"]).any(axis=(0, -1))
        findings = check_field(
            recording,
            zip(names, (passbands[mask] for mask in measured), strict=True),
            check_artifacts,
            locked.spans if locked else None,
        )

        mapped = locked if window is None else None
        if not mapped:
            arrays = {name: array[:, :, :, 0] for name, array in arrays.items()}
        n_dropped = None
        if not locked:
            n_given = np.array([train.n_given for train in trains.values()])
            n_dropped = n_given[:, None, None] - arrays["n_spikes"]
            if n_dropped.any():
                logger.info(
                    f"Up to {n_dropped.max()} spikes of a unit lie outside the usable "
                    "data; see n_dropped."
                )
    power = arrays.pop("power")
    surrogates = np.moveaxis(arrays["surrogates"], -1, 0)
    return SpikePhaseResult(
        info=recording.info,
        params=params,
        findings=findings,
        power=power if locked else None,
        **arrays,
        pvalue=rank_pvalues(np.concatenate([arrays["plv"][None], surrogates])),
        n_dropped=n_dropped,
        dims=("unit", "channel", "band", *(["time"] if mapped else [])),
        units=list(trains),
        bands=edges,
        passbands=passbands,
        times=mapped.times if mapped else None,
        event_points=mapped.event_points if mapped else None,
        window_widths=mapped.widths if mapped else None,
        duration=np.array(seconds),
    )
