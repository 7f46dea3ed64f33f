"""Basal ganglia high-frequency activity by the phase of cortical beta."""

from ...viz.recipes.hfa_modulation import draw_group
from .group import N_PERMUTATIONS, compare_group
from .options import HfaModulationOptions
from .recording import analyse

__all__ = [
    "N_PERMUTATIONS",
    "REFERENCE",
    "HfaModulationOptions",
    "analyse",
    "compare_group",
    "draw_group",
]

REFERENCE = (
    "Fischer et al. Basal ganglia high-frequency activity is co-modulated with the "
    "phase of motor cortical beta and shifted between the subthalamic nucleus and "
    "the internal pallidum during sustained motor control. Preprint."
)
