"""Phase-amplitude coupling, on MNE objects and on plain arrays."""

from ._arrays import (
    amplitude_by_phase,
    cross_frequency_coherence,
    debiased_pac,
    gaussian_copula_pac,
    glm_pac,
    mean_vector_length,
    modulation_index,
    ozkurt_index,
    phase_locking_value,
)
from ._bicoherence import compute_bicoherence
from ._compute import compute_pac
from ._event_related import compute_event_related_pac
from ._result import PACResult, read_pac

__all__ = [
    "PACResult",
    "amplitude_by_phase",
    "compute_bicoherence",
    "compute_event_related_pac",
    "compute_pac",
    "cross_frequency_coherence",
    "debiased_pac",
    "gaussian_copula_pac",
    "glm_pac",
    "mean_vector_length",
    "modulation_index",
    "ozkurt_index",
    "phase_locking_value",
    "read_pac",
]
