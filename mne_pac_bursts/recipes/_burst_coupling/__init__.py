"""Overlap and synchrony of beta bursts across both STNs and the cortex."""

from ...viz.recipes.burst_coupling import draw_group
from .group import N_PERMUTATIONS, compare_group
from .options import BurstCouplingOptions
from .recording import analyse

__all__ = [
    "N_PERMUTATIONS",
    "REFERENCE",
    "BurstCouplingOptions",
    "analyse",
    "compare_group",
    "draw_group",
]

REFERENCE = (
    "Tinkhauser et al. (2018). Beta burst coupling across the motor circuit in "
    "Parkinson's disease. Neurobiol Dis 117:217."
)
