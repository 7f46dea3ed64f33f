"""Sorts the analyses' warnings into those to pass on and those to note."""

import contextlib
import re
import warnings
from collections.abc import Iterator

from ._results import RecipeResult


def warn(message: str) -> None:
    """Emit a RuntimeWarning."""
    warnings.warn(message, RuntimeWarning, stacklevel=2)


@contextlib.contextmanager
def noting(result: RecipeResult, pattern: str) -> Iterator[None]:
    """Turn the warnings that a paper's own settings always cause into notes."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        yield
    for warning in caught:
        if not re.search(pattern, message := str(warning.message)):
            warnings.warn(warning.message, stacklevel=3)
        elif message not in result.notes:
            result.notes.append(message)
