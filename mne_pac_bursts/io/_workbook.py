"""Rows from an Excel workbook."""

import io
import unicodedata
import warnings
import zipfile
from pathlib import Path
from typing import Any

from .._core.utils.checks import quote, suggest
from .._core.utils.messages import logger
from ._names import fold
from ._numbers import CellNumber, is_number
from ._rows import Row

_ZIP_SIGNATURE = b"PK\x03\x04"
_OLD_EXCEL_SIGNATURE = b"\xd0\xcf\x11\xe0"


def is_workbook(path: Path) -> bool:
    """Tell a workbook by its first bytes, since people rename them to .csv or .tsv."""
    with path.open("rb") as file:
        return file.read(4) in (_ZIP_SIGNATURE, _OLD_EXCEL_SIGNATURE)


def read_sheet(path: Path, sheet: str | None) -> list[Row]:
    """Return the rows of the named sheet, or of the only one that holds numbers."""
    import openpyxl

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles, which we do not read
            book = openpyxl.load_workbook(io.BytesIO(path.read_bytes()), data_only=True)
    except (zipfile.BadZipFile, KeyError, ValueError, OSError, SyntaxError) as error:
        raise ValueError(
            f"{path} is not a readable .xlsx workbook ({error}). Save it as .xlsx or as "
            "CSV, without a password."
        ) from None
    sheets = {page.title: _rows_of(page) for page in book.worksheets}
    if sheet is not None:
        for title, rows in sheets.items():
            if fold(title) == fold(str(sheet)):
                return rows
        raise ValueError(f"{path} has no sheet {sheet!r}. {suggest(sheet, sheets)}")
    filled = [title for title, rows in sheets.items() if rows]
    with_numbers = [
        title
        for title in filled
        if any(is_number(field) for row in sheets[title] for field in row.fields)
    ]
    if len(filled) > 1 and len(with_numbers) == 1:
        filled = with_numbers
        logger.info(
            f"Only the sheet {filled[0]!r} of {path} has numbers, and was read."
        )
    if len(filled) > 1:
        raise ValueError(f"{path} has the sheets {quote(filled)}. Choose with sheet=.")
    return sheets[filled[0]] if filled else []


def _rows_of(page: Any) -> list[Row]:
    # A table need not begin in column A.
    cells = page.iter_rows(min_row=1, min_col=page.min_column, values_only=True)
    rows = (Row.of(line, list(map(_text, own))) for line, own in enumerate(cells, 1))
    return [row for row in rows if row.fields]


def _text(value: Any) -> str:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return CellNumber(repr(value))
    return "" if value is None else unicodedata.normalize("NFC", str(value)).strip()
