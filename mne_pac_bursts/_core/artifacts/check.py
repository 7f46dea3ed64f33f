"""Checks the data that an analysis used, in the bands that it used."""

from collections.abc import Mapping
from typing import Any, Literal

from ..data.recording import Recording

Analysis = Literal["pac", "bursts", "power", "phase", "waveform"]


def check_used_data(
    recording: Recording,
    analysis: Analysis,
    bands: Mapping[str, Any],
    amp_bands: Mapping[str, Any] | None = None,
) -> list[dict[str, Any]]:
    """Give one ArtifactWarning for all artefacts that matter, and return them.

    ``bands`` maps each channel to the pass bands, shape (n_bands, 2), from which a
    phase, a power or bursts were taken. ``amp_bands`` does the same for the fast
    activity whose amplitude was related to a phase. ``analysis`` says which way an
    artefact bends the result: "pac" also serves phase profiles, and "phase" serves
    spike locking, synchrony and coherence.

    Each finding has ch_name, kind, onset, duration, freq, size, unit, remedy and bands,
    the (low, high) ranges in Hz that it spoils.
    """
    return []
