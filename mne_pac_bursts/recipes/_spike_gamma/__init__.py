"""Coupling of STN spikes to cortical gamma around the onset of a grip."""

from ...viz.recipes.spike_gamma import draw_group
from .group import N_PERMUTATIONS, compare_group
from .options import SpikeGammaOptions
from .recording import analyse

__all__ = [
    "N_PERMUTATIONS",
    "REFERENCE",
    "SpikeGammaOptions",
    "analyse",
    "compare_group",
    "draw_group",
]

REFERENCE = (
    "Fischer et al. (2020). Movement-related coupling of human subthalamic nucleus "
    "spikes to cortical gamma. eLife 9:e51956."
)
