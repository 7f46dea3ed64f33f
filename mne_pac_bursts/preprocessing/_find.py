"""``find_artifacts``: from an MNE object to a table of findings."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Literal

import numpy as np

from .._core.artifacts.beats import average_beat, beat_lags
from .._core.artifacts.context import find_reference_beats
from .._core.artifacts.damage import Damage
from .._core.artifacts.findings import (
    Finding,
    extent,
    heart_rate,
    likely_rates,
    make_finding,
)
from .._core.artifacts.hearts import HeartSearch
from .._core.artifacts.lines import FineSpectrum
from .._core.artifacts.separate import SAME_RATE, Hints, find_times_on, separate
from .._core.data import spans as sp
from .._core.data.picks import check_instance, pick_names
from .._core.data.recording import Recording
from .._core.results.result import record_params
from .._core.utils.checks import quote
from .._core.utils.docstrings import fill_doc
from .._core.utils.messages import logger, progress, warn
from .._core.utils.resources import analysis_context, count_workers, thread_map
from .._core.utils.types import Array, During, Instance, Picks, Spans, Verbose
from ._artifacts import Artifacts
from ._subtract import resolve_hints

# The figure gets at most this many points of a spectrum, and of a signal's outline.
_SPECTRUM_POINTS = 4000
_OUTLINE_POINTS = 1500
_SHORTEST_SECONDS = 5.0


@fill_doc
def find_artifacts(
    inst: Instance,
    picks: Picks = None,
    *,
    stim_freq: float | Sequence[float] | Literal["auto"] = "auto",
    line_freq: float | Literal["auto"] = "auto",
    tmin: float | None = None,
    tmax: float | None = None,
    during: During = None,
    reject_by_annotation: bool = True,
    n_jobs: int | None = None,
    verbose: Verbose = None,
) -> Artifacts:
    """Find stimulation, line noise, the heartbeat, clipping, dropouts and transients.

    Each channel is searched on its own, outside its BAD spans. The heartbeat is taken
    from a channel of type ``ecg`` if there is one, and is otherwise found in the brain
    signals themselves.

    Parameters
    ----------
    %(inst)s
    %(picks)s
    stim_freq : float | list of float | "auto"
        The stimulators' settings in Hz, if you know them. They are needed for rates
        below 45 Hz, and they tell a rate above Nyquist from its alias.
    line_freq : float | "auto"
        The mains frequency in Hz. ``"auto"`` takes ``info["line_freq"]``, or else tries
        50 and 60 Hz.
    %(selection)s
    %(reject_by_annotation)s
    %(n_jobs)s
    %(verbose)s

    Returns
    -------
    artifacts : Artifacts
        The findings, with the evidence for each.

    See Also
    --------
    mne_pac_bursts.preprocessing.clean : Removes or marks what is found.
    mne_pac_bursts.simulation.add_artifact : Adds an artefact whose truth is known.

    References
    ----------
    Neumann et al. (2021). The sensitivity of ECG contamination to surgical implantation
    site in brain computer interfaces. Brain Stimul 14:1301.

    Examples
    --------
    >>> import mne_pac_bursts
    >>> raw = mne_pac_bursts.simulate_pac(20, rng=0)
    >>> truth = mne_pac_bursts.simulation.add_artifact(raw, "stimulation", freq=130)
    >>> table = raw.find_artifacts().to_data_frame()
    >>> table[["ch_name", "kind", "freq"]].round(1)
      ch_name         kind   freq
    0   ECOG1  stimulation  130.0
    """
    params = record_params(locals())
    check_instance(inst)
    hints, n_workers = resolve_hints(inst, stim_freq, line_freq), count_workers(n_jobs)
    with analysis_context(verbose):
        recording = Recording(
            inst,
            pick_names(inst.info, picks),
            tmin=tmin,
            tmax=tmax,
            during=during,
            reject_by_annotation=reject_by_annotation,
            allow_no_data=True,
        )
        hearts = HeartSearch(recording, find_reference_beats(recording.inst))
        names = recording.ch_names
        searches = thread_map(
            lambda name: _ChannelSearch(recording, name, hints, hearts),
            names,
            n_workers,
        )
        channels = list(progress(searches, "Artefacts", len(names)))
        beats = hearts.finish()
        for channel in channels:
            channel.finish(hearts, beats.get(channel.name, np.zeros(0, int)))
        if short := [channel.name for channel in channels if channel.is_too_short]:
            warn(
                f"The channels {quote(short)} have less than {_SHORTEST_SECONDS:g} s of "
                "good data, or only very short stretches, so heartbeats and weak lines "
                "cannot be found in them. Search more data."
            )
        artifacts = Artifacts(
            info=recording.info,
            params=params | {"is_epochs": recording.timeline.is_epochs},
            findings=[row for channel in channels for row in channel.findings],
            beats={
                name: recording.timeline.to_rows(np.c_[samples, samples])[
                    :, :-1
                ].squeeze()
                for name, samples in beats.items()
            },
            evidence={channel.name: channel.evidence for channel in channels},
        )
        logger.info(artifacts)
    return artifacts


class _ChannelSearch:
    """Searches one channel. It keeps the findings and their evidence, but no signal."""

    def __init__(
        self, recording: Recording, name: str, hints: Hints, hearts: HeartSearch
    ) -> None:
        self.name, self.timeline, sfreq = name, recording.timeline, recording.sfreq
        signal = recording.read(name).signal
        self.damage = Damage.find_flat(signal, recording.usable([name], 0), sfreq)
        good = self.damage.good
        self.findings: list[Finding] = []
        self.evidence = _outline(signal, self.damage.searched, recording)
        spectrum = FineSpectrum.of(signal, good, sfreq)
        self.is_too_short = len(good) > 0 and (
            spectrum is None or sp.total(good) < _SHORTEST_SECONDS * sfreq
        )
        if spectrum is not None:
            self.evidence |= _thin(spectrum)
            signal = self._find_periodic(signal, good, hints)
        hearts.add(name, signal, good)
        self.damage.add_transients(signal, sfreq)

    def _find_periodic(self, signal: Array, good: Spans, hints: Hints) -> Array:
        """Note the periodic sources, and return the signal without the dominant ones."""
        sfreq, rates = self.timeline.sfreq, np.zeros(0)
        found = separate(signal, good, good, sfreq, hints)
        sources = [(source, signal) for source, _ in found.subtracted]
        for source, holder in sources + [
            (source, found.rest) for source in found.remaining
        ]:
            if (np.abs(rates - source.rate) < SAME_RATE).any():
                continue
            rates = np.append(rates, source.rate)
            times_on = np.array([extent(good)])
            if source.kind == "stimulation":
                times_on = find_times_on(holder, good, sfreq, source)
            aliases = source.aliases(sfreq)
            self.findings += [
                make_finding(
                    self.timeline,
                    self.name,
                    source.kind,
                    span,
                    source.heights.max(),
                    likely_rates(source, sfreq)[0],
                    harmonics=np.setdiff1d(source.freqs, aliases).tolist(),
                    aliases=aliases.tolist(),
                )
                for span in times_on
            ]
        return found.rest

    def finish(self, hearts: HeartSearch, beats: Array) -> None:
        """Add the findings that depend on the heartbeats."""
        if len(beats):
            series, rate = (
                hearts.series[self.name],
                heart_rate(beats, self.timeline.sfreq),
            )
            share = hearts.shares(self.name, beats)[1]
            span = extent(self.damage.good)
            self.findings.append(
                make_finding(self.timeline, self.name, "ecg", span, 100 * share, rate)
            )
            self.evidence["beat_times"] = beat_lags(series.sfreq) / series.sfreq
            self.evidence["mean_beat"] = average_beat(
                series.signal, series.stretches, series.sfreq, beats // series.factor
            )
        self.findings += self.damage.findings(self.timeline, self.name, beats)


def _thin(spectrum: FineSpectrum) -> dict[str, Array]:
    """Keep the highest of every few bins, so that no line is lost from the figure."""
    starts = np.arange(
        0, len(spectrum.freqs), len(spectrum.freqs) // _SPECTRUM_POINTS + 1
    )
    power = np.maximum.reduceat(spectrum.power, starts)
    return {"freqs": spectrum.freqs[starts], "power": power}


def _outline(signal: Array, searched: Spans, recording: Recording) -> dict[str, Array]:
    """Return the lowest and the highest value in each of many short intervals."""
    inside = np.where(
        sp.to_mask(searched, len(signal)) & np.isfinite(signal), signal, np.nan
    )
    starts = np.arange(0, len(signal), len(signal) // _OUTLINE_POINTS + 1)
    timeline = recording.timeline
    evidence = {
        "times": timeline.to_times(starts),
        "lowest": np.fmin.reduceat(inside, starts),
        "highest": np.fmax.reduceat(inside, starts),
    }
    if timeline.is_epochs:  # laid end to end
        evidence["epochs"] = np.array(timeline.epoch_numbers)
        evidence["epoch_duration"] = np.array([timeline.n_times / timeline.sfreq])
    return evidence
