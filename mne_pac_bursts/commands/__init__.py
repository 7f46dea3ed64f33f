"""The ``mne-pac-bursts`` command."""

from ._main import main

__all__ = ["main"]
