"""Tells whether recordings were analysed alike, before they are pooled."""

import dataclasses
from collections.abc import Mapping
from typing import Any

import numpy as np

from .._core.utils.checks import quote
from ._options import Options
from ._results import RecipeResult


def common_options(results: Mapping[str, RecipeResult]) -> tuple[Any, list[str]]:
    """Return the options that most recordings have, and a sentence on each that differs."""
    options = {name: result.options for name, result in results.items()}
    first: Options = next(iter(options.values()))
    differences, n_alike = [], dict.fromkeys(options, 0)
    settings = {name: "" for name in options}
    for field in dataclasses.fields(first):
        if field.name in first.PERSONAL:
            continue
        users: dict[str, list[str]] = {}
        for name, own in options.items():
            text = _as_text(getattr(own, field.name))
            users.setdefault(text, []).append(name)
            settings[name] += text
        for names in users.values():
            for name in names:
                n_alike[name] += len(names)
        if len(users) > 1:
            values = [
                f"{text if len(text) < 60 else text[:57] + '...'} in {quote(names)}"
                for text, names in sorted(users.items())
            ]
            differences.append(f"{field.name} is {', but '.join(values)}.")
    # Ties go by the values, so that the order of the recordings decides nothing.
    return options[max(options, key=lambda n: (n_alike[n], settings[n]))], differences


def _as_text(value: Any) -> str:
    """Write a value so that 30 equals 30.0, and a list equals a tuple or an array."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        items = sorted(f"{key}: {_as_text(item)}" for key, item in value.items())
        return f"{{{', '.join(items)}}}"
    if isinstance(value, list | tuple | range):
        return f"({', '.join(map(_as_text, value))})"
    if isinstance(value, int | float) and not isinstance(value, bool):
        return f"{value:.10g}"
    return repr(value)
