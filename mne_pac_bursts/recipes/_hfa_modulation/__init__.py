"""Basal ganglia high-frequency activity by the phase of cortical beta."""

from .._recipe import Recipe
from .group import N_PERMUTATIONS, compare_group, draw_group
from .options import HfaModulationOptions
from .recording import analyse, set_reference

RECIPE = Recipe(
    options=HfaModulationOptions,
    begin=set_reference,
    outer_pair=True,
    analyse=analyse,
    compare_group=compare_group,
    draw_group=draw_group,
    n_permutations=N_PERMUTATIONS,
    reference=(
        "Fischer et al. Basal ganglia high-frequency activity is co-modulated with the "
        "phase of motor cortical beta and shifted between the subthalamic nucleus and "
        "the internal pallidum during sustained motor control. Preprint."
    ),
)
