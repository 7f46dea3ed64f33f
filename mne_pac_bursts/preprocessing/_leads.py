"""Finds leads and strips in the names of their contacts."""

import itertools
import re
from collections.abc import Sequence
from typing import NoReturn

from .._core.data.picks import check_instance, pick_names
from .._core.utils.checks import quote
from .._core.utils.docstrings import fill_doc
from .._core.utils.types import Instance, Picks

_CONTACT_TYPES = ("dbs", "ecog", "seeg")
# A number, with the letter of a directional segment if one follows it.
_NUMBER = re.compile(r"(\d+)(?:([a-c])(?![a-z]))?", re.IGNORECASE)
_TWO_NUMBERS = re.compile(r"([a-z]*)(\d+)[a-c]?\s*-\s*(?:\1)?(\d+)", re.IGNORECASE)
_SEGMENT = re.compile(r"(?<=\d)[_ ]?([a-c])(?![a-z])", re.IGNORECASE)
# Medtronic numbers one lead 0-3 and the other 8-11.
_LARGEST_STEP = 3

#: The contacts at one depth: a ring, or its directional segments.
Level = list[str]


@fill_doc
def find_leads(inst: Instance, picks: Picks = None) -> dict[str, list[list[str]]]:
    """Group contacts into DBS leads and ECoG strips by their names.

    Contacts belong together if they have one type, and names that differ in a single
    number: ``LFP_R_1_STN_MT``, ``STN L0``, ``ECOG_RIGHT_10``, or directional ``STN_1a``.
    Channels that are alone, or named like bipolar pairs, belong to no lead.

    Parameters
    ----------
    %(inst)s
    picks : str | array-like | slice | None
        The contacts. The default is every DBS, ECoG and sEEG channel, bad ones too.

    Returns
    -------
    leads : dict
        By the names' pattern, the levels in numerical order. Each level lists its ring
        contact, or its segments.
    """
    check_instance(inst)
    kinds = dict(zip(inst.ch_names, inst.get_channel_types(), strict=True))
    if picks is None:
        names = [name for name, kind in kinds.items() if kind in _CONTACT_TYPES]
    else:
        names = pick_names(inst.info, picks, keep_bads=True)
    originals = _join_segment_letters(names)
    groups: dict[tuple[str, str], list[str]] = {}
    for name, original in originals.items():
        if _NUMBER.search(name) and not _joins_two_names(name):
            key = _NUMBER.sub("#", name).casefold(), kinds[original]
            groups.setdefault(key, []).append(name)
    leads: dict[str, list[Level]] = {}
    for (_, kind), members in groups.items():
        if len(members) > 1 and not _are_numbered_pairs(members):
            pattern, levels = _sort_contacts(members)
            levels = [[originals[name] for name in level] for level in levels]
            if len(levels) > 1:
                leads[f"{pattern} ({kind})" if pattern in leads else pattern] = levels
    return leads


def ring_name(level: Level) -> str:
    """Name a level: a ring by its own name, and segments without their letter."""
    if len(level) == 1:
        return level[0]
    rings = {_SEGMENT.sub("", name) for name in level}
    return rings.pop() if len(rings) == 1 else "+".join(level)


def _join_segment_letters(names: Sequence[str]) -> dict[str, str]:
    """Map ``STN_1a`` to ``STN_1_a`` if ``STN_0`` is there too; other names to themselves.

    Without such a ring, the letter may as well name a strip.
    """
    patterns = {_NUMBER.sub("#", name) for name in names}
    originals = {}
    for name in names:
        joined = _SEGMENT.sub(r"\1", name)
        has_ring = _NUMBER.sub("#", joined) in patterns and joined not in names
        originals[joined if has_ring else name] = name
    return originals


def _joins_two_names(name: str) -> bool:
    """Tell names such as ``STN_L0-STN_L1``."""
    pattern = _NUMBER.sub("#", name).replace(" ", "")
    middle = len(pattern) // 2
    return middle > 1 and pattern == f"{pattern[:middle]}-{pattern[:middle]}"


def _are_numbered_pairs(names: Sequence[str]) -> bool:
    """Tell names such as ``STN 0-1`` or ``L0-L1``, unlike contacts ``Lead1-1``, ``Lead1-2``."""
    matches = [_TWO_NUMBERS.search(name) for name in names]
    return all(match and int(match[2]) != int(match[3]) for match in matches) and (
        len({match[2] for match in matches if match}) > 1
        or _refuse(names, "they may be contacts or bipolar pairs")
    )


def _sort_contacts(names: list[str]) -> tuple[str, list[Level]]:
    found = {name: list(_NUMBER.finditer(name)) for name in names}
    values = [[int(match[1]) for match in matches] for matches in found.values()]
    varying = [
        i for i, column in enumerate(zip(*values, strict=True)) if len(set(column)) > 1
    ]
    if len(varying) > 1:
        _refuse(names, "more than one number varies among them")
    position = varying[0] if varying else -1
    contacts = {
        name: (int(m[position][1]), (m[position][2] or "").lower())
        for name, m in found.items()
    }
    if len(set(contacts.values())) < len(names):
        _refuse(names, "two of them have the same number")
    ordered = sorted(names, key=contacts.__getitem__)
    levels = {
        n: list(own)
        for n, own in itertools.groupby(ordered, lambda name: contacts[name][0])
    }
    for lower, upper in itertools.pairwise(levels):
        if upper - lower > _LARGEST_STEP:
            _refuse(
                names,
                f"their numbers jump from {lower} to {upper}, as between two leads",
            )
    start, stop = found[names[0]][position].span()
    return f"{names[0][:start]}#{names[0][stop:]}", list(levels.values())


def _refuse(names: Sequence[str], reason: str) -> NoReturn:
    raise ValueError(
        f"The channels {quote(names)} cannot be sorted into leads: {reason}. List each "
        f"lead's contacts in order, as in leads=[{list(names[:2])}, ...]. If they are "
        "bipolar already, skip this step (bipolar=False in a recipe)."
    )
