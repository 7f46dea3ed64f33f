"""Recognises the columns in which labs say that a row is not to be used."""

import re

_OF = r"(channel|contact|electrode|unit|cluster|spike|trial|signal|data|recording)?"
# What a column is called, and what it then says of a spoiled row.
_RULES = (
    (
        rf"(is)?{_OF}(bad|exclu(ded?|sion)|reject(ed)?|art[ie]facts?|nois[ey]|invalid)"
        rf"{_OF}s?",
        r"1(\.0)?|true|yes|y|x|bad|excluded?|reject(ed)?",
    ),
    (
        rf"(is)?{_OF}(good|valid|usable|use|keep|included?|accept(ed)?|ok){_OF}s?",
        r"0(\.0)?|false|no|n|bad",
    ),
    (
        rf"{_OF}(status(description)?|quality|qc|group|(ks)?label|(bc)?unittype|class|rating)",
        r"bad|poor|nois[ey]|art[ie]fact|excluded?|reject(ed)?|invalid|unusable"
        r"|fail(ed)?|broken",
    ),
)


def _spoiled_form(column: str) -> str | None:
    key = re.sub(r"[\W_]", "", column.lower())
    return next((form for name, form in _RULES if re.fullmatch(name, key)), None)


def is_about_quality(column: str) -> bool:
    """Tell a name such as 'status', 'is_bad' or 'valid'."""
    return _spoiled_form(column) is not None


def find_spoiled(column: str, texts: list[str | None]) -> list[int]:
    """Return the rows that a column calls spoiled, as with 'valid' 0 or 'status' bad."""
    form = _spoiled_form(column)
    spoiled = {t for t in set(texts) if form and t and re.fullmatch(form, t.lower())}
    return [row for row, text in enumerate(texts) if text in spoiled]
