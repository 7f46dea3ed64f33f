"""Sorts the analyses' warnings into those to pass on and those to note."""

import re
import warnings
from typing import Any

from .._core.utils.messages import ArtifactWarning, warn
from ._results import RecipeResult

_ADVICE = " In this recipe, the option clean=True does that."
#: An ArtifactWarning of notches alone. Any other artefact brings the advice to clean.
NOTCHES_ALONE = r"^(?!.*preprocessing\.clean).* has notches"


class Noting:
    """Turns the warnings that match into notes, and passes each of the others on once.

    It is a class because a generator's warnings would point into ``contextlib``.
    """

    def __init__(self, result: RecipeResult, pattern: str) -> None:
        self._result, self._pattern = result, pattern
        self._catcher = warnings.catch_warnings(record=True, action="always")

    def __enter__(self) -> None:
        self._caught = self._catcher.__enter__()

    def __exit__(self, *error: Any) -> None:
        self._catcher.__exit__(*error)
        pattern, result = self._pattern, self._result
        distinct = {str(warning.message): warning.category for warning in self._caught}
        for message, category in distinct.items():
            is_artifact = issubclass(category, ArtifactWarning)
            if is_artifact and not result.options.clean and _ADVICE not in message:
                message += _ADVICE
            can_note = not is_artifact or pattern == NOTCHES_ALONE
            if not (pattern and can_note and re.search(pattern, message)):
                warn(message, category)
            elif message not in result.notes:
                result.notes.append(message)
