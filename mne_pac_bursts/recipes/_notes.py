"""Sorts the analyses' warnings into those to pass on and those to note."""

import contextlib
import re
import warnings
from collections.abc import Iterator

from .._core.utils.messages import warn
from ._results import RecipeResult


@contextlib.contextmanager
def noting(result: RecipeResult, pattern: str) -> Iterator[None]:
    """Turn the warnings that a paper's own settings always cause into notes."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        yield
    for warning in caught:
        if not re.search(pattern, message := str(warning.message)):
            warn(message, warning.category)
        elif message not in result.notes:
            result.notes.append(message)
