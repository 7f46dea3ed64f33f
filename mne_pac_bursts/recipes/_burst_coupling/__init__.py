"""Overlap and synchrony of beta bursts across both STNs and the cortex."""

from .._group import Group
from .._recipe import Recipe
from .group import N_PERMUTATIONS, compare_group
from .options import BurstCouplingOptions
from .recording import analyse


def draw_group(group: Group) -> None:
    """Draw the paper's figures."""
    from .figures import draw  # it imports Matplotlib

    draw(group)


RECIPE = Recipe(
    options=BurstCouplingOptions,
    analyse=analyse,
    compare_group=compare_group,
    draw_group=draw_group,
    n_permutations=N_PERMUTATIONS,
    reference=(
        "Tinkhauser et al. (2018). Beta burst coupling across the motor circuit in "
        "Parkinson's disease. Neurobiol Dis 117:217."
    ),
)
