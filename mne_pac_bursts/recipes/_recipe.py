"""What makes a recipe."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import mne

from ._group import Group
from ._options import Options
from ._results import RecipeResult


@dataclass(frozen=True, kw_only=True)
class Recipe:
    """A recipe's parts. Each folder of this package defines one, as ``RECIPE``."""

    options: type[Options]
    #: Runs on each recording before it is prepared.
    begin: Callable[[mne.io.BaseRaw, Any], None] | None = None
    #: Whether each lead also gives the pair of its outer contacts.
    outer_pair: bool = False
    #: Analyses one prepared recording, and fills in the result.
    analyse: Callable[[mne.io.BaseRaw, Any, RecipeResult], None]
    compare_group: Callable[[Group], None]
    draw_group: Callable[[Group], None]
    n_permutations: int
    #: The study that it follows, if any.
    reference: str = ""
