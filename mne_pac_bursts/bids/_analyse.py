"""Analyses one loaded recording as the configuration says."""

import contextlib
import itertools
import threading
import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import mne
import numpy as np

from .._core.utils.checks import quote
from .._core.utils.messages import warn
from ..preprocessing import get_good_spans
from ..recipes import RecipeResult, run_recipe
from ..recipes._prepare import good_channels
from ..recipes._standard import analysis as _standard
from ..spikes import read_spikes
from ._config import Config, build_options

# Typical sizes, in volts, that no brain signal has.
_PLAUSIBLE = (1e-8, 1e-2)
# Warnings, MNE's log level and matplotlib belong to the whole process.
_ONE_AT_A_TIME = threading.RLock()


@contextlib.contextmanager
def quietly() -> Iterator[list[str]]:
    """Gather the warnings, for the report, in place of printing them and MNE's log."""
    messages: list[str] = []
    with (
        _ONE_AT_A_TIME,
        mne.use_log_level("warning"),
        warnings.catch_warnings(record=True, action="always") as caught,
    ):
        yield messages
    own = (
        w
        for w in caught
        if not issubclass(
            w.category, DeprecationWarning | FutureWarning | ResourceWarning
        )
    )
    messages += dict.fromkeys(" ".join(str(warning.message).split()) for warning in own)


def analyse(
    raw: mne.io.BaseRaw,
    config: Config,
    subject: str,
    conditions: Sequence[str],
    spike_file: Path | None,
) -> tuple[RecipeResult, dict[str, str]]:
    """Return the results, and facts about the data that were used. The Raw is changed."""
    _apply_channel_settings(raw, config.channels)
    if not good_channels(raw, *_standard.BRAIN):
        raise ValueError(
            "There is no usable channel: none is a good DBS, ECoG, sEEG or EEG "
            "channel. Correct their types or status."
        )
    _warn_of_scaling(raw)
    facts, options = _describe(raw), config.options_for(subject)
    conditions, events = _name_conditions(raw, config.conditions, conditions)
    if config.recipe == _standard.STANDARD:
        options.setdefault("conditions", _cross(raw, conditions, events) or None)
        return _standard.analyse(raw, build_options(config.recipe, options)), facts
    if config.recipe == "burst-coupling" and not options.get("during"):
        if len(named := _cross(raw, conditions, events)) > 1:
            raise ValueError(
                f"burst-coupling analyses one condition. Choose among {quote(named)} "
                "with during in [options], or leave [conditions] out."
            )
        options["during"] = next(iter(named), None)
    if config.recipe == "gpi-dbs-pac":
        options = {
            "stimulation": conditions or None,
            "movement": events or None,
        } | options
    elif config.recipe in ("stn-dbs-pac", "hfa-modulation"):
        options.setdefault("conditions", conditions or events or None)
    elif config.recipe == "spike-gamma":
        if spike_file is None:
            raise ValueError(
                "spike-gamma needs spikes. Set file in [spikes] of the configuration."
            )
        units = read_spikes(
            spike_file,
            **{key: value for key, value in config.spikes.items() if key != "file"},
        )
        options["spikes"] = {
            name: times + raw.first_time for name, times in units.items()
        }
    return run_recipe(config.recipe, raw, **options), facts


def _name_conditions(
    raw: mne.io.BaseRaw, settings: dict[str, Any], conditions: Sequence[str]
) -> tuple[list[str], list[str]]:
    """Rename the annotations, and return the conditions of recordings and of events."""
    names, known = settings.get("rename", {}), set(raw.annotations.description)
    raw.annotations.rename({old: new for old, new in names.items() if old in known})
    known = set(raw.annotations.description)
    wanted = [names.get(name, name) for name in settings.get("events", [])]
    events = [name for name in wanted if name in known]
    if wanted and not events:
        raise ValueError(
            f"None of the events {quote(wanted)} in [conditions] occurs. There are "
            f"{quote(sorted(known))}."
        )
    if absent := sorted({*wanted, *names.values()} - known):
        warn(
            f"The conditions {quote(absent)} do not occur. There are "
            f"{quote(sorted(known))}."
        )
    order = [*names.values(), *conditions]
    return sorted(conditions, key=order.index), events


def _cross(raw: mne.io.BaseRaw, conditions: list[str], events: list[str]) -> list[str]:
    """Annotate each event anew with the condition of its recording, as in 'off, rest'."""
    if not conditions or not events:
        return conditions or events
    marks, names = raw.annotations.copy(), []
    for condition, event in itertools.product(conditions, events):
        whole, own = (marks[marks.description == name] for name in (condition, event))
        delays = own.onset[:, None] - whole.onset
        if (
            inside := ((delays > -1e-6) & (delays < whole.duration - 1e-6)).any(axis=1)
        ).any():
            names.append(f"{condition}, {event}")
            raw.annotations.append(own.onset[inside], own.duration[inside], names[-1])
    return names


def _apply_channel_settings(raw: mne.io.BaseRaw, settings: dict[str, Any]) -> None:
    types, bad = settings.get("types", {}), settings.get("bad", [])
    if absent := [name for name in (*types, *bad) if name not in raw.ch_names]:
        warn(f"[channels] names {quote(absent)}, which this recording does not have.")
    raw.set_channel_types(
        {
            name: kind.lower().replace("lfp", "dbs")
            for name, kind in types.items()
            if name not in absent
        },
        on_unit_change="ignore",
    )
    raw.info["bads"] = [
        name for name in raw.ch_names if name in bad or name in raw.info["bads"]
    ]


def _warn_of_scaling(raw: mne.io.BaseRaw) -> None:
    sizes = []
    for name in good_channels(raw, *_standard.BRAIN):
        signal = raw.get_data([raw.ch_names.index(name)])[0]
        if len(signal := signal[np.isfinite(signal)]) and np.ptp(signal):
            sizes.append(np.median(np.abs(signal - np.median(signal))))
    if sizes and not _PLAUSIBLE[0] < (size := np.median(sizes)) < _PLAUSIBLE[1]:
        warn(
            f"The scaling is implausible: the signals are typically {size:.2g} V, "
            "where some microvolts are usual. Power and amplitudes are wrong by that "
            "factor; PAC and timing are not."
        )


def _describe(raw: mne.io.BaseRaw) -> dict[str, str]:
    names, duration = (
        good_channels(raw, *_standard.BRAIN),
        raw.n_times / raw.info["sfreq"],
    )
    good = float(np.diff(get_good_spans(raw, picks=names)).sum())
    others = [
        name
        for name in raw.ch_names
        if name not in names and name not in raw.info["bads"]
    ]
    return {
        "Recording": f"{duration:.1f} s at {raw.info['sfreq']:g} Hz",
        "Good in all channels": f"{good:.1f} s, before the filters' edges",
        "Left out as BAD": f"{max(duration - good, 0):.1f} s",
        "Channels read": ", ".join(names),
        "Bad channels": ", ".join(raw.info["bads"]) or "none",
        "Channels of other types": ", ".join(others) or "none",
    }
