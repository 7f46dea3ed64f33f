"""A simulated session report of a Medtronic Percept neurostimulator."""

from __future__ import annotations

import itertools
import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from .._core.utils.checks import check_number, check_positive, check_ranges
from .._core.utils.docstrings import fill_doc
from .._core.utils.types import Array, Band, PathLike, Seed
from ._signals import drifting_phase, pink_noise, waxing_amplitude

_SFREQ = 250
_FIRST_TICK = 300_000
_WORDS = ("ZERO", "ONE", "TWO", "THREE")
_STREAMED = {"Left": "ZERO_TWO_LEFT", "Right": "ONE_THREE_RIGHT"}
_FULL_AMPLITUDE, _RAMP_SECONDS = 2.0, 4.0


@fill_doc
def simulate_percept_report(
    fname: PathLike,
    duration: float = 120.0,
    *,
    stim_freq: float = 130.0,
    lost: Sequence[Band] = ((10.0, 11.0),),
    overwrite: bool = False,
    rng: Seed = None,
) -> Path:
    """Write a simulated Percept session report, with a streaming run and a survey.

    In the streaming run, both STN have a 20 Hz rhythm. Halfway through, stimulation
    ramps up to 2 mA within 4 s. It halves the rhythm's amplitude, and adds a line at the
    rate's alias. In the survey of the left lead, the rhythm is strongest at contact 1.

    Parameters
    ----------
    fname : path-like
        The JSON file to write.
    duration : float
        The length of the streaming run in seconds, at least 10.
    stim_freq : float
        The stimulation rate in Hz.
    lost : list of tuple of float
        The start and stop, in seconds, of each time in which the streaming run loses its
        packets. A packet lasts 0.25 s.
    overwrite : bool
        Whether to replace an existing file.
    %(rng)s

    Returns
    -------
    fname : pathlib.Path
        The file that was written.

    See Also
    --------
    mne_pac_bursts.read_raw_percept

    Examples
    --------
    >>> import mne_pac_bursts
    >>> fname = mne_pac_bursts.simulation.simulate_percept_report("report.json", 20, rng=0)
    >>> mne_pac_bursts.list_percept_runs(fname)["duration"].tolist()
    [20.0, 21.0]
    """
    n_readings = round(2 * check_number("duration", duration, 10))
    check_positive("stim_freq", stim_freq)
    losses = check_ranges("lost", lost) if len(lost) else np.empty((0, 2))
    path = Path(fname).expanduser()
    if path.exists() and not overwrite:
        raise FileExistsError(f"{path} exists. Pass overwrite=True to replace it.")
    generator = np.random.default_rng(rng)
    leads = [
        {
            "Hemisphere": f"HemisphereLocationDef.{side}",
            "LeadLocation": "LeadLocationDef.Stn",
        }
        for side in _STREAMED
    ]
    report = {
        "Comment": "Simulated by mne_pac_bursts",
        "LeadConfiguration": {"Initial": leads, "Final": leads},
        "LfpMontageTimeDomain": _survey(generator),
        **_streaming(n_readings, float(stim_freq), losses, generator),
    }
    path.write_text(json.dumps(report), encoding="utf-8")
    return path


def _beta(n_times: int, rng: np.random.Generator) -> Array:
    phase = drifting_phase(n_times, _SFREQ, 20, 1, rng)
    return waxing_amplitude(n_times, _SFREQ, rng) * np.cos(phase)


def _entry(channel: str, minute: int, samples: Array, **lists: Array) -> dict[str, Any]:
    return {
        "Channel": channel,
        "FirstPacketDateTime": f"2000-01-01T10:{minute:02}:00.000Z",
        "SampleRateInHz": _SFREQ,
        "TimeDomainData": samples.round(3).tolist(),
        **{key: "".join(f"{n}," for n in numbers) for key, numbers in lists.items()},
    }


def _survey(rng: np.random.Generator) -> list[dict[str, Any]]:
    sizes = np.tile([25, 38, 24, 38], 42)
    n_times = int(sizes.sum())
    beta = _beta(n_times, rng)
    contacts = [
        4 * pink_noise(n_times, _SFREQ, rng) + size * beta for size in (1, 5, 2, 0.5)
    ]
    return [
        _entry(
            f"{_WORDS[lower]}_AND_{_WORDS[upper]}_LEFT_RING",
            0,
            contacts[lower] - contacts[upper],
            GlobalPacketSizes=sizes,
            GlobalSequences=np.arange(len(sizes)),
        )
        for lower, upper in itertools.combinations(range(4), 2)
    ]


def _streaming(
    n_readings: int, stim_freq: float, losses: Array, rng: np.random.Generator
) -> dict[str, Any]:
    sizes = np.tile([62, 63], n_readings)
    packet = np.arange(len(sizes))
    ticks = _FIRST_TICK + 250 * (packet + 1)
    middles = (packet[:, None] + 0.5) / 4
    arrives = ~((middles >= losses[:, 0]) & (middles < losses[:, 1])).any(axis=1)
    times = np.arange(sizes.sum()) / _SFREQ
    share = np.clip((times - n_readings / 4) / _RAMP_SECONDS, 0, 1)
    entries = []
    for channel in _STREAMED.values():
        signal = 5 * pink_noise(len(times), _SFREQ, rng)
        signal += 4 * (1 - share / 2) * _beta(len(times), rng)
        signal += 6 * share * np.cos(2 * np.pi * stim_freq * times + rng.uniform(0, 6))
        entries.append(
            _entry(
                channel,
                2,
                signal[np.repeat(arrives, sizes)],
                GlobalPacketSizes=sizes[arrives],
                # Every third number goes to a power packet.
                GlobalSequences=(packet + packet // 2)[arrives] % 256,
                TicksInMses=ticks[arrives] % (65_536 * 50),
            )
        )
    amplitudes = (_FULL_AMPLITUDE * share[np.cumsum(sizes) - 1]).round(1)
    readings = [
        {"TicksInMs": int(ticks[index]) % (65_536 * 50)}
        | {side: {"mA": float(amplitudes[index])} for side in _STREAMED}
        for index in packet[arrives & (packet % 2 == 1)]
    ]
    power = {
        "FirstPacketDateTime": entries[0]["FirstPacketDateTime"],
        "TherapySnapshot": {side: {"RateInHertz": stim_freq} for side in _STREAMED},
        "LfpData": readings,
    }
    return {"BrainSenseTimeDomain": entries, "BrainSenseLfp": [power]}
