"""Sensorimotor power and PAC with movement and with pallidal stimulation."""

from .._recipe import Recipe
from .figures import draw_group
from .group import N_PERMUTATIONS, compare_group
from .options import GpiDbsPacOptions
from .recording import analyse

RECIPE = Recipe(
    options=GpiDbsPacOptions,
    analyse=analyse,
    compare_group=compare_group,
    draw_group=draw_group,
    n_permutations=N_PERMUTATIONS,
    reference=(
        "Malekmohammadi et al. (2018). Pallidal deep brain stimulation modulates "
        "excessive cortical high β phase amplitude coupling in Parkinson disease. Brain "
        "Stimul 11:607."
    ),
)
