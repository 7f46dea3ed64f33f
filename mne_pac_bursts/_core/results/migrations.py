"""Brings the fields of an older file up to the present format.

What an older file lacks becomes None. It is never guessed, and the methods that need
it say that it is missing.
"""

from collections.abc import Callable
from typing import Any

State = dict[str, Any]

_ABOUT_EPOCHS = ("events", "event_id", "metadata")
_NEW_IN_VERSION_2 = {
    "PACResult": (*_ABOUT_EPOCHS, "jackknife_estimate", "jackknife_errors"),
    "BurstSet": (*_ABOUT_EPOCHS, "median_amplitudes"),
    "BurstCoupling": ("other_freqs",),
    "PhaseProfile": (),
    "Coherence": (),
    "SpikePhaseResult": (),
}


def _from_version_1(kind: str, state: State) -> State:
    if kind not in _NEW_IN_VERSION_2:
        return state
    return dict.fromkeys(("findings", "comment", *_NEW_IN_VERSION_2[kind])) | state


#: The first entry turns version 1 into version 2, and so on.
_STEPS: tuple[Callable[[str, State], State], ...] = (_from_version_1,)


def migrate(kind: str, state: State, version: int) -> State:
    """Return the fields of a file of this version as the present classes take them."""
    for step in _STEPS[version - 1 :]:
        state = step(kind, state)
    return state
