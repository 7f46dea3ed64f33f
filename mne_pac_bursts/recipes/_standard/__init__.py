"""The analysis that runs when no study is named."""

from .._recipe import Recipe
from .group import N_PERMUTATIONS, draw_group, run_tests
from .options import StandardOptions
from .recording import analyse

RECIPE = Recipe(
    options=StandardOptions,
    analyse=analyse,
    compare_group=run_tests,
    draw_group=draw_group,
    n_permutations=N_PERMUTATIONS,
)
