"""Sensorimotor power and PAC with movement and with pallidal stimulation."""

from ...viz.recipes.gpi_dbs_pac import draw_group
from .group import N_PERMUTATIONS, compare_group
from .options import GpiDbsPacOptions
from .recording import analyse

__all__ = [
    "N_PERMUTATIONS",
    "REFERENCE",
    "GpiDbsPacOptions",
    "analyse",
    "compare_group",
    "draw_group",
]

REFERENCE = (
    "Malekmohammadi et al. (2018). Pallidal deep brain stimulation modulates "
    "excessive cortical high β phase amplitude coupling in Parkinson disease. Brain "
    "Stimul 11:607."
)
