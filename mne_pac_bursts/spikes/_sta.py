"""The spike-triggered average."""

from typing import Any

import mne
import numpy as np

from .._core.artifacts.check import check_used_data
from .._core.data import spans as sp
from .._core.data.picks import check_instance, pick_names
from .._core.data.recording import Recording
from .._core.dsp.filter_bank import filter_whole
from .._core.nulls.significance import divide
from .._core.utils.checks import check_band, check_range
from .._core.utils.docstrings import fill_doc
from .._core.utils.types import Band, During, FilterParams, Instance, Picks
from ._compute import design_bands
from ._trains import resolve_spikes


@fill_doc
def compute_spike_triggered_average(
    inst: Instance,
    spikes: Any,
    window: Band = (-0.1, 0.1),
    *,
    band: Band | None = None,
    picks: Picks = None,
    tmin: float | None = None,
    tmax: float | None = None,
    during: During = None,
    filter_params: FilterParams = None,
    reject_by_annotation: bool = True,
    check_artifacts: bool = True,
) -> dict[str, mne.EvokedArray]:
    """Average the field around the spikes whose whole window lies in good data.

    Parameters
    ----------
    %(inst)s
    %(spikes)s
    window : tuple of float
        Seconds from the sample nearest to each spike.
    band : tuple of float | None
        Band-pass the field first, in Hz.
    %(picks)s
    %(selection)s
    %(filter_params)s
    %(reject_by_annotation)s
    %(check_artifacts)s

    Returns
    -------
    averages : dict of mne.EvokedArray
        By unit. ``nave`` is the least number of spikes in any channel.
    """
    check_instance(inst)
    names = pick_names(inst.info, picks)
    recording = Recording(
        inst,
        names,
        tmin=tmin,
        tmax=tmax,
        during=during,
        reject_by_annotation=reject_by_annotation,
    )
    first, last = (
        round(time * recording.sfreq) for time in check_range("window", window)
    )
    filt = (
        None
        if band is None
        else design_bands(inst.info, check_band("band", band), filter_params)[1][0]
    )
    trains = resolve_spikes(spikes, inst, recording)
    sums, counts = (
        np.zeros((len(trains), len(names), last - first + 1)),
        np.zeros((len(trains), len(names)), int),
    )
    for column, name in enumerate(names):
        channel = recording.read(name)
        signal = (
            filter_whole(channel.signal, channel.stretches, filt)
            if filt
            else channel.signal
        )
        clean = sp.shrink(channel.stretches, filt.edge if filt else 0)
        for row, (unit, train) in enumerate(trains.items()):
            samples = np.round(train.within(recording.selected)).astype(np.int64)
            samples = samples[
                sp.locate(clean, samples + first, samples + last + 1) >= 0
            ]
            sums[row, column] = [
                signal[samples + lag].sum() for lag in range(first, last + 1)
            ]
            counts[row, column] = len(samples)
            if not len(samples):
                recording.problems.add(
                    "No spike has its whole window in good data, which gives NaN.", unit
                )
    recording.problems.report()
    if check_artifacts:
        passband = filt.passband if filt else (0.0, recording.sfreq / 2)
        used = [names[column] for column in np.flatnonzero(counts.any(axis=0))]
        check_used_data(recording, "phase", dict.fromkeys(used, np.array([passband])))
    return {
        unit: mne.EvokedArray(
            average,
            recording.info,
            first / recording.sfreq,
            unit,
            int(own.min()),
            verbose="error",
        )
        for unit, average, own in zip(
            trains, divide(sums, counts[..., None]), counts, strict=True
        )
    }
