"""Coupling of STN spikes to cortical gamma around the onset of a grip."""

from .._recipe import Recipe
from .figures import draw_group
from .group import N_PERMUTATIONS, compare_group
from .options import SpikeGammaOptions
from .recording import analyse, require_spikes

RECIPE = Recipe(
    options=SpikeGammaOptions,
    begin=require_spikes,
    analyse=analyse,
    compare_group=compare_group,
    draw_group=draw_group,
    n_permutations=N_PERMUTATIONS,
    reference=(
        "Fischer et al. (2020). Movement-related coupling of human subthalamic nucleus "
        "spikes to cortical gamma. eLife 9:e51956."
    ),
)
