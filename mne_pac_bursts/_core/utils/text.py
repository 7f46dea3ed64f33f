"""Reads text and tables as people and spreadsheets save them."""

import codecs
import csv
import io
import re
import unicodedata
from dataclasses import dataclass
from pathlib import Path

from .messages import warn

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.IGNORECASE)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?")
_MISSING = ("", "n/a", "na", "nan", "null", "none", "#n/a")


def read_text(path: Path, encoding: str | None = None) -> str:
    """Decode a file by its byte-order mark, or else as UTF-8, with plain newlines."""
    content = path.read_bytes()
    encoding = encoding or next(
        (name for mark, name in _MARKS if content.startswith(mark)), None
    )
    if encoding is None and 4 * content.count(0) > len(content):
        encoding = "utf-16-be" if content[0] == 0 else "utf-16-le"
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding or b"\0" in content:
            raise ValueError(
                f"{path} is not readable text ({error}). Save it as UTF-8."
            ) from None
        warn(f"{path} is not UTF-8, and was read as Windows-1252. Check its names.")
        text = content.decode("cp1252", errors="replace")
    text = (
        text.lstrip("\ufeff").rstrip("\x1a\0").replace("\r\n", "\n").replace("\r", "\n")
    )
    return unicodedata.normalize("NFC", text)


@dataclass(frozen=True)
class Row:
    """The trimmed fields of a line that is not blank."""

    line: int
    fields: list[str]


def split_rows(
    text: str, delimiter: str | None = None, comments: bool = True
) -> tuple[list[Row], str]:
    """Split a table at tabs, semicolons, bars, commas or spaces, and say at which."""
    if declared := re.match(r'"?sep=(.)"?\n', text):
        delimiter, text = declared[1], text[declared.end() - 1 :]
    lines = [
        "" if comments and line.lstrip().startswith("#") else line
        for line in text.split("\n")
    ]
    if delimiter is None:
        filled = [re.sub(r'"[^"]*"', "", line) for line in lines if line.strip()]
        common = (
            d
            for d in "\t;|,"
            if 2 * sum(d in line for line in filled) > len(filled) - 2
            and any(d in line for line in filled[-3:])
        )
        delimiter = next(common, " ")
    if delimiter == " ":
        lines = [line.strip() for line in lines]
    reader = csv.reader(
        io.StringIO("\n".join(lines)), delimiter=delimiter, skipinitialspace=True
    )
    try:
        rows = [
            Row(
                reader.line_num,
                [field.replace("\xa0", " ").strip() for field in fields],
            )
            for fields in reader
        ]
    except csv.Error as error:
        raise ValueError(
            f"Line {reader.line_num} is not part of a table: {error}."
        ) from None
    return [row for row in rows if any(row.fields)], delimiter


def is_missing(field: str) -> bool:
    """Tell the ways in which people write 'no value'."""
    return field.lower() in _MISSING


def parse_number(field: str, decimal: str) -> float | None:
    """Return a field's value, or None if it is no number with this decimal mark."""
    field = unicodedata.normalize("NFKC", field)
    text = re.sub(r"(?<=\d)[\s'’](?=\d{3})", "", field).replace("−", "-")  # noqa: RUF001
    if decimal == ",":
        text = text.translate(str.maketrans(",.", ".,"))
    if _GROUPED.fullmatch(text):
        text = text.replace(",", "")
    return float(text) if _NUMBER.fullmatch(text) else None


def detect_decimal(fields: list[str]) -> str:
    """Return the mark with which more of the fields are numbers."""
    readable = {
        mark: sum(parse_number(field, mark) is not None for field in fields)
        for mark in ".,"
    }
    if readable["."] != readable[","]:
        return max(readable, key=readable.__getitem__)
    # Either would do. A mark that is alone in every field is the decimal one.
    return (
        ","
        if any("," in field for field in fields)
        and not any("." in field for field in fields)
        else "."
    )
