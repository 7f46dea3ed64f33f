"""BIDS tables as people save them, made fit for mne-bids and for us."""

import re
from pathlib import Path

import pandas as pd

from .._core.utils.checks import quote
from .._core.utils.text import (
    detect_decimal,
    is_missing,
    parse_number,
    read_text,
    split_rows,
)

MISSING = "n/a"
_REQUIRED = {
    "channels": ("name", "type"),
    "events": ("onset",),
    "electrodes": ("name",),
    "participants": ("participant_id",),
    "sessions": ("session_id",),
}
_NUMERIC = {"events": ("onset", "duration"), "electrodes": ("x", "y", "z")}
# Labs call DBS contacts LFP, which mne-bids would read as misc.
_CHANNEL_TYPES = {"LFP": "DBS"}


def read_table(path: Path) -> pd.DataFrame:
    """Return the table as text, with lower-case column names and 'n/a' for no value."""
    kind = path.stem.rpartition("_")[2]
    rows, _ = split_rows(read_text(path), comments=False)
    required = _REQUIRED.get(kind, ())
    keys = [
        [re.sub(r"[\s-]+", "_", field.lower()) for field in row.fields] for row in rows
    ]
    start = next(
        (index for index, own in enumerate(keys[:10]) if set(required) <= set(own)),
        None,
    )
    if start is None:
        raise ValueError(
            f"{path.name} needs a header with the columns {quote(required)}, "
            "separated by tabs."
        )
    header, body = (
        keys[start],
        [row for row in rows[start + 1 :] if row.fields != rows[start].fields],
    )
    for row in body:
        if any(row.fields[len(header) :]):
            raise ValueError(
                f"Line {row.line} of {path.name} has more fields than the header."
            )
    filled = [(row.fields + [""] * len(header))[: len(header)] for row in body]
    table = pd.DataFrame(
        filled, columns=header, index=[row.line for row in body], dtype=object
    )
    table = table.loc[:, ~table.columns.duplicated() & (table.columns != "")]
    for name in table:
        # 'None' and 'NA' may well be a channel's or a condition's name.
        is_label = name in ("name", "trial_type")
        table[name] = [
            MISSING
            if (text.lower() in ("", MISSING) if is_label else is_missing(text))
            else text
            for text in table[name]
        ]
    return table


def as_numbers(table: pd.DataFrame, column: str, path: Path) -> pd.Series:
    """Return a column's values, NaN where there is none."""
    decimal = detect_decimal(list(table[column]))
    values = table[column].map(lambda text: parse_number(text, decimal))
    for line, text in table.loc[
        values.isna() & (table[column] != MISSING), column
    ].items():
        raise ValueError(
            f"Line {line} of {path.name} has {text!r} in the column {column!r}, where "
            "a number should be."
        )
    return values.astype(float)


def clean_text(path: Path) -> str:
    """Return a sidecar as the standard has it."""
    if path.suffix != ".tsv":
        return read_text(path)
    table, kind = read_table(path), path.stem.rpartition("_")[2]
    if kind == "events":
        # With a value column, mne-bids renames a trial type to 'type/value'.
        table["trial_type"] = table.get("trial_type", table.get("value", MISSING))
        table = table.reindex(
            columns=["onset", "duration", "trial_type"], fill_value=MISSING
        )
    for column in (name for name in _NUMERIC.get(kind, ()) if name in table):
        table[column] = [
            MISSING if pd.isna(value) else repr(value)
            for value in as_numbers(table, column, path)
        ]
    if kind == "channels":
        if table.empty:
            raise ValueError(f"{path.name} lists no channel. Add a row for each.")
        table["type"] = [
            _CHANNEL_TYPES.get(text.upper(), text if text == MISSING else text.upper())
            for text in table["type"]
        ]
        if "status" in table:
            table["status"] = table["status"].str.lower()
            for line, text in table.loc[
                ~table["status"].isin(["good", "bad", MISSING]), "status"
            ].items():
                raise ValueError(
                    f"Line {line} of {path.name} has the status {text!r}. Use good, "
                    "bad or n/a."
                )
    lines = [table.columns, *table.to_numpy()]
    return "".join(
        "\t".join(" ".join(field.split("\t")).replace("\n", " ") for field in line)
        + "\n"
        for line in lines
    )
