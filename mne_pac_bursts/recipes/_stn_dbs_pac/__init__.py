"""Motor cortex PAC before, during and after STN stimulation."""

from .._recipe import Recipe
from .figures import draw_group
from .group import N_PERMUTATIONS, compare_group
from .options import StnDbsPacOptions
from .recording import analyse

RECIPE = Recipe(
    options=StnDbsPacOptions,
    analyse=analyse,
    compare_group=compare_group,
    draw_group=draw_group,
    n_permutations=N_PERMUTATIONS,
    reference=(
        "de Hemptinne et al. (2015). Therapeutic deep brain stimulation reduces cortical "
        "phase-amplitude coupling in Parkinson's disease. Nat Neurosci 18:779."
    ),
)
