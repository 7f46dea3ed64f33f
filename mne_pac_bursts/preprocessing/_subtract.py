"""Subtracts stimulation and line noise from a Raw, in place."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any

import mne
import numpy as np

from .._core.artifacts.context import read_hints
from .._core.artifacts.damage import Damage
from .._core.artifacts.findings import likely_rates
from .._core.artifacts.separate import Hints, separate
from .._core.data.history import record_step
from .._core.data.recording import Recording
from .._core.results.result import count
from .._core.utils.checks import check_freqs, check_positive, quote
from .._core.utils.messages import ArtifactWarning, logger, progress, warn
from .._core.utils.types import Instance
from ._pieces import find_pieces

_NAMES = {"stimulation": "The stimulation artefact", "line": "Line noise"}
# What is left of a line is worth a warning from this height, in dB.
_HEIGHT_OF_A_REMNANT = 20.0
# Rates that differ by less than this share are those of one source.
_SAME_SOURCE = 0.005


def resolve_hints(inst: Instance, stim_freq: Any, line_freq: Any) -> Hints:
    """Check the user's frequencies; "auto" and None take the recording's own."""
    for name, value in (("stim_freq", stim_freq), ("line_freq", line_freq)):
        if isinstance(value, str) and value != "auto":
            raise ValueError(
                f"{name} must be a frequency in Hz or 'auto', not {value!r}."
            )
    rates: list[float] = []
    if stim_freq is not None and not isinstance(stim_freq, str):
        rates = check_freqs("stim_freq", np.unique(stim_freq)).tolist()
    hints = read_hints(inst, rates)
    if line_freq is None or isinstance(line_freq, str):
        return hints
    return replace(hints, line_freq=check_positive("line_freq", line_freq))


def subtract_periodic(
    raw: mne.io.BaseRaw,
    names: Sequence[str],
    hints: Hints,
    kinds: Collection[str],
    thorough: bool = True,
) -> dict[str, list[float]]:
    """Subtract the sources of some kinds, and return their rates by kind."""
    recording = Recording(raw, names, allow_no_data=True)
    sfreq = recording.sfreq
    raw.load_data(verbose="error")
    rates: dict[str, dict[str, list[float]]] = {kind: {} for kind in kinds}
    remnants = []
    for name in progress(names, "Periodic artefacts"):
        signal = recording.read(name).signal
        damage = Damage.find_flat(signal, recording.usable([name], 0), sfreq)
        pieces = find_pieces(recording, name, signal)
        found = separate(signal, damage.good, pieces, sfreq, hints, kinds, thorough)
        wanted = [(s, artefact) for s, artefact in found.subtracted if s.kind in kinds]
        for source, _ in wanted:
            rates[source.kind].setdefault(name, []).append(
                likely_rates(source, sfreq)[0]
            )
        if wanted:
            raw[raw.ch_names.index(name)] = signal - sum(part for _, part in wanted)
        if any(found.remnants.get(kind, 0) > _HEIGHT_OF_A_REMNANT for kind in kinds):
            remnants.append(name)
    distinct = {}
    for kind, by_channel in rates.items():
        if by_channel:
            distinct[kind] = distinct_rates(
                [r for own in by_channel.values() for r in own]
            )
            _record(raw, kind, distinct[kind], list(by_channel))
    if remnants:
        warn(
            f"Lines are left in {quote(remnants)} after the subtraction, since the "
            "artefact is not quite periodic. Look at raw.find_artifacts().plot(), and "
            "notch what is left if it lies in your bands.",
            ArtifactWarning,
        )
    return distinct


def distinct_rates(rates: Sequence[float]) -> list[float]:
    """Return one rate for each group of nearly equal ones."""
    ordered = np.sort(rates)
    borders = np.flatnonzero(np.diff(ordered) > _SAME_SOURCE * ordered[1:]) + 1
    return [
        float(np.median(group)) for group in np.split(ordered, borders) if len(group)
    ]


def _record(
    raw: mne.io.BaseRaw, kind: str, rates: list[float], names: list[str]
) -> None:
    listed = " and ".join(f"{rate:.2f}" for rate in rates)
    logger.info(f"{_NAMES[kind]} at {listed} Hz was subtracted from {quote(names)}")
    record_step(
        raw,
        f"{_NAMES[kind]} ({listed} Hz) was fitted, with its harmonics and aliases, as a "
        "periodic waveform of slowly varying size and rate, and was subtracted from "
        f"{count(len(names), 'channel')}.",
    )
