"""Subtracts the heartbeat."""

from __future__ import annotations

from collections.abc import Sequence

import mne

from .._core.artifacts.beats import estimate_heartbeat
from .._core.artifacts.context import find_reference_beats, read_hints
from .._core.artifacts.damage import Damage
from .._core.artifacts.hearts import HeartSearch
from .._core.artifacts.separate import separate
from .._core.data.history import record_step
from .._core.data.picks import check_channel, pick_names
from .._core.data.recording import Recording
from .._core.results.result import count
from .._core.utils.checks import quote
from .._core.utils.docstrings import fill_doc
from .._core.utils.messages import logger, progress, warn
from .._core.utils.resources import analysis_context
from .._core.utils.types import Array, Picks, Spans, Verbose
from ._pieces import check_raw


@fill_doc
def remove_ecg(
    raw: mne.io.BaseRaw,
    picks: Picks = None,
    *,
    ch_name: str | None = None,
    verbose: Verbose = None,
) -> mne.io.BaseRaw:
    """Subtract the heartbeat from the channels that have it, in place.

    The mean beat of a channel, from 0.28 s before its QRS complex to 0.48 s after it, is
    subtracted at every beat. Its size and its delay follow each beat only as far as the
    data prove that they vary. No sample is replaced or interpolated.

    Parameters
    ----------
    raw : mne.io.Raw
        The recording. It is loaded if it is not yet.
    %(picks)s
    ch_name : str | None
        The channel that shows the beats. The default is the first channel of type
        ``ecg``. Without one, the beats are found in the brain signals, which needs a
        regular heart rhythm.
    %(verbose)s

    Returns
    -------
    raw : mne.io.Raw
        The same Raw. If no heartbeat is found, it is unchanged, and a warning says so.

    See Also
    --------
    clean : Takes this step and the others that a recording needs.

    References
    ----------
    Hammer et al. (2022). Stereotact Funct Neurosurg 100:168.

    Stam et al. (2023). Clin Neurophysiol 146:147.

    Examples
    --------
    >>> import mne_pac_bursts
    >>> raw = mne_pac_bursts.simulate_pac(30, 500, rng=0)
    >>> truth = mne_pac_bursts.simulation.add_artifact(raw, "ecg", rng=0)
    >>> len(mne_pac_bursts.preprocessing.remove_ecg(raw).find_artifacts())
    0
    """
    check_raw(raw)
    names = pick_names(raw.info, picks)
    if ch_name is not None:
        names = [n for n in names if n != check_channel(ch_name, raw.ch_names)] or names
    with analysis_context(verbose):
        if not subtract_heartbeat(raw, names, ch_name):
            warn(
                "No heartbeat was found, so nothing was removed. An irregular or very "
                "faint one needs an ECG channel: name it with ch_name=."
            )
    return raw


def subtract_heartbeat(
    raw: mne.io.BaseRaw, names: Sequence[str], ch_name: str | None = None
) -> list[str]:
    """Subtract the heartbeat, and return the channels that had it."""
    reference = find_reference_beats(raw, ch_name)
    if ch_name is not None and reference is None:
        raise ValueError(
            f"No heartbeats were found in ch_name={ch_name!r}. Name another channel, or "
            "leave ch_name out to look for the beats in the brain signals."
        )
    recording = Recording(raw, names, allow_no_data=True)
    hints, sfreq = read_hints(raw), recording.sfreq

    def read_without_lines(name: str) -> tuple[Array, Spans]:
        signal = recording.read(name).signal
        good = Damage.find_flat(signal, recording.usable([name], 0), sfreq).good
        return separate(signal, good, good, sfreq, hints).rest, good

    search = HeartSearch(recording, reference)
    for name in progress(names, "Heartbeats"):
        search.add(name, *read_without_lines(name))
    beats = search.finish()
    for name, samples in beats.items():
        artefact = estimate_heartbeat(*read_without_lines(name), sfreq, samples)
        index = raw.ch_names.index(name)
        raw.load_data(verbose="error")[index] = recording.read(name).signal - artefact
        logger.info(f"{len(samples)} heartbeats were subtracted from {quote([name])}")
    if beats:
        source = (
            "an ECG channel" if reference else "the brain signals by matched filtering"
        )
        record_step(
            raw,
            f"Heartbeats were found in {source}. The mean beat, scaled and aligned to "
            f"each beat, was subtracted from {count(len(beats), 'channel')}.",
        )
    return list(beats)
