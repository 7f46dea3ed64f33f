"""A small simulated result of every kind and shape, each computed once."""

import functools
import warnings
from typing import NamedTuple

import mne
import numpy as np
import pandas as pd

import mne_pac_bursts as mpb
from mne_pac_bursts._core.data.history import read_history, write_history

NAMES = ["C3", "C4", "Fz", "Pz"]
NOTCHED = [[48.0, 52.0]]
FINDING = {
    "ch_name": "C4",
    "kind": "ecg",
    "onset": 0.0,
    "duration": 20.0,
    "freq": 1.2,
    "size": 3.0,
    "unit": "dB",
    "remedy": "remove_ecg",
    "bands": [(5.0, 21.0)],
}
FEW = {"n_surrogates": 19, "rng": 0}
GRID = {"phase_freqs": [16, 20, 24], "amp_freqs": [100, 130], **FEW}


class Case(NamedTuple):
    #: The axis that ``pick`` works on, and the table's column of ``get_data()``.
    channels: str | None
    column: str | None
    #: By axis, the argument of ``crop`` and the attribute with its coordinates.
    ranges: dict | None = None
    has_epochs: bool = False


_FREQ, _TIME = {"freq": ("band", "freqs")}, {"time": ("time", "times")}
_PAC = {"phase": ("phase_band", "phase_freqs"), "amp": ("amp_band", "amp_freqs")}
_BAND = {"band": ("band", "freqs")}
CASES = {
    "pac": Case("pair", "pac", _PAC),
    "pac_epochs": Case("pair", "pac", _PAC | _TIME, True),
    "profile": Case("pair", "change"),
    "coherence": Case("pair", "coherence", _FREQ),
    "bursts": Case("channel", None, _FREQ | _TIME),
    "bursts_epochs": Case("channel", None, _FREQ | _TIME, True),
    "burst_probability": Case("channel", "probability", _FREQ | _TIME),
    "burst_rate": Case("channel", "rate", _FREQ),
    "overlap": Case(None, "corrected", _FREQ),
    "overlap_each": Case("other", "corrected", _FREQ),
    "synchrony": Case(None, "psi_difference", _FREQ),
    "spike_phase": Case("channel", "plv", _BAND),
    "spike_map": Case("channel", "plv", _BAND | _TIME),
}


def as_eeg(raw):
    raw.rename_channels(dict(zip(raw.ch_names, NAMES, strict=False))).pick(NAMES)
    raw.set_channel_types(dict.fromkeys(NAMES, "eeg")).set_montage("easycap-M1")
    raw.set_meas_date(1.6e9).info["subject_info"] = {"last_name": "Secret"}
    return raw


@functools.cache
def recording():
    raw = mpb.simulate_bursts(33, ch_names=NAMES, rate=0.6, rng=0)
    return as_eeg(raw).crop(2)


@functools.cache
def epochs():
    events = np.column_stack([2000 + 3000 * np.arange(5), [0] * 5, [1, 2, 2, 1, 1]])
    metadata = pd.DataFrame({"rt": [0.3, 0.5, 0.4, 0.2, 0.6], "hand": list("lrrll")})
    event_id = {"go/left": 1, "go/right": 2}
    return mne.Epochs(
        recording(), events, event_id, -2, 3.9, None, metadata=metadata, preload=True
    ).drop([1])


def select(key):
    return epochs(), epochs()[key]


def _spikes(**keywords):
    raw, spikes, trials = mpb.simulate_spike_task(3, 500, n_channels=4, rng=0)
    (times,) = spikes.values()
    if keywords:
        keywords["trials"] = trials[["go", "onset"]]
    units, bands = {"a": times, "b": times[::2]}, [(15, 25), (40, 60), (60, 80)]
    return as_eeg(raw).compute_spike_phase(units, bands, **FEW, **keywords)


_MAKERS = {
    "pac": lambda: recording().compute_pac(**GRID),
    "pac_epochs": lambda: epochs().compute_pac(**GRID, window=1, average=False),
    "profile": lambda: recording().compute_phase_profile(
        (13, 30), (60, 150), n_bins=8, smooth_bins=1, **FEW
    ),
    "coherence": lambda: mpb.spectra.compute_coherence(
        recording(),
        [(name, name) for name in NAMES],
        [15, 20, 25],
        amp_band=(60, 150),
        **FEW,
    ),
    "bursts": lambda: recording().detect_bursts([18, 20, 22]),
    "bursts_epochs": lambda: epochs().detect_bursts([18, 20, 22]),
    "burst_probability": lambda: example("bursts_epochs").average(),
    "burst_rate": lambda: example("bursts").average("time"),
    "overlap": lambda: example("bursts").compute_overlap("C3", ["C4", "Fz"], **FEW),
    "overlap_each": lambda: example("bursts").compute_overlap("C3", **FEW),
    "synchrony": lambda: example("bursts").compute_phase_synchrony(
        recording(), "C3", "C4"
    ),
    "spike_phase": _spikes,
    "spike_map": lambda: _spikes(n_points=3, min_spikes=10),
}


@functools.cache
def _computed(name):
    with warnings.catch_warnings(action="ignore"):  # of the short data
        result = _MAKERS[name]()
    result.findings = [dict(FINDING)]
    write_history(result.info, read_history(result.info) | {"notched": NOTCHED})
    return result


def example(name):
    """Return a fresh copy, which has been given one finding and one notch."""
    return _computed(name).copy()
