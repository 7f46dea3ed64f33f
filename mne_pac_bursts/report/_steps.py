"""Tells the preprocessing of many recordings in the few sentences that a paper needs."""

import re
from collections.abc import Sequence

# A number that is no part of a name such as ECG1.
_NUMBER = re.compile(r"(?<![\w.])\d+(?:\.\d+)?(?!\w)")


def merge_steps(recordings: Sequence[Sequence[str]]) -> list[str]:
    """Join the sentences that differ only in their numbers, and say who had each step.

    "Stimulation (129.2 Hz) was ..." and "Stimulation (130.1 Hz) was ..." become
    "Stimulation (129.2 to 130.1 Hz) was ... (2 of 9 recordings)."
    """
    if len(recordings) == 1:
        return list(recordings[0])
    order: list[str] = []
    sentences: dict[str, list[str]] = {}
    owners: dict[str, set[int]] = {}
    for index, steps in enumerate(recordings):
        position = 0
        for step in steps:
            form = re.sub(r"# (\w+?)s\b", r"# \1", _NUMBER.sub("#", step))
            if form not in order:  # it goes after the step that it followed here
                order.insert(position, form)
            position = order.index(form) + 1
            sentences.setdefault(form, []).append(step)
            owners.setdefault(form, set()).add(index)
    merged = []
    for form in order:
        text = _with_ranges(sentences[form])
        if len(owners[form]) < len(recordings):
            share = f"{len(owners[form])} of {len(recordings)} recordings"
            text = f"{text.removesuffix('.')} ({share})."
        merged.append(text)
    return merged


def _with_ranges(sentences: Sequence[str]) -> str:
    """Return one of the sentences, with each number replaced by its range over all."""
    ranges = (
        " to ".join(dict.fromkeys([min(values, key=float), max(values, key=float)]))
        for values in zip(*map(_NUMBER.findall, sentences), strict=False)
    )
    with_plurals = max(sentences, key=lambda text: len(_NUMBER.sub("", text)))
    return _NUMBER.sub(lambda number: next(ranges, number[0]), with_plurals)
