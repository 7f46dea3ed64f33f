"""Basal ganglia high-frequency activity by the phase of cortical beta."""

from .._group import Group
from .._recipe import Recipe
from .channels import set_reference
from .group import N_PERMUTATIONS, compare_group
from .options import HfaModulationOptions
from .recording import analyse


def draw_group(group: Group) -> None:
    """Draw the paper's figures."""
    from .figures import draw  # it imports Matplotlib

    draw(group)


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
