"""Phase-amplitude coupling, beta bursts and spike-field coupling for MNE-Python.

Importing the package adds its analyses, as methods, to every Raw and Epochs.
"""

import importlib as _importlib
import types as _types

from ._core.utils.messages import ArtifactWarning
from ._core.utils.methods import attach_methods as _attach_methods
from ._core.utils.version import __version__
from .bursts import (
    BurstAverage,
    BurstCoupling,
    BurstSet,
    detect_bursts,
    read_burst_average,
    read_burst_coupling,
    read_bursts,
)
from .diagnosis import PACDiagnosis, diagnose_pac, read_pac_diagnosis
from .io import list_percept_runs, read_raw_percept
from .pac import (
    PACResult,
    compute_bicoherence,
    compute_event_related_pac,
    compute_pac,
    read_pac,
)
from .preprocessing import Artifacts, find_artifacts, read_artifacts
from .profiles import PhaseProfile, compute_phase_profile, read_phase_profile
from .simulation import (
    simulate_bursts,
    simulate_pac,
    simulate_phase_profile,
    simulate_spike_task,
)
from .spikes import SpikePhaseResult, compute_spike_phase, read_spike_phase, read_spikes
from .viz import plot_contacts
from .waveform import compute_waveform_shape

__all__ = [
    "ArtifactWarning",
    "Artifacts",
    "BurstAverage",
    "BurstCoupling",
    "BurstSet",
    "PACDiagnosis",
    "PACResult",
    "PhaseProfile",
    "SpikePhaseResult",
    "__version__",
    "compute_bicoherence",
    "compute_event_related_pac",
    "compute_pac",
    "compute_phase_profile",
    "compute_spike_phase",
    "compute_waveform_shape",
    "detect_bursts",
    "diagnose_pac",
    "find_artifacts",
    "list_percept_runs",
    "plot_contacts",
    "read_artifacts",
    "read_burst_average",
    "read_burst_coupling",
    "read_bursts",
    "read_pac",
    "read_pac_diagnosis",
    "read_phase_profile",
    "read_raw_percept",
    "read_spike_phase",
    "read_spikes",
    "simulate_bursts",
    "simulate_pac",
    "simulate_phase_profile",
    "simulate_spike_task",
]

_ON_FIRST_USE = ("bids", "datasets", "recipes", "report", "spectra", "stats")

_attach_methods(
    compute_pac,
    compute_event_related_pac,
    compute_bicoherence,
    diagnose_pac,
    detect_bursts,
    compute_phase_profile,
    compute_spike_phase,
    compute_waveform_shape,
    find_artifacts,
)


def __getattr__(name: str) -> _types.ModuleType:
    if name in _ON_FIRST_USE:
        return _importlib.import_module(f"{__name__}.{name}")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    public = [name for name in globals() if not name.startswith("_")]
    return sorted({*__all__, *public, *_ON_FIRST_USE})
