"""Phase-amplitude coupling, beta bursts and spike-field coupling for MNE-Python.

Importing the package adds its analyses, as methods, to every Raw and Epochs.
"""

import importlib as _importlib
import types as _types

from ._core.methods import attach_methods as _attach_methods
from ._core.version import __version__
from .pac import PACResult, compute_pac, read_pac
from .simulation import simulate_pac

__all__ = [
    "PACResult",
    "__version__",
    "compute_pac",
    "read_pac",
    "simulate_pac",
]

_ON_FIRST_USE = ()

_attach_methods(compute_pac)


def __getattr__(name: str) -> _types.ModuleType:
    if name in _ON_FIRST_USE:
        return _importlib.import_module(f"{__name__}.{name}")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
