"""Checks the data that an analysis used, in the bands that it used."""

import functools
from collections.abc import Mapping
from typing import Any, Literal

import numpy as np

from ..data import spans as sp
from ..data.history import in_bands, read_history
from ..data.recording import Recording
from ..dsp.prefiltering import measure_bandwidths
from ..utils.types import Array, Spans
from .bands import (
    density_of_events,
    join_bands,
    share_notched,
    share_of_density,
    share_of_lines,
)
from .context import find_own_beats, find_reference_beats, read_hints
from .findings import (
    Finding,
    describe_source,
    extent,
    heart_rate,
    likely_rates,
    make_finding,
)
from .flat import COMMON_CLIPPING, find_clipping, find_dropouts
from .heart_share import (
    BETA,
    apart_from_beats,
    beats_within,
    heartbeat_density,
    is_locked,
)
from .heartbeat import QRS_BAND
from .lines import FineSpectrum
from .notches import add_new, find_notches, restore_notches
from .separate import is_dominant, separate
from .series import Series
from .sources import Source
from .transients import find_transients
from .warning import warn_of_artifacts

Analysis = Literal["pac", "bursts", "power", "phase", "waveform"]

# An artefact matters from this share of a band's power. A line lowers the modulation
# index by about its share, while a heartbeat or a pop does harm sooner.
_SHARE_THAT_MATTERS = {
    "stimulation": 0.08,
    "line": 0.08,
    "ecg": 0.04,
    "transient": 0.02,
}
# One transient of this size spoils its window or epoch, however long the recording is.
_Z_THAT_ALWAYS_MATTERS = 50.0
# Clipping and dropouts matter from this share of the time.
_TIME_THAT_MATTERS = {"clipping": COMMON_CLIPPING, "dropout": 0.001}
# Notches matter if they take this much of one band, or of the bands on average.
_NOTCHED_SHARE, _MEAN_NOTCHED_SHARE = 0.3, 0.15
# Lines with this share of the fast activity hide transients, and must be subtracted first.
_SHARE_THAT_HIDES = 0.8
# The filters carry what lies this far outside the selection into it, in seconds.
_REACH_SECONDS = 0.1
# Heartbeats and transients are judged against this much of their surroundings.
_CONTEXT_SECONDS = 5.0


def check_used_data(
    recording: Recording,
    analysis: Analysis,
    bands: Mapping[str, Any],
    amp_bands: Mapping[str, Any] | None = None,
) -> list[Finding]:
    """Give one ArtifactWarning for all artefacts that matter, and return them.

    ``bands`` maps each channel to the pass bands, shape (n_bands, 2), from which a
    phase, a power or bursts were taken. ``amp_bands`` does the same for the fast
    activity whose amplitude was related to a phase. ``analysis`` says which way an
    artefact bends the result: "pac" also serves phase profiles, and "phase" serves
    spike locking, synchrony and coherence.

    Each finding has ch_name, kind, onset, duration, freq, size, unit, remedy and bands,
    the (low, high) ranges in Hz that it spoils.
    """
    restore_notches(recording)
    reference = functools.cache(lambda: find_reference_beats(recording.inst))
    described: list[tuple[Finding, str]] = []
    for name in recording.ch_names:
        groups = [_as_bands(given.get(name, ())) for given in (bands, amp_bands or {})]
        if any(map(len, groups)):
            check = _ChannelCheck(recording, name, groups, reference)
            described += check.run(notches_matter=analysis != "power")
    if described:
        warn_of_artifacts(described, analysis, recording.timeline.is_epochs)
    return [finding for finding, _ in described]


def _as_bands(given: Any) -> Array:
    bands = np.reshape(np.asarray(given, float), (-1, 2))
    return np.unique(bands[np.isfinite(bands).all(axis=1)], axis=0)


def _widen(spans: Spans, margin: float, within: Spans) -> Spans:
    return sp.intersect(
        within, sp.merge(spans + round(margin) * np.array([-1, 1]), gap=1)
    )


class _ChannelCheck:
    """Gathers one channel's findings, each with a phrase for the warning."""

    def __init__(
        self, recording: Recording, name: str, groups: list[Array], reference: Any
    ) -> None:
        self.recording, self.name, self.reference = recording, name, reference
        self.groups, self.bands = groups, np.vstack(groups)
        self.sfreq = recording.sfreq
        channel = recording.read(name)
        self.signal = channel.signal
        selected = sp.intersect(channel.stretches, recording.selected)
        self.used = _widen(selected, _REACH_SECONDS * self.sfreq, channel.stretches)
        self.context = _widen(
            selected, _CONTEXT_SECONDS * self.sfreq, channel.stretches
        )
        self.spectrum = FineSpectrum.of(self.signal, selected, self.sfreq)
        # The selection can be too short for a spectrum of its own.
        if self.spectrum is None:
            self.spectrum = FineSpectrum.of(self.signal, self.context, self.sfreq)
        self.found: list[tuple[Finding, str]] = []

    def run(self, notches_matter: bool) -> list[tuple[Finding, str]]:
        """Return the findings that matter."""
        if not len(self.used):
            return []
        in_context = np.where(
            sp.to_mask(self.context, len(self.signal)), self.signal, np.nan
        )
        flat = self._check_flat(in_context)
        if self.spectrum is None:
            return self.found
        if notches_matter:
            self._check_notches(self.spectrum)
        n_found, hints = len(self.found), read_hints(self.recording.inst)
        sources = hints.find_sources(self.spectrum)
        self._check_lines(self.spectrum, sources)
        signal, spans = self.signal, self.context
        if any(
            is_dominant(source, self.spectrum, _SHARE_THAT_HIDES) for source in sources
        ):
            if len(self.found) > n_found:
                # The lines must go in any case, and what they hide will show after that.
                if not self._lines_fill_qrs_band(self.spectrum, sources):
                    self._check_heartbeat(self.spectrum, signal)
                return self.found
            signal = separate(signal, spans, spans, self.sfreq, hints).rest
        beats = self._check_heartbeat(self.spectrum, signal)
        self._check_transients(self.spectrum, signal, beats, flat)
        return self.found

    def _add(
        self,
        kind: str,
        phrase: str,
        span: Any,
        size: float,
        bands: Array,
        freq: float = np.nan,
    ) -> None:
        timeline, spoiled = self.recording.timeline, join_bands(bands)
        finding = make_finding(
            timeline, self.name, kind, span, size, freq, bands=spoiled
        )
        self.found.append((finding, phrase))

    def _describe_worst(self, shares: Array) -> str:
        low, high = self.bands[shares.argmax()]
        return f"{min(shares.max(), 1):.0%} of the power at {low:.0f}-{high:.0f} Hz"

    def _check_lines(self, spectrum: FineSpectrum, sources: list[Source]) -> None:
        for source in sources:
            shares = share_of_lines(spectrum, self.bands, source.bins)
            matters = shares >= _SHARE_THAT_MATTERS[source.kind]
            if matters.any():
                name = describe_source(source, self.sfreq)
                self._add(
                    source.kind,
                    f"{name}, with up to {self._describe_worst(shares)}",
                    extent(self.used),
                    source.heights.max(),
                    self.bands[matters],
                    likely_rates(source, self.sfreq)[0],
                )

    @staticmethod
    def _lines_fill_qrs_band(spectrum: FineSpectrum, sources: list[Source]) -> bool:
        excess = spectrum.excess_of(np.concatenate([source.bins for source in sources]))
        inside = in_bands(spectrum.freqs, QRS_BAND)
        return bool(excess[inside].sum() > 0.9 * spectrum.power[inside].sum())

    def _check_notches(self, spectrum: FineSpectrum) -> None:
        recorded = np.reshape(read_history(self.recording.info)["notched"], (-1, 2))
        measured = find_notches(spectrum.freqs, spectrum.power)
        if len(measured):  # the ripples of a filter's stop band are no notches
            bandwidth = measure_bandwidths(self.recording)[self.name]
            measured = measured[in_bands(measured.mean(axis=1), bandwidth)]
        notches = add_new(recorded, [measured])
        if not len(notches):
            return
        for bands in filter(len, self.groups):
            shares = share_notched(bands, notches)
            if shares.max() > _NOTCHED_SHARE or shares.mean() > _MEAN_NOTCHED_SHARE:
                low, high = bands[shares.argmax()]
                phrase = f"notches that take up to {shares.max():.0%} of {low:.0f}-{high:.0f} Hz"
                spoiled = bands[shares > _MEAN_NOTCHED_SHARE]
                self._add(
                    "notch", phrase, extent(self.used), 100 * shares.max(), spoiled
                )
                return

    def _check_flat(self, in_context: Array) -> dict[str, Spans]:
        """Note clipping and short dropouts. Return those that did not matter by length."""
        clipped = sp.intersect(self.used, find_clipping(in_context, self.sfreq))
        dropouts = find_dropouts(in_context, self.sfreq)
        # Padding at the very end of a stretch lies within the filters' edges.
        is_inner = sp.locate(sp.shrink(self.context, 1), *dropouts.T) >= 0
        flat = {
            "clipping": clipped,
            "dropout": sp.intersect(self.used, dropouts[is_inner]),
        }
        for kind, spans in flat.items():
            if sp.total(spans) >= _TIME_THAT_MATTERS[kind] * sp.total(self.used):
                self._add_flat(kind, spans)
        return flat | {"padding": dropouts[~is_inner]}

    def _add_flat(self, kind: str, spans: Spans) -> None:
        share = sp.total(spans) / sp.total(self.used)
        seconds = sp.total(spans) / self.sfreq
        phrase = f"clipping in {100 * share:.2g}% of the samples"
        if kind == "dropout":
            phrase = f"short dropouts ({len(spans)}, of {seconds:.2g} s in all)"
        size = seconds if kind == "dropout" else 100 * share
        self._add(kind, phrase, extent(spans), size, self.bands)

    def _check_heartbeat(self, spectrum: FineSpectrum, signal: Array) -> Array:
        reference = self.reference()
        if reference and is_locked(signal, self.context, self.sfreq, reference[1]):
            beats = reference[1]
        else:
            beats = find_own_beats(self.recording, signal, self.context)
        if not len(beats_within(beats, self.used)):
            return beats
        density = heartbeat_density(
            signal, self.context, self.sfreq, beats, spectrum.freqs
        )
        shares = share_of_density(spectrum, self.bands, density)
        matters = shares >= _SHARE_THAT_MATTERS["ecg"]
        if matters.any():
            (in_beta,) = share_of_density(spectrum, np.array([BETA]), density)
            rate = heart_rate(beats, self.sfreq)
            self._add(
                "ecg",
                f"the heartbeat (ECG, {60 * rate:.0f} a minute), with up to "
                f"{self._describe_worst(shares)}",
                extent(self.used),
                100 * np.clip(in_beta, 0, 1),
                self.bands[matters],
                rate,
            )
        return beats

    def _check_transients(
        self,
        spectrum: FineSpectrum,
        signal: Array,
        beats: Array,
        flat: dict[str, Spans],
    ) -> None:
        spans, sizes = find_transients(signal, self.context, self.sfreq)
        is_new = apart_from_beats(spans, sizes, beats) & _meets(spans, self.used)
        for kind, marked in flat.items():
            # The edges of a dropout are steps, which give even a brief one weight.
            is_edge = _meets(spans, marked)
            known = [finding["kind"] for finding, _ in self.found]
            if (is_edge & is_new).any() and kind not in (*known, "padding"):
                self._add_flat(kind, marked)
            is_new &= ~is_edge
        spans, sizes = spans[is_new], sizes[is_new]
        if not len(spans):
            return
        joined = Series.of(signal, self.context, self.sfreq, self.sfreq).signal
        events = spans + round(_REACH_SECONDS * self.sfreq) * np.array([-1, 1])
        density = density_of_events(spectrum, joined, events, sp.total(self.used))
        shares = share_of_density(spectrum, self.bands, density)
        matters = shares >= _SHARE_THAT_MATTERS["transient"]
        if matters.any() or sizes.max() >= _Z_THAT_ALWAYS_MATTERS:
            self._add(
                "transient",
                f"transients such as pops or steps ({len(spans)}, up to z = {sizes.max():.0f})",
                extent(spans),
                sizes.max(),
                self.bands[matters] if matters.any() else self.bands,
            )


def _meets(spans: Spans, others: Spans) -> Array:
    """Mask the spans that share a sample with any of the others."""
    return np.diff(sp.count_before(others, spans))[:, 0] > 0
