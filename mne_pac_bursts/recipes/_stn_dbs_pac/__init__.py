"""Motor cortex PAC before, during and after STN stimulation."""

from ...viz.recipes.stn_dbs_pac import draw_group
from .group import N_PERMUTATIONS, compare_group
from .options import StnDbsPacOptions
from .recording import analyse

__all__ = [
    "N_PERMUTATIONS",
    "REFERENCE",
    "StnDbsPacOptions",
    "analyse",
    "compare_group",
    "draw_group",
]

REFERENCE = (
    "de Hemptinne et al. (2015). Therapeutic deep brain stimulation reduces cortical "
    "phase-amplitude coupling in Parkinson's disease. Nat Neurosci 18:779."
)
