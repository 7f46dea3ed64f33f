"""Coupling of spikes to the phase of a field, and how units fire in a task."""

from ..io import read_spikes
from ..viz import average_on_surface, plot_contacts
from ._arrays import PhaseLocking, phase_locking, phases_at_spikes
from ._behavior import correlate_with_behavior
from ._compute import compute_spike_phase, compute_spike_phase_by_condition
from ._firing import classify_response, compute_firing, plot_raster
from ._result import SpikePhaseResult, read_spike_phase
from ._sta import compute_spike_triggered_average
from ._trials import find_trials, split_trials

__all__ = [
    "PhaseLocking",
    "SpikePhaseResult",
    "average_on_surface",
    "classify_response",
    "compute_firing",
    "compute_spike_phase",
    "compute_spike_phase_by_condition",
    "compute_spike_triggered_average",
    "correlate_with_behavior",
    "find_trials",
    "phase_locking",
    "phases_at_spikes",
    "plot_contacts",
    "plot_raster",
    "read_spike_phase",
    "read_spikes",
    "split_trials",
]
