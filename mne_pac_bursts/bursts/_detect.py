"""``detect_bursts``: from an MNE object to a BurstSet."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from .._core.data import spans as sp
from .._core.data.picks import check_channel, check_instance, pick_names
from .._core.data.recording import Recording, find_dropouts
from .._core.data.timeline import select_during
from .._core.dsp.filter_design import (
    check_filter_params,
    check_fits_recording,
    warn_of_overshoot,
)
from .._core.results.result import record_params
from .._core.utils.checks import (
    check_band,
    check_freqs,
    check_number,
    check_option,
    quote,
)
from .._core.utils.docstrings import fill_doc
from .._core.utils.messages import progress
from .._core.utils.resources import analysis_context, count_workers, thread_map
from .._core.utils.types import (
    Array,
    Band,
    During,
    FilterParams,
    Instance,
    Numbers,
    Picks,
    Spans,
    Verbose,
)
from ._background import ChannelSpectrum
from ._decompose import Component, Decomposition, Transform
from ._envelope import Columns, extract_bursts
from ._set import BurstSet
from ._thresholds import FLAT_ENVELOPE, Rule

_DEFAULT_FREQS = np.arange(10.0, 36.0)
_NO_PEAK = "The spectrum has no peak in peak_band, so no bursts were looked for."
_DROPOUTS = (
    "The signal stays constant for a while, which counts as time without bursts and "
    "lowers the threshold. If these are dropouts, mark them BAD."
)
_NO_TIME = (
    "At some frequencies no valid time is left for the bursts or their threshold, so "
    "rate and occupancy are NaN."
)


@fill_doc
def detect_bursts(
    inst: Instance,
    freqs: Numbers | Literal["peak"] | None = None,
    *,
    band: Band | None = None,
    method: Literal["percentile", "dual", "absolute", "background"] = "percentile",
    percentile: float = 75.0,
    threshold: float | Band | BurstSet | None = None,
    baseline: During = None,
    min_cycles: float = 2.0,
    min_duration: float | None = None,
    n_cycles: float = 10.0,
    smoothing: float | None = None,
    peak_band: Band = (13.0, 35.0),
    picks: Picks = None,
    tmin: float | None = None,
    tmax: float | None = None,
    during: During = None,
    filter_params: FilterParams = None,
    reject_by_annotation: bool = True,
    n_jobs: int | None = None,
    verbose: Verbose = None,
) -> BurstSet:
    """Detect bursts: the times at which a rhythm's amplitude exceeds a threshold.

    Parameters
    ----------
    %(inst)s
    freqs : array-like | "peak" | None
        The frequencies of Morlet wavelets in Hz, by default 10 to 35 in steps of 1.
        ``"peak"`` uses each channel's own spectral peak.
    band : tuple of float | None
        Instead of wavelets, filter this band in Hz and take its Hilbert envelope.
    method : "percentile" | "dual" | "absolute" | "background"
        How each channel and frequency gets its threshold; see ``threshold``.
    percentile : float
        The threshold as a percentile of the envelope.
    threshold : float | tuple of float | BurstSet | None
        For ``"dual"``, two multiples of the envelope's median, by default ``(1, 2)``:
        a burst stays above the first and reaches the second. For ``"background"``, a
        multiple, by default 2, of the mean envelope of the fitted 1/f background.
        Otherwise a number is an absolute threshold in volts. A BurstSet lends its
        thresholds, and by default its frequencies, to the channels of the same name.
    baseline : str | list of str | array-like | None
        The time from which thresholds and peaks are estimated, given like ``during``.
        The default is the time that is analysed.
    min_cycles : float
        The shortest burst, in cycles of the frequency or of the band's centre.
    min_duration : float | None
        The shortest burst in seconds, instead of ``min_cycles``.
    n_cycles : float
        The width of the wavelets.
    smoothing : float | None
        The length of the envelope's moving average in seconds. The default is 0.2 for
        wavelets and 0 for ``band``.
    peak_band : tuple of float
        Where ``freqs="peak"`` looks, in Hz.
    %(common)s

    Returns
    -------
    bursts : BurstSet
        The bursts. Wavelets work at a rate lowered to 200 Hz or a little more, which
        resolves onsets to 5 ms.

    Notes
    -----
    A percentile fixes occupancy by construction. To compare conditions, share one
    threshold between them through ``threshold`` or ``baseline``.

    References
    ----------
    Tinkhauser et al. (2018). Neurobiol Dis 117:217.
    """
    params = record_params(locals())
    check_instance(inst)
    n_workers = count_workers(n_jobs)
    lender = threshold if isinstance(threshold, BurstSet) else None
    inherits = lender is not None and freqs is None and band is None
    if lender is not None and inherits:
        band = lender.params["band"]
    rule = Rule.parse(method, percentile, threshold if lender is None else None)
    if baseline is not None and (lender is not None or rule.method == "absolute"):
        raise ValueError(
            "baseline has no effect on a threshold that is given. Drop one."
        )
    transform = make_transform(n_cycles, smoothing, band, filter_params)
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
        peak_band = check_band("peak_band", peak_band)
        wanted = _resolve_freqs(freqs, transform, names, lender if inherits else None)
        top = peak_band[1] if np.isnan(wanted).all() else float(np.nanmax(wanted))
        check_transform(recording, transform, top)
        detector = _Detector(
            recording=recording,
            transform=transform,
            rule=rule,
            lender=lender,
            baseline=recording.selected
            if baseline is None
            else select_during(
                recording.timeline, recording.marks, baseline, "baseline"
            ),
            min_cycles=check_number("min_cycles", min_cycles, 0),
            min_duration=None
            if min_duration is None
            else check_number("min_duration", min_duration, 0),
            peak_band=peak_band,
            top=top,
        )
        if lender is not None:
            _check_lender(lender, transform, names, wanted)
        by_channel = thread_map(
            lambda job: detector.run(*job), zip(names, wanted, strict=True), n_workers
        )
        tracks = list(progress(by_channel, "Bursts", len(names)))
        recording.problems.report()
    resolved = {
        "method": rule.method,
        "band": transform.band,
        "smoothing": transform.smoothing,
    }
    if lender is not None:
        resolved |= {name: lender.params[name] for name in ("method", "percentile")}
    return _assemble(recording, tracks, params | resolved)


def make_transform(
    n_cycles: float,
    smoothing: float | None,
    band: Band | None,
    filter_params: FilterParams,
) -> Transform:
    """Check how the envelope is to be made."""
    check_filter_params(filter_params)
    if band is None and filter_params is not None:
        raise ValueError("filter_params applies to band= only: wavelets have n_cycles.")
    if smoothing is None:
        smoothing = 0.2 if band is None else 0.0
    return Transform(
        check_number("n_cycles", n_cycles, 2),
        check_number("smoothing", smoothing, 0),
        None if band is None else check_band("band", band),
        filter_params,
    )


def check_transform(recording: Recording, transform: Transform, top: float) -> None:
    """Raise unless the recording is fast and long enough for the highest frequency."""
    if transform.band is None:
        check_fits_recording("freqs", top, recording.info)
    else:
        check_fits_recording("band", transform.band[1], recording.info)
    kernel = transform.kernel(recording.sfreq, top)
    warn_of_overshoot([kernel.filter])
    groups = [[name] for name in recording.ch_names]
    recording.require(
        groups, kernel.edge, round(2 * recording.sfreq / top), f"bursts at {top:g} Hz"
    )


def _resolve_freqs(
    freqs: Any, transform: Transform, names: list[str], lender: BurstSet | None
) -> Array:
    """Return each channel's frequencies; NaN stands for its peak."""
    if lender is not None:
        rows = [
            lender.ch_names.index(check_channel(name, lender.ch_names))
            for name in names
        ]
        return lender.channel_freqs[rows]
    if transform.band is not None:
        if freqs is not None:
            raise ValueError("Give freqs or band, not both.")
        return np.full((len(names), 1), np.mean(transform.band))
    if isinstance(freqs, str):
        check_option("freqs", freqs, ["peak"])
        return np.full((len(names), 1), np.nan)
    return np.tile(
        check_freqs("freqs", _DEFAULT_FREQS if freqs is None else freqs),
        (len(names), 1),
    )


def _check_lender(
    lender: BurstSet, transform: Transform, names: list[str], freqs: Array
) -> None:
    theirs = lender._transform()
    if theirs != transform:
        raise ValueError(
            f"The BurstSet given as threshold has the envelope of {theirs}, not of "
            f"{transform}. Its thresholds hold only with the same settings."
        )
    for name, wanted in zip(names, freqs, strict=True):
        known = lender.channel_freqs[
            lender.ch_names.index(check_channel(name, lender.ch_names))
        ]
        if not np.isin(wanted, known).all() and not np.isnan(known).all():
            raise ValueError(
                f"The BurstSet given as threshold has {name!r} at "
                f"{quote(known.tolist())} Hz only. Leave freqs out to use those."
            )


@dataclass(frozen=True)
class _Track:
    """The outcome for one channel at one frequency."""

    freq: float
    passband: Band
    thresholds: Array
    valid: Spans
    columns: Columns


@dataclass(frozen=True)
class _Detector:
    recording: Recording
    transform: Transform
    rule: Rule
    lender: BurstSet | None
    baseline: Spans
    min_cycles: float
    min_duration: float | None
    peak_band: Band
    top: float

    def run(self, name: str, freqs: Array) -> list[_Track]:
        decomposition = Decomposition(self.recording, name, self.transform)
        spectrum = functools.cache(
            lambda: ChannelSpectrum(decomposition, self.baseline, self.top)
        )
        has_signal = len(decomposition.channel.stretches) > 0
        if self.lender is None and self.rule.method != "absolute":
            channel = decomposition.channel
            dropouts = find_dropouts(channel.signal, self.recording.sfreq)
            if len(
                sp.intersect(sp.intersect(dropouts, channel.stretches), self.baseline)
            ):
                self.recording.problems.add(_DROPOUTS, name)
        tracks = []
        for freq in freqs.tolist():
            if np.isnan(freq) and self.lender is None:
                freq = spectrum().peak(self.peak_band)
            component = decomposition.at(self.top if np.isnan(freq) else freq)
            valid, _ = component.within(self.recording.selected)
            thresholds, problem = self._thresholds(name, freq, component, spectrum)
            if problem in (_NO_PEAK, _NO_TIME):
                valid = valid[:0]
            if has_signal and (problem or not len(valid)):
                self.recording.problems.add(problem or _NO_TIME, name)
            shortest = (
                self.min_cycles / freq
                if self.min_duration is None
                else self.min_duration
            )
            columns = extract_bursts(
                component.envelope, component.grid, valid, thresholds, shortest
            )
            passband = (
                (np.nan, np.nan) if np.isnan(freq) else component.kernel.filter.passband
            )
            tracks.append(_Track(freq, passband, thresholds, valid, columns))
        return tracks

    def _thresholds(
        self, name: str, freq: float, component: Component, spectrum: Any
    ) -> tuple[Array, str | None]:
        """Return both thresholds, and the reason if there are none."""
        if np.isnan(freq):
            return np.full(2, np.nan), _NO_PEAK
        if self.lender is not None:
            row = self.lender.ch_names.index(name)
            at = row, np.abs(self.lender.channel_freqs[row] - freq).argmin()
            thresholds = np.array(
                [self.lender.thresholds[at], self.lender.peak_thresholds[at]]
            )
            return thresholds, _NO_TIME if np.isnan(thresholds).any() else None
        values = component.values(self.baseline)
        is_background = self.rule.method == "background"
        level = (
            spectrum().background_amplitude(component.kernel)
            if is_background
            else np.nan
        )
        thresholds = self.rule.apply(values, level)
        if not np.isnan(thresholds).any():
            return thresholds, None
        return (
            thresholds,
            FLAT_ENVELOPE if values.size and not is_background else _NO_TIME,
        )


def _assemble(
    recording: Recording, tracks: Sequence[Sequence[_Track]], params: dict[str, Any]
) -> BurstSet:
    def gather(attribute: str) -> Array:
        return np.array(
            [[getattr(track, attribute) for track in row] for row in tracks]
        )

    flat = [track for row in tracks for track in row]
    indices = np.array(list(np.ndindex(len(tracks), len(tracks[0]))))

    def join(parts: list[Columns]) -> Columns:
        owners = np.repeat(indices, [len(part["start"]) for part in parts], axis=0)
        columns = {
            name: np.concatenate([part[name] for part in parts]) for name in parts[0]
        }
        return {"ch_index": owners[:, 0], "freq_index": owners[:, 1], **columns}

    return BurstSet(
        info=recording.info,
        params=params,
        table=join([track.columns for track in flat]),
        valid=join([{"start": t.valid[:, 0], "stop": t.valid[:, 1]} for t in flat]),
        channel_freqs=gather("freq"),
        passbands=gather("passband"),
        thresholds=gather("thresholds")[..., 0],
        peak_thresholds=gather("thresholds")[..., 1],
        first_sample=recording.timeline.first_sample,
        n_times=recording.timeline.n_times,
        epochs=recording.epoch_numbers,
    )
