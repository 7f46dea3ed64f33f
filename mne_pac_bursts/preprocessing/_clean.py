"""``clean``: every step that a recording needs, in the right order."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import Literal

import mne
import numpy as np

from .._core.artifacts.damage import Damage
from .._core.artifacts.separate import Hints, separate
from .._core.data import spans as sp
from .._core.data.history import record_step
from .._core.data.picks import DATA_TYPES, pick_names
from .._core.data.recording import Recording
from .._core.results.result import count
from .._core.utils.checks import quote
from .._core.utils.docstrings import fill_doc
from .._core.utils.messages import ArtifactWarning, logger, warn
from .._core.utils.resources import analysis_context
from .._core.utils.types import Picks, Verbose
from ._artifacts import mark_findings
from ._ecg import subtract_heartbeat
from ._pieces import check_raw
from ._subtract import resolve_hints, subtract_periodic

_NOUNS = {"dropout": "dropout", "clipping": "clipped episode", "transient": "transient"}
# Losing more than this share of a channel's good time is worth a warning.
_LARGE_LOSS = 0.25


@fill_doc
def clean(
    raw: mne.io.BaseRaw,
    *,
    picks: Picks = None,
    stim_freq: float | Sequence[float] | Literal["auto"] | None = "auto",
    line_freq: float | Literal["auto"] | None = "auto",
    verbose: Verbose = None,
) -> mne.io.BaseRaw:
    """Remove the artefacts that a recording has, and mark the rest as BAD, in place.

    Dropouts and clipping are marked first, since later steps would hide them. Then
    stimulation and line noise are subtracted, then the heartbeat, and at last the
    transients are marked. Each mark names its channels, so the other channels keep
    their data. A recording without artefacts is left exactly as it is.

    Clean a recording before you resample or filter it, and before you cut epochs.

    Parameters
    ----------
    raw : mne.io.Raw
        The recording. It is loaded if it is not yet.
    picks : str | array-like | slice | None
        The default is the good EEG, ECoG, DBS, sEEG and MEG channels. From channels of
        other types, such as EMG, only stimulation and line noise are removed.
    stim_freq : float | list of float | "auto" | None
        The stimulators' settings in Hz, as for :func:`~mne_pac_bursts.find_artifacts`.
        None leaves stimulation in the data.
    line_freq : float | "auto" | None
        The mains frequency in Hz. None leaves line noise in the data.
    %(verbose)s

    Returns
    -------
    raw : mne.io.Raw
        The same Raw.

    See Also
    --------
    mne_pac_bursts.find_artifacts : Shows what there is, and changes nothing.
    get_cleaning_steps : Tells what was done, for a methods paragraph.

    Examples
    --------
    >>> import mne_pac_bursts
    >>> from mne_pac_bursts import preprocessing, simulation
    >>> raw = mne_pac_bursts.simulate_pac(20, rng=0)
    >>> truth = simulation.add_artifact(raw, "stimulation", freq=130)
    >>> preprocessing.get_cleaning_steps(preprocessing.clean(raw))
    ['The stimulation artefact (130.00 Hz) was fitted, ...']
    """
    check_raw(raw)
    names, hints = pick_names(raw.info, picks), resolve_hints(raw, stim_freq, line_freq)
    types = dict(zip(raw.ch_names, raw.get_channel_types(), strict=True))
    brain = [name for name in names if types[name] in DATA_TYPES]
    given = {"stimulation": stim_freq, "line": line_freq}
    kinds = [kind for kind, freq in given.items() if freq is not None]
    with analysis_context(verbose):
        raw.load_data(verbose="error")
        description, before = raw.info["description"], _good_samples(raw, brain)
        marked = _mark(raw, brain, None)
        if kinds:
            subtract_periodic(raw, names, hints, kinds, thorough=False)
        if brain:
            subtract_heartbeat(raw, brain)
        # A large transient can hide a smaller one beside it, which a second look finds.
        if transients := _mark(raw, brain, hints):
            marked += transients + _mark(raw, brain, hints)
        if marked:
            _report_marks(raw, brain, marked, before)
        if raw.info["description"] == description:
            logger.info("No artefact was found, so nothing was changed")
    return raw


def _good_samples(raw: mne.io.BaseRaw, names: list[str]) -> list[int]:
    if not names:
        return []
    recording = Recording(raw, names, allow_no_data=True)
    return [sp.total(recording.usable([name], 0)) for name in names]


def _mark(raw: mne.io.BaseRaw, names: list[str], hints: Hints | None) -> Counter[str]:
    """Mark dropouts and clipping, or with ``hints`` the transients. Count them by kind."""
    if not names:
        return Counter()
    recording = Recording(raw, names, allow_no_data=True)
    sfreq, findings = recording.sfreq, []
    for name in names:
        signal = recording.read(name).signal
        damage = Damage.find_flat(signal, recording.usable([name], 0), sfreq)
        if hints is not None:
            good = damage.good
            rest = separate(signal, good, good, sfreq, hints).rest
            damage.add_transients(rest, sfreq)
        findings += damage.findings(recording.timeline, name, np.zeros(0, int))
    mark_findings(raw, findings)
    return Counter(finding["kind"] for finding in findings)


def _report_marks(
    raw: mne.io.BaseRaw, names: list[str], marked: Counter[str], before: list[int]
) -> None:
    lost = np.subtract(before, _good_samples(raw, names))
    listed = ", ".join(count(number, _NOUNS[kind]) for kind, number in marked.items())
    affected = [name for name, samples in zip(names, lost, strict=True) if samples]
    sentence = (
        f"What could not be repaired ({listed}) was marked as bad in "
        f"{count(len(affected), 'channel')}, which took at most "
        f"{lost.max() / raw.info['sfreq']:.1f} s from a channel."
    )
    logger.info(f"{sentence} The channels are {quote(affected)}")
    record_step(raw, sentence)
    if ruined := np.array(names)[lost > _LARGE_LOSS * np.array(before)].tolist():
        warn(
            f"More than {_LARGE_LOSS:.0%} of {quote(ruined)} was marked BAD for clipping, "
            "dropouts or transients, which cannot be repaired. Look at those channels, "
            "and add them to info['bads'] if too little is left.",
            ArtifactWarning,
        )
