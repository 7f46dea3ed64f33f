"""Sorts the analyses' warnings into those to pass on and those to note."""

import contextlib
import re
import warnings
from collections.abc import Iterator

from .._core.utils.messages import ArtifactWarning, warn
from ._results import RecipeResult

_ADVICE = " In this recipe, the option clean=True does that."
#: An ArtifactWarning of notches alone. Any other artefact brings the advice to clean.
NOTCHES_ALONE = r"^(?!.*preprocessing\.clean).* has notches"


@contextlib.contextmanager
def noting(result: RecipeResult, pattern: str) -> Iterator[None]:
    """Turn the warnings that match into notes, and pass each of the others on once."""
    try:
        with warnings.catch_warnings(record=True, action="always") as caught:
            yield
    finally:
        for message, category in {str(w.message): w.category for w in caught}.items():
            is_artifact = issubclass(category, ArtifactWarning)
            if is_artifact and not result.options.clean and _ADVICE not in message:
                message += _ADVICE
            can_note = not is_artifact or pattern == NOTCHES_ALONE
            if not (pattern and can_note and re.search(pattern, message)):
                warn(message, category)
            elif message not in result.notes:
                result.notes.append(message)
