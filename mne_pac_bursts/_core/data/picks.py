"""Channels and pairs of channels, chosen as in MNE."""

from collections.abc import Sequence
from typing import Any

import mne
import numpy as np

from ..utils.checks import check_type, quote, suggest
from ..utils.types import Instance, Pair, Picks

DATA_TYPES = ("eeg", "csd", "ecog", "dbs", "seeg", "mag", "grad")
_TYPE_GROUPS = ("all", "data", "meg", "planar1", "planar2", "fnirs", "eyetrack")


def check_instance(inst: Instance) -> None:
    """Raise unless given Raw or Epochs."""
    check_type("inst", inst, mne.io.BaseRaw | mne.BaseEpochs, "an MNE Raw or Epochs")


def check_channel(name: Any, ch_names: Sequence[str]) -> str:
    """Return the name if the channel exists."""
    if not isinstance(name, str) or name not in ch_names:
        raise ValueError(f"There is no channel {name!r}. {suggest(name, ch_names)}")
    return str(name)


def pick_names(info: mne.Info, picks: Picks, keep_bads: bool = False) -> list[str]:
    """Resolve MNE's ``picks``; the default is the good data channels."""
    if picks is None:
        typed = zip(info.ch_names, info.get_channel_types(), strict=True)
        good = {name: kind for name, kind in typed if name not in info["bads"]}
        names = [name for name, kind in good.items() if kind in DATA_TYPES]
        # Source time courses are the data where there are no sensors.
        names = names or [name for name, kind in good.items() if kind == "dipole"]
        if not names:
            raise ValueError(
                "There is no good EEG, ECoG, DBS, sEEG or MEG channel among "
                f"{quote(info.ch_names)}. Name channels with picks=, or correct their "
                "types with set_channel_types()."
            )
        return names
    items: Any = [picks] if isinstance(picks, str | int | np.integer) else picks
    if not isinstance(items, slice):
        items = list(items)
        types = (*mne.io.get_channel_type_constants(), *_TYPE_GROUPS)
        for item in items:
            if isinstance(item, str) and item not in types:
                check_channel(item, info.ch_names)
        if items and all(item in info.ch_names for item in items):
            return list(dict.fromkeys(map(str, items)))
    stub = mne.io.RawArray(np.zeros((info["nchan"], 1)), info.copy(), verbose="error")
    exclude = () if keep_bads else "bads"
    return list(stub.pick(items, exclude=exclude, verbose="error").ch_names)


def pick_pairs(
    info: mne.Info, picks: Picks, pairs: Sequence[Sequence[str]] | None
) -> list[Pair]:
    """Check the pairs, or pair each picked channel with itself."""
    if pairs is None:
        return [(name, name) for name in pick_names(info, picks)]
    if picks is not None:
        raise ValueError("Give picks or pairs, not both: pairs names its own channels.")
    pairs = list(pairs)
    if not pairs or any(isinstance(pair, str) or len(pair) != 2 for pair in pairs):
        raise ValueError(
            "pairs must be a list of pairs of channel names, such as "
            f"[('C3', 'STN_L')]; got {pairs!r:.80}."
        )
    names = info.ch_names
    return [(check_channel(a, names), check_channel(b, names)) for a, b in pairs]


def channels_of(pairs: Sequence[Pair]) -> list[str]:
    """Return each channel of the pairs once, in order of appearance."""
    return list(dict.fromkeys(name for pair in pairs for name in pair))


def subset_info(info: mne.Info, names: Sequence[str]) -> mne.Info:
    """Return a copy of the Info with the named channels alone."""
    indices = [info.ch_names.index(name) for name in names]
    return mne.pick_info(info, indices, verbose="error")


def select_pairs(info: mne.Info, pairs: Any, picks: Any) -> list[int]:
    """Index a result's pairs, given pairs of names or the channels to keep.

    A result of single channels passes each of them as a tuple of one.
    """
    if picks is None:
        return list(range(len(pairs)))
    if isinstance(picks, list) and picks and isinstance(picks[0], tuple | list):
        for pair in picks:
            if tuple(pair) not in pairs:
                raise ValueError(f"There is no pair {pair!r}. Pairs: {quote(pairs)}.")
        return [pairs.index(tuple(pair)) for pair in picks]
    names = pick_names(info, picks)
    kept = [index for index, pair in enumerate(pairs) if set(pair) <= set(names)]
    if not kept and len(pairs[0]) == 1:
        raise ValueError(
            f"{quote(names)} selects nothing. Choose among "
            f"{quote(name for (name,) in pairs)}."
        )
    if not kept:
        raise ValueError(
            f"No pair has both of its channels among {quote(names)}. "
            f"Pairs: {quote(pairs)}."
        )
    return sorted(kept, key=lambda index: [names.index(n) for n in pairs[index]])


def label_pair(pair: Sequence[str]) -> str:
    """Name a pair for people."""
    return pair[0] if pair[0] == pair[1] else f"{pair[0]} → {pair[1]}"


def select_channels(info: mne.Info, picks: Picks) -> list[int]:
    """Index a result's channels; the default is all of them."""
    names = info.ch_names if picks is None else pick_names(info, picks)
    return [info.ch_names.index(name) for name in names]
