"""What the names of channels say about leads: families, numbers, segments and pairs."""

import itertools
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

#: The contacts at one depth: a ring, or its directional segments.
Level = list[str]
#: How far a family's names show that it holds bipolar pairs, and not contacts.
Pairs = Literal["yes", "probably", "unclear", "probably not", "no"]

CONTACT_TYPES = ("dbs", "ecog", "seeg")
#: Contacts whose numbers differ by more are not neighbours. Medtronic numbers one lead
#: 0-3 and the other 8-11.
LARGEST_STEP = 3

# A number, with the letter of a directional segment if one follows it, or all three.
_NUMBER = re.compile(r"(\d+)(?:(abc|[a-c])(?![a-z]))?", re.IGNORECASE)
_SEGMENT = re.compile(r"(?<=\d)[_ ]?(abc|[a-c])(?![a-z])", re.IGNORECASE)
# Parts that only some contacts of a lead have: "EEG A1-Ref" beside "POL A3".
_DECORATION = re.compile(r"^(?:EEG|POL) |-Ref$", re.IGNORECASE)
_THREE_NUMBERS = re.compile(r"(?<!\d)(\d+)([-_+])(\d+)\2(\d+)")
_DASHED = re.compile(r"([a-z]*)(\d+[a-c]?)\s*-\s*\1?(\d+[a-c]?)", re.IGNORECASE)
_ADJACENT = re.compile(r"([a-z]*)(\d+)(?:[_/ ]+|(?=[a-z]))\1?(\d+)", re.IGNORECASE)
_THREE_SEGMENTS = re.compile(r"(\d)a[-_+]?\1b[-_+]?\1c", re.IGNORECASE)
# Two segments, as in "1A1B", or the word itself.
_SAYS_PAIR = re.compile(
    r"\d[a-c][-_]?\d[a-c](?![a-z])|(?<![a-z])bip(?:olar)?(?![a-z])", re.IGNORECASE
)
# A Percept pair, which may join two leads; and the perceive toolbox's name for a pair.
_PERCEPT_PAIR = re.compile(r"\w{2,3}_[LR]\d[a-c]?-\w{2,3}_[LR](?:\d+[a-c]?|ref)")
_PERCEIVE_PAIR = re.compile(r"LFP_[a-z]{3,5}_[LR]_\d\d", re.IGNORECASE)


@dataclass(frozen=True, order=True)
class Contact:
    """A channel of a lead. Segments that were recorded together have several numbers."""

    number: int
    segment: str
    last_number: int
    name: str


@dataclass(frozen=True)
class Family:
    """Channels of one type and group whose names differ only in numbers."""

    names: list[str]
    kind: str
    group: str
    #: The names with ``#`` for the contact's number.
    pattern: str
    #: In numerical order; empty if there is a ``problem``.
    contacts: list[Contact]
    pairs: Pairs = "no"
    #: Why the names cannot be sorted.
    problem: str = ""
    #: Whether a second number in the names was taken to tell leads apart.
    split_by_number: bool = False


def find_families(kinds: Mapping[str, str], groups: Mapping[str, str]) -> list[Family]:
    """Sort channels, given with their types, into families of two or more."""
    spellings = _spell_alike([name for name in kinds if not _joins_two_names(name)])
    members: dict[tuple[str, str, str], dict[str, str]] = {}
    for name, spelled in spellings.items():
        if _NUMBER.search(spelled):
            key = (
                _NUMBER.sub("#", spelled).casefold(),
                kinds[name],
                groups.get(name, ""),
            )
            members.setdefault(key, {})[name] = spelled
    return [
        family
        for (_, kind, group), alike in members.items()
        for part in _split_by_letter(alike, kind)
        if len(part) > 1
        for family in _read_numbers(part, kind, group)
    ]


def split_at_jumps(contacts: Sequence[Contact]) -> list[list[Contact]]:
    """Cut sorted contacts wherever their numbers are too far apart for neighbours."""
    runs = [[contacts[0]]]
    for lower, upper in itertools.pairwise(contacts):
        if upper.number - lower.last_number > LARGEST_STEP:
            runs.append([])
        runs[-1].append(upper)
    return runs


def ring_name(level: Level, short: bool = False) -> str:
    """Name a level: ``S1`` for ``S1a`` and ``S1b``; ``S2+S3``, or if short ``S2+3``."""
    if len(level) == 1:
        return level[0]
    if len(rings := {_SEGMENT.sub("", name) for name in level}) == 1:
        return rings.pop()
    parts = [re.split(r"(\d+)", name) for name in level]
    if short and len({tuple(part[::2]) for part in parts}) == 1:
        return "".join(
            "+".join(dict.fromkeys(same)) for same in zip(*parts, strict=True)
        )
    return "+".join(level)


def segment_directions(levels: Sequence[Level]) -> dict[str, int]:
    """Give the segments that face the same way one index, even if some are absent."""
    segments = [name for level in levels if len(level) > 1 for name in level]
    if all(letters := [_SEGMENT.findall(name) for name in segments]):
        indices = ["abc".index(found[-1].lower()) for found in letters]
        return dict(zip(segments, indices, strict=True))
    if any(letters):  # a ring was recorded beside its own segments
        return {}
    columns = zip(*(re.findall(r"\d+", name) for name in segments), strict=False)
    numbers = next((list(map(int, c)) for c in columns if len(set(c)) > 1), [])
    n_directions = max(3, *map(len, levels))
    indices = [(number - numbers[0]) % n_directions for number in numbers]
    return dict(zip(segments, indices, strict=False))


def _spell_alike(names: Sequence[str]) -> dict[str, str]:
    """Return each name, written so that a lead's contacts share one pattern."""
    plain = {name: _undecorated(name) for name in names}
    runs = {name: _THREE_NUMBERS.sub(_join_run, text) for name, text in plain.items()}
    # "S1_2_3" is no run of segments if "S1_2_4" is there too.
    no_runs = {
        _NUMBER.sub("#", text) for name, text in plain.items() if runs[name] == text
    }
    plain |= {n: runs[n] for n in names if _NUMBER.sub("#", plain[n]) not in no_runs}
    patterns = {_NUMBER.sub("#", spelled) for spelled in plain.values()}
    spellings = {}
    for name, spelled in plain.items():
        # "STN_1_a" is a segment if the ring "STN_0" is there too. Without such a ring,
        # the letter may as well name a strip.
        joined = _SEGMENT.sub(r"\1", spelled)
        has_ring = _NUMBER.sub("#", joined) in patterns and joined not in plain.values()
        spellings[name] = joined if has_ring else spelled
    return spellings


def _undecorated(name: str) -> str:
    return _THREE_SEGMENTS.sub(r"\1abc", _DECORATION.sub("", name))


def _join_run(match: re.Match[str]) -> str:
    """Write ``2_3_4`` as ``234``, and leave numbers that are not consecutive."""
    digits = match[1] + match[3] + match[4]
    first, second, third = int(match[1]), int(match[3]), int(match[4])
    return digits if (second, third) == (first + 1, first + 2) else match[0]


def _joins_two_names(name: str) -> bool:
    """Tell names such as ``STN_L0-STN_L1`` or ``S1-S2+3+4``."""

    def shape(half: str) -> str:
        half = re.sub(r"(?<=\d)\+\d+", "", _undecorated(half.strip()))
        half = _THREE_NUMBERS.sub(_join_run, half)
        half = _SEGMENT.sub("", half.partition("+")[0])
        return re.sub(r"\d+", "#", half).replace(" ", "").casefold()

    if _PERCEPT_PAIR.fullmatch(name) or _SAYS_PAIR.search(_undecorated(name)):
        return True
    return any(
        "#" in (left := shape(name[: dash.start()]))
        and len(left) > 1
        and left == shape(name[dash.end() :])
        for dash in re.finditer("-", name)
    )


def _split_by_letter(spellings: dict[str, str], kind: str) -> list[dict[str, str]]:
    """Letters mark segments on DBS leads. Elsewhere ``G1a`` and ``G1b`` are two strips."""
    parts: dict[str, dict[str, str]] = {}
    numbers: dict[bool, set[str]] = {True: set(), False: set()}
    for name, spelled in spellings.items():
        letters = "".join(match[2] or "" for match in _NUMBER.finditer(spelled)).lower()
        parts.setdefault(letters, {})[name] = spelled
        numbers[bool(letters)].add(_SEGMENT.sub("", spelled))
    # Rings between lettered levels show a DBS lead, whatever type it was given.
    has_rings = numbers[False] and numbers[False].isdisjoint(numbers[True])
    return [spellings] if kind == "dbs" or has_rings else list(parts.values())


def _read_numbers(spellings: dict[str, str], kind: str, group: str) -> list[Family]:
    names = list(spellings)
    found = [list(_NUMBER.finditer(spelled)) for spelled in spellings.values()]
    columns = list(
        zip(*([int(m[1]) for m in matches] for matches in found), strict=True)
    )
    varying = [index for index, column in enumerate(columns) if len(set(column)) > 1]
    position = varying[-1] if varying else -1
    matches = [own[position] for own in found]
    first = matches[0]
    pattern = f"{first.string[: first.start()]}#{first.string[first.end() :]}"
    family = Family(names, kind, group, pattern, [], _hold_two_contacts(spellings))
    if family.pairs == "yes":
        return [family]
    if len(varying) > 1:
        return _split_by_lead_number(
            family, spellings, columns[varying[0]], columns[position]
        )

    contacts = sorted(
        Contact(int(match[1]), (match[2] or "").lower(), int(match[1]), name)
        for name, match in zip(names, matches, strict=True)
    )
    if len({(contact.number, contact.segment) for contact in contacts}) < len(names):
        return [replace(family, problem="two of them have the same number")]
    digits = {name: match[0] for name, match in zip(names, matches, strict=True)}
    has_jumps = len(split_at_jumps(contacts)) > 1
    if has_jumps and (merged := _read_merged_segments(digits)):
        return [replace(family, contacts=merged)]
    if family.pairs == "no":
        family = replace(family, pairs=_digits_are_pairs(digits, kind, has_jumps))
    return [replace(family, contacts=contacts)]


def _split_by_lead_number(
    family: Family,
    spellings: dict[str, str],
    leads: Sequence[int],
    numbers: Sequence[int],
) -> list[Family]:
    """Read ``D1_1``, ``D1_2``, ``D2_1``, ``D2_2`` as two leads of two contacts."""
    parts: dict[int, dict[str, str]] = {}
    for lead, (name, spelled) in zip(leads, spellings.items(), strict=True):
        parts.setdefault(lead, {})[name] = spelled
    if min(map(len, parts.values())) < 2 or len(set(numbers)) == len(numbers):
        return [replace(family, problem="more than one number varies among them")]
    return [
        replace(lead, split_by_number=True, pairs="no")
        for part in parts.values()
        for lead in _read_numbers(part, family.kind, family.group)
    ]


def _hold_two_contacts(spellings: dict[str, str]) -> Pairs:
    """Tell ``STN 0-1`` or ``STN_1_2``, unlike the contacts ``Lead1-1`` and ``Lead1-2``."""
    for form in (_DASHED, _ADJACENT):
        matches = [form.search(spelled) for spelled in spellings.values()]
        ends = [(m[2].lower(), m[3].lower()) for m in matches if m]
        if len(ends) < len(matches) or any(
            a.lstrip("0") == b.lstrip("0") for a, b in ends
        ):
            continue
        first_varies = len({first for first, _ in ends}) > 1
        if form is _DASHED:
            # One contact has at most three partners on a lead with four levels.
            return "yes" if first_varies else "unclear" if len(ends) < 4 else "no"
        both_vary = first_varies and len({second for _, second in ends}) > 1
        if both_vary and all(0 < int(b) - int(a) <= LARGEST_STEP for a, b in ends):
            return "yes"
    return "no"


def _digits_are_pairs(digits: Mapping[str, str], kind: str, has_jumps: bool) -> Pairs:
    """Tell ``02`` for contacts 0 and 2, or ``910``, from the number of one contact."""
    ends = []
    for text in digits.values():
        middle = len(text) // 2
        if not text.isdigit() or not middle:
            return "no"
        ends.append((int(text[:middle]), int(text[middle:])))
    steps = {second - first for first, second in ends}
    if kind != "dbs":
        chained = len({a for a, _ in ends} & {b for _, b in ends}) >= len(ends) - 1
        return "yes" if has_jumps and steps == {1} and chained else "no"
    if min(steps) < 1 or max(steps) > 7:
        return "no"
    # No contact has a number such as 810 or 0102, but an amplifier's input may be 102.
    if has_jumps or all(
        re.fullmatch(r"[89]1\d|0\d0\d", text) for text in digits.values()
    ):
        # Contacts 01-03 and 12-15 of two leads split into pairs too, but not into these.
        on_one_lead = max(b for _, b in ends) - min(a for a, _ in ends) <= LARGEST_STEP
        return "yes" if on_one_lead or len({a for a, _ in ends}) > 2 else "no"
    if max(second for _, second in ends) > 3:  # Percept's contacts are 0 to 3
        return "no"
    numbers = set(map(int, digits.values()))
    by_perceive = all(_PERCEIVE_PAIR.fullmatch(name) for name in digits)
    return "probably" if by_perceive or numbers == {2, 3} else "probably not"


def _read_merged_segments(digits: Mapping[str, str]) -> list[Contact]:
    """Read ``1``, ``234``, ``567``, ``8`` as four levels; nothing if that makes no lead."""
    contacts = []
    for name, text in digits.items():
        if not text.isdigit():
            return []
        readings = (
            (first, first + count - 1)
            for count, first, width in itertools.product((3, 2), range(32), (1, 2))
            if (count == 3 or int(text) > 16)
            and text == "".join(f"{first + k:0{width}}" for k in range(count))
        )
        first, last = next(readings, (int(text), int(text)))
        contacts.append(Contact(first, "", last, name))
    contacts.sort()
    steps = [
        upper.number - lower.last_number
        for lower, upper in itertools.pairwise(contacts)
    ]
    has_level = any(contact.last_number - contact.number == 2 for contact in contacts)
    # A whole level of three may be absent.
    return contacts if has_level and 1 <= min(steps) <= max(steps) <= 4 else []
