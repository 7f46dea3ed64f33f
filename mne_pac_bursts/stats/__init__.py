"""Statistics across recordings: on results, on tidy tables, and on angles."""

from .._core.nulls.circular import (
    CircularMean,
    CircularTest,
    circular_mean,
    circular_median,
    rayleigh_test,
    v_test,
)
from ._average import GrandAverage, grand_average, read_grand_average
from ._between import compare_groups
from ._clusters import compare
from ._models import fit_mixed_model, rm_anova
from ._phases import compare_phases
from ._plots import plot_conditions, plot_correlation
from ._results import ClusterResult, read_cluster_result
from ._surrogates import compare_with_surrogates
from ._tables import (
    compare_conditions,
    compare_with_zero,
    correlate_scores,
    friedman_test,
)
from ._within import compare_within
from ._within_kinds import BurstComparison, PACComparison, read_comparison

__all__ = [
    "BurstComparison",
    "CircularMean",
    "CircularTest",
    "ClusterResult",
    "GrandAverage",
    "PACComparison",
    "circular_mean",
    "circular_median",
    "compare",
    "compare_conditions",
    "compare_groups",
    "compare_phases",
    "compare_with_surrogates",
    "compare_with_zero",
    "compare_within",
    "correlate_scores",
    "fit_mixed_model",
    "friedman_test",
    "grand_average",
    "plot_conditions",
    "plot_correlation",
    "rayleigh_test",
    "read_cluster_result",
    "read_comparison",
    "read_grand_average",
    "rm_anova",
    "v_test",
]
