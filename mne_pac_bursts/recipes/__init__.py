"""The standard analysis and five published studies, from a Raw to their statistics and figures."""

from ._burst_coupling.options import BurstCouplingOptions
from ._gpi_dbs_pac.options import GpiDbsPacOptions
from ._hfa_modulation.options import HfaModulationOptions
from ._options import Options
from ._results import GroupResult, RecipeResult
from ._run import RECIPES, make_options, run_group, run_recipe
from ._spike_gamma.options import SpikeGammaOptions
from ._standard.options import StandardOptions
from ._stn_dbs_pac.options import StnDbsPacOptions

__all__ = [
    "RECIPES",
    "BurstCouplingOptions",
    "GpiDbsPacOptions",
    "GroupResult",
    "HfaModulationOptions",
    "Options",
    "RecipeResult",
    "SpikeGammaOptions",
    "StandardOptions",
    "StnDbsPacOptions",
    "make_options",
    "run_group",
    "run_recipe",
]
