"""Numbers with a decimal point or a decimal comma, and how to tell which."""

import math
import re
import unicodedata
from collections.abc import Iterable

_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.IGNORECASE)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([,\s'’_]\d{3})+(\.\d*)?")  # noqa: RUF001
_SWAP_MARKS = str.maketrans(",.", ".,")
_NO_NUMBER = {"", "n/a", "#n/a", "na", "nan", "<na>", "null", "none", "-", "–", "—"}


class CellNumber(str):
    """The text of a number in a workbook, whose point is a decimal point for certain."""


def is_missing(field: str) -> bool:
    """Tell the ways in which people write that there is no number."""
    return field.lower() in _NO_NUMBER


def parse_number(field: str, decimal: str) -> float | None:
    """Return a field's value, or None if it is no number with this decimal mark."""
    text = field
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).replace("−", "-")
    if decimal == "," and not isinstance(field, CellNumber):
        text = text.translate(_SWAP_MARKS)
    if not _PLAIN.fullmatch(text):
        if not _GROUPED.fullmatch(text):
            return None
        text = re.sub(r"[^\d.+-]", "", text)
    value = float(text)
    return value if math.isfinite(value) else None


def is_number(field: str) -> bool:
    """Tell whether a field is a number with either decimal mark."""
    return parse_number(field, ".") is not None or parse_number(field, ",") is not None


def is_ambiguous(field: str) -> bool:
    """Tell a field such as '1,250', which has a different value with each mark."""
    with_point, with_comma = parse_number(field, "."), parse_number(field, ",")
    return None not in (with_point, with_comma) and with_point != with_comma


def proven_decimal(fields: Iterable[str]) -> str | None:
    """Return the mark that fields such as '0,25' or '1,250.5' prove, if they do.

    Where fields contradict each other the majority wins, and the others will be
    reported as not being numbers.
    """
    votes = {".": 0, ",": 0}
    for field in fields:
        if "." in field or "," in field:
            marks = [mark for mark in votes if parse_number(field, mark) is not None]
            if len(marks) == 1:
                votes[marks[0]] += 1
    return max(votes, key=votes.__getitem__) if any(votes.values()) else None
