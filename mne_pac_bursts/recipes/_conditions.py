"""Finds the conditions among a recording's annotations."""

from collections.abc import Sequence

import mne

WHOLE = "all"


def present(raw: mne.io.BaseRaw, names: Sequence[str]) -> list[str]:
    """Return those of the descriptions that some annotation has."""
    return [name for name in names if name in raw.annotations.description]


def find_conditions(
    raw: mne.io.BaseRaw, given: Sequence[str] | None, usual: Sequence[str]
) -> dict[str, str | None]:
    """Return ``during`` by condition: those given, the usual ones present, or the whole."""
    names = (
        present(raw, usual)
        if given is None
        else [given]
        if isinstance(given, str)
        else given
    )
    return {name: name for name in names} or {WHOLE: None}
