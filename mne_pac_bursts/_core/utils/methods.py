"""Adds the analyses to MNE's classes."""

from collections.abc import Callable
from typing import Any

from mne import BaseEpochs
from mne.io import BaseRaw

from .messages import warn


def attach_methods(*functions: Callable[..., Any]) -> None:
    """Make each function a method of Raw and Epochs, unless the name is taken."""
    for function in functions:
        name = function.__name__
        for owner in (BaseRaw, BaseEpochs):
            present = getattr(owner, name, function)
            if getattr(present, "__module__", None) == function.__module__:
                setattr(owner, name, function)
            else:
                warn(
                    f"{owner.__name__}.{name} exists already and is left as it is. "
                    f"Call mne_pac_bursts.{name}(inst, ...) instead."
                )
