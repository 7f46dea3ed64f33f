"""Sorts the analyses' warnings into those to pass on and those to note."""

import contextlib
import re
import warnings
from collections.abc import Iterator

from .._core.utils.messages import ArtifactWarning, warn
from ._results import RecipeResult


@contextlib.contextmanager
def noting(result: RecipeResult, pattern: str) -> Iterator[None]:
    """Turn the warnings that a paper's own settings always cause into notes."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        yield
    distinct = {str(warning.message): warning.category for warning in caught}
    for message, category in distinct.items():
        if issubclass(category, ArtifactWarning) or not re.search(pattern, message):
            warn(message, category)
        elif message not in result.notes:
            result.notes.append(message)
