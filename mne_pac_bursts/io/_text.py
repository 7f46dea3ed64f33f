"""Decodes text files as editors and spreadsheets save them."""

from __future__ import annotations

import codecs
import unicodedata
from pathlib import Path

from .._core.utils.messages import warn
from .._core.utils.types import PathLike

# UTF-32's marks come first, since one of them begins as one of UTF-16's does.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(fname: PathLike, *, encoding: str | None = None) -> str:
    r"""Read a text file, whichever editor saved it.

    Parameters
    ----------
    fname : path-like
        The file.
    encoding : str | None
        By default, the encoding that the file's byte-order mark names, or else UTF-8.
        A file that is not valid UTF-8 is read as Windows-1252, with a warning.

    Returns
    -------
    text : str
        The text, with plain newlines and composed accents (NFC).

    See Also
    --------
    read_table

    Examples
    --------
    >>> import pathlib, tempfile
    >>> from mne_pac_bursts.io import read_text
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "notes.txt")
    ...     _ = path.write_bytes("rest\r\n".encode("utf-16"))
    ...     read_text(path)
    'rest\n'
    """
    path = Path(fname).expanduser()
    content = path.read_bytes()
    encoding = encoding or next(
        (name for mark, name in _BYTE_ORDER_MARKS if content.startswith(mark)), None
    )
    # In UTF-16 without a mark, every second byte of plain letters is zero.
    if encoding is None and 4 * content.count(0) > len(content):
        encoding = "utf-16-be" if content[0] == 0 else "utf-16-le"
    try:
        text = content.decode(encoding or "utf-8")
    except LookupError:
        raise ValueError(
            f"encoding={encoding!r} is unknown. Use a name such as 'cp1252'."
        ) from None
    except UnicodeDecodeError as error:
        if encoding or b"\0" in content:
            raise ValueError(
                f"{path} is not readable text ({error}). Save it as UTF-8."
            ) from None
        warn(f"{path} is not UTF-8, and was read as Windows-1252. Check its names.")
        text = content.decode("cp1252", errors="replace")
    # Files that were joined end to end have a byte-order mark at each join.
    text = text.replace("\ufeff", "").rstrip("\x1a\0")
    return unicodedata.normalize("NFC", text.replace("\r\n", "\n").replace("\r", "\n"))
