"""The analysis that runs when no study is named."""

from .._recipe import Recipe
from .group import N_PERMUTATIONS, compare_group, draw_group
from .options import StandardOptions
from .recording import analyse

RECIPE = Recipe(
    options=StandardOptions,
    analyse=analyse,
    compare_group=compare_group,
    draw_group=draw_group,
    n_permutations=N_PERMUTATIONS,
)
