"""The layouts that users can state: levels, models of leads, and grids."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from .._core.utils.checks import quote, suggest
from .._core.utils.messages import warn
from ._lead_names import CONTACT_TYPES, Family

_MODELS = {
    "1-1-1-1": ("3387", "3389", "3391", "ActiveTip", *map(str, range(6142, 6150))),
    "1-1-1-1-1-1-1-1": ("DB-2201", "Vercise Standard"),
    "1-3-3-1": (
        *("SenSight", "B33005", "B33015"),
        *("Cartesia", "DB-2202", "Vercise Directed"),
        *("Infinity", "6170", "6171", "6172", "6173"),
    ),
    "3-3-3-3-3-1": ("Cartesia X",),
    "3-3-3-3-1-1-1-1": ("Cartesia HX",),
}
# Words that may stand around a model's name, as in "Abbott Directed 6172 (short)".
_FILLERS = re.compile(
    "medtronic|boston|scientific|abbott|stjude|leadmodeldef|lead|model|vercise|"
    "directional|directed|short|long"
)
_CHAINS = {"rings": "dbs", "strip": "ecog", "shaft": "seeg"}


@dataclass(frozen=True)
class Layout:
    """How a lead's contacts are arranged, in the order of their numbers."""

    text: str
    form: Literal["levels", "grid", "chain", "bipolar"]
    #: The number of contacts in each level of a DBS lead, or in each row of a grid.
    sizes: tuple[int, ...] = ()

    @property
    def n_contacts(self) -> int:
        """The number of contacts in all."""
        return sum(self.sizes)


def parse_layout(text: Any) -> Layout:
    """Read ``"1-3-3-1"``, ``"6x8"``, a model's name, or one of the words."""
    if isinstance(text, int) and not isinstance(text, bool):
        text = str(text)  # a model's number
    if not isinstance(text, str):
        raise TypeError(
            "layout must be a string such as '1-3-3-1', or a dict of them by lead; got "
            f"{text!r:.80}."
        )
    word = re.sub(r"\s", "", text).lower().replace("×", "x").replace("–", "-")
    if word == "bipolar":
        return Layout(text, "bipolar")
    if word in _CHAINS:
        return Layout(word, "chain")
    if grid := re.fullmatch(r"([1-9]\d?)x([1-9]\d?)", word):
        return Layout(text, "grid", (int(grid[2]),) * int(grid[1]))
    levels = word if re.fullmatch(r"[1-9](-[1-9])+", word) else _look_up_model(word)
    if levels is None:
        known = [*_CHAINS, "bipolar", *(n for names in _MODELS.values() for n in names)]
        hint = suggest(text, known).partition("Available")[0]
        raise ValueError(
            f"layout={text!r} is unknown. {hint}Give the number of contacts in each "
            "level from the tip ('1-3-3-1'), a grid's rows and columns ('6x8'), or one "
            f"of {quote(known, 100)}."
        )
    return Layout(text, "levels", tuple(map(int, levels.split("-"))))


def assign_layouts(layout: Any, families: Sequence[Family]) -> list[Layout | None]:
    """Return the layout that the user stated for each family."""
    assigned: list[Layout | None] = [None] * len(families)
    if layout is None:
        return assigned
    if not isinstance(layout, Mapping):
        parsed = parse_layout(layout)
        chosen = _of_its_kind(parsed, families)
        if not chosen and any(family.pairs == "no" for family in families):
            warn(
                f"layout={layout!r} was not used, because it is for another kind of "
                f"electrode than {quote(family.pattern for family in families)}. Correct "
                "the channel types, or name the lead, as in "
                f"layout={{{families[0].pattern!r}: {layout!r}}}."
            )
        return [parsed if index in chosen else None for index in range(len(families))]
    # Types come first and long keys last, so that the most specific key wins.
    for key in sorted(
        layout, key=lambda key: (key not in CONTACT_TYPES, len(str(key)))
    ):
        parsed = parse_layout(layout[key])
        if key in CONTACT_TYPES:
            chosen = [i for i, family in enumerate(families) if family.kind == key]
            chosen = _large_enough(parsed, chosen, families)
        else:
            chosen = [
                i for i, family in enumerate(families) if family.group == str(key)
            ]
            chosen = chosen or [
                i for i, f in enumerate(families) if _is_named(f, str(key))
            ]
            if families and not chosen:
                raise ValueError(
                    f"layout names {key!r}, which is no lead, group or channel type. "
                    f"{suggest(key, [family.pattern for family in families])}"
                )
        for index in chosen:
            assigned[index] = parsed
    return assigned


def _look_up_model(word: str) -> str | None:
    def plain(name: str) -> str:
        return re.sub("[^a-z0-9]", "", name.lower())

    known = {plain(name): levels for levels, names in _MODELS.items() for name in names}
    # The longest name is tried first, or "Cartesia" would hide "Cartesia X".
    names = re.compile("|".join(sorted(known, key=len, reverse=True)))
    layouts = {known[name] for name in names.findall(plain(word))}
    rest = _FILLERS.sub("", names.sub("", plain(word)))
    return layouts.pop() if len(layouts) == 1 and not rest else None


def _of_its_kind(layout: Layout, families: Sequence[Family]) -> list[int]:
    """Index the families that a layout given for the whole recording is meant for."""
    if layout.form == "bipolar":
        return list(range(len(families)))
    kind = "ecog" if layout.form == "grid" else _CHAINS.get(layout.text, "dbs")
    chosen = [index for index, family in enumerate(families) if family.kind == kind]
    if kind == "dbs" and not chosen:  # older data sets give DBS contacts the type sEEG
        chosen = [
            index for index, family in enumerate(families) if family.kind != "ecog"
        ]
    return _large_enough(layout, chosen, families)


def _large_enough(
    layout: Layout, chosen: list[int], families: Sequence[Family]
) -> list[int]:
    """Leave out the strips that lie beside a grid."""
    if layout.form != "grid":
        return chosen
    grids = [i for i in chosen if 2 * len(families[i].names) > layout.n_contacts]
    return grids or chosen


def _is_named(family: Family, key: str) -> bool:
    """Tell whether a key is the family's pattern, or how one of its names begins."""
    key = re.sub(r" \([^(]*\)$", "", key)  # as find_leads adds to tell leads apart
    # "G" names G1 but not GPi1, and "D1" names D1_2 but not D10_2.
    ending = (
        r"(?!\d)" if key[-1:].isdigit() else "(?![a-z])" if key[-1:].isalpha() else ""
    )
    start = re.compile(re.escape(key) + ending, re.IGNORECASE)
    return any(start.match(name) for name in (family.pattern, *family.names))
