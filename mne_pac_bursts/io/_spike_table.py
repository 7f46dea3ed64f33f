"""Spike times from delimited text."""

import itertools
import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from .._core.utils.checks import quote, suggest
from .._core.utils.messages import warn
from .._core.utils.text import (
    Row,
    detect_decimal,
    is_missing,
    parse_number,
    read_text,
    split_rows,
)
from .._core.utils.types import Array

ONLY_UNIT = "unit"
_TIME = re.compile(
    r"(spike)?(times?|timestamps?|onsets?|t|ts|samples?|seconds?)(in)?(s|sec|seconds|ms|msec|milliseconds|us|samples)?|spikes?"
)
_UNIT = re.compile(
    r"(spike)?(units?|clusters?|neurons?|cells?)(id|name|number|label|no)?"
)
_WEAK_UNIT = re.compile(r"id|name|label|channel")
_TIME_UNITS = {"ms": r"(ms|msec|milliseconds)$", "us": r"us$", "samples": r"samples?$"}


def read_table(
    path: Path,
    time_column: str | int | None,
    unit_column: str | int | None,
    decimal: str | None,
    encoding: str | None,
) -> tuple[dict[str, Array], str | None]:
    """Return the times by unit, and the unit of time if the header names it."""
    text = read_text(path, encoding)
    rows, delimiter = split_rows(text)
    if delimiter == " " and all(len(row.fields) == 1 for row in rows[-3:]):
        rows, _ = split_rows(text, "\t")  # the only spaces are in a title or a header
    if delimiter == "," and _commas_are_decimal(path, rows, decimal):
        rows, _ = split_rows(
            text, ";" if ";" in text else " " if re.search(r"\d +\d", text) else "\t"
        )
    rows = [
        Row(row.line, row.fields[: max(i for i, f in enumerate(row.fields) if f) + 1])
        for row in rows
    ]
    rows = _drop_index(rows)
    decimal = decimal or detect_decimal([field for row in rows for field in row.fields])
    header, body = _split_header(rows, decimal)
    if not body:
        if not header:
            raise ValueError(f"{path} holds no spike times.")
        return {ONLY_UNIT: np.array([])}, None
    width = max(len(header), *(len(row.fields) for row in body))
    columns = list(
        zip(
            *(row.fields + [""] * (width - len(row.fields)) for row in body),
            strict=True,
        )
    )
    keys = [_key(name) for name in header]
    time = _find_column(path, time_column, header, _TIME)
    unit = _find_column(path, unit_column, header, _UNIT)
    if unit is None:
        unit = _find_column(path, None, header, _WEAK_UNIT)
    if time is None:
        fractional = [
            i for i, column in enumerate(columns) if _is_fractional(column, decimal)
        ]
        filled = [i for i, column in enumerate(columns) if any(column) and i != unit]
        if (
            header
            and unit is None
            and len(fractional) == len(filled) > 1
            and all(_is_sorted(columns[i], decimal) for i in filled)
        ):
            return {
                header[i]: _times(path, body, columns[i], decimal) for i in filled
            }, None
        numeric = [
            i for i in filled if parse_number(columns[i][0], decimal) is not None
        ]
        candidates = fractional or numeric
        if len(candidates) != 1 or len(filled) > 2:
            raise ValueError(
                f"It is not clear which column of {path} holds the spike times; line "
                f"{body[0].line} has {quote(body[0].fields)}. Pass time_column= and "
                "unit_column=, by name or position."
            )
        (time,) = candidates
    others = [i for i, column in enumerate(columns) if i != time and any(column)]
    if (
        unit is None
        and len(others) == 1
        and not _is_fractional(columns[others[0]], decimal)
        and not header
    ):
        (unit,) = others
    elif unit is None and others and time_column is None:
        warn(
            f"{path} has further columns but none named 'unit', so all its spikes are "
            "one unit. Pass unit_column= if not."
        )
    times = _times(path, body, columns[time], decimal, keep_missing=True)
    if missing := int(np.isnan(times).sum()):
        warn(f"{missing} rows of {path} have no time, and were left out.")
    labels = [ONLY_UNIT] * len(body) if unit is None else columns[unit]
    names = np.array([re.sub(r"^(\d+)[.,]0+$", r"\1", label) for label in labels])
    if unit is not None and "channel" in keys and unit_column is None:
        names = _tell_channels_apart(names, columns[keys.index("channel")])
    if names[-1].casefold() in ("total", "sum", "mean", "average"):
        raise ValueError(
            f"Line {body[-1].line} of {path} is a summary, not a spike. Delete it."
        )
    for row in np.array(body)[(names == "") & ~np.isnan(times)]:
        raise ValueError(
            f"Line {row.line} of {path} has a time but no unit. Fill it in."
        )
    units = {
        name: times[(names == name) & ~np.isnan(times)]
        for name in dict.fromkeys(names[~np.isnan(times)].tolist())
    }
    key = keys[time] if time < len(keys) else ""
    return units, next(
        (name for name, ending in _TIME_UNITS.items() if re.search(ending, key)), None
    )


def _drop_index(rows: list[Row]) -> list[Row]:
    """Remove the unnamed row numbers that pandas and R write, and pandas's column numbers."""
    firsts = [row.fields[0] for row in rows]
    numbered = all(field.isdigit() for field in firsts[1:])
    if len(rows) < 2 or firsts[0] or not numbered or len(set(firsts)) < len(rows):
        return rows
    rows = [Row(row.line, row.fields[1:]) for row in rows if row.fields[1:]]
    unnamed = rows[0].fields == [str(index) for index in range(len(rows[0].fields))]
    return rows[1:] if unnamed else rows


def _tell_channels_apart(names: Array, channels: Sequence[str]) -> Array:
    """Sorters often number the units of each channel from 1."""
    if len(set(zip(channels, names, strict=True))) == len(set(names)):
        return names
    return np.array(
        [name and f"{ch}/{name}" for ch, name in zip(channels, names, strict=True)]
    )


def _key(name: str) -> str:
    return re.sub(r"[^a-z]", "", name.casefold().replace("μ", "u"))


def _commas_are_decimal(path: Path, rows: list[Row], decimal: str | None) -> bool:
    """Tell '0,25' in a single column from the two columns '0' and '25'."""
    if decimal is not None:
        return decimal == "," and all(
            "," not in field for row in rows for field in row.fields
        )
    numbers = [row.fields for row in rows if re.match(r"[-+]?\d", row.fields[0])]
    if not numbers or not all(
        re.fullmatch(r"[-+]?\d+(,\d+)?", ",".join(fields)) for fields in numbers
    ):
        return False
    if len(numbers) < len(rows):
        return len(rows[len(rows) - len(numbers) - 1].fields) == 1
    if (
        _is_sorted([",".join(fields) for fields in numbers], ",")
        and numbers[0][0] != numbers[-1][0]
    ):
        return True
    raise ValueError(
        f"Line {rows[0].line} of {path}, {','.join(numbers[0])!r}, may be a time with "
        "a decimal comma, or two columns. Pass decimal=',' or decimal='.'."
    )


def _split_header(rows: list[Row], decimal: str) -> tuple[list[str], list[Row]]:
    """Return the header, if any, and the data. Titles above them are dropped."""

    def numbers(row: Row) -> tuple[bool, ...]:
        return tuple(parse_number(field, decimal) is not None for field in row.fields)

    def names_time(row: Row) -> bool:
        return not any(numbers(row)) and any(
            _TIME.fullmatch(_key(f)) for f in row.fields
        )

    leading = itertools.takewhile(lambda row: not all(numbers(row)), rows[:20])
    if headers := [row for row in leading if names_time(row)]:
        header = max(reversed(headers), key=lambda row: len(row.fields))  # not a title
        below = [r for r in rows if r.line > header.line and r.fields != header.fields]
        return header.fields, below
    patterns = Counter(filter(any, map(numbers, reversed(rows))))
    if not patterns:
        return [], []
    usual = patterns.most_common(1)[0][0]
    # A row that starts like the data is data, even if something in it is wrong.
    first = next(
        index
        for index, row in enumerate(rows)
        if numbers(row) == usual
        or (
            usual[0]
            and (numbers(row)[0] or (is_missing(row.fields[0]) and row.fields[0]))
        )
    )
    above = rows[first - 1] if first else None
    is_header = (
        above
        and not any(numbers(above))
        and len(above.fields) >= len(rows[first].fields)
    )
    return above.fields if above and is_header else [], rows[first:]


def _find_column(
    path: Path, wanted: str | int | None, header: list[str], pattern: re.Pattern[str]
) -> int | None:
    if isinstance(wanted, int):
        return wanted
    if wanted is None:
        found = [i for i, name in enumerate(header) if pattern.fullmatch(_key(name))]
        # Numbered columns, as in unit1 and unit2, are a unit each.
        if len(found) > 1 and len({_key(header[i]) for i in found}) > 1:
            raise ValueError(
                f"{path} has the columns {quote(header[i] for i in found)}. Choose "
                "with time_column= or unit_column=."
            )
        return found[0] if len(found) == 1 else None
    folded = [name.casefold() for name in header]
    if wanted.casefold() not in folded:
        raise ValueError(f"{path} has no column {wanted!r}. {suggest(wanted, header)}")
    return folded.index(wanted.casefold())


def _values(column: Sequence[str], decimal: str) -> list[float]:
    return [
        value for field in column if (value := parse_number(field, decimal)) is not None
    ]


def _is_fractional(column: tuple[str, ...], decimal: str) -> bool:
    return any(value % 1 for value in _values(column, decimal))


def _is_sorted(column: Sequence[str], decimal: str) -> bool:
    return all(a <= b for a, b in itertools.pairwise(_values(column, decimal)))


def _times(
    path: Path,
    body: list[Row],
    column: tuple[str, ...],
    decimal: str,
    keep_missing: bool = False,
) -> Array:
    times = []
    for row, field in zip(body, column, strict=True):
        value = parse_number(field, decimal)
        if value is None and not is_missing(field):
            raise ValueError(
                f"Line {row.line} of {path} has {field!r} where a time should be. "
                f"Correct or delete it; the decimal mark was taken to be {decimal!r}."
            )
        if value is not None or keep_missing:
            times.append(np.nan if value is None else value)
    return np.array(times)
