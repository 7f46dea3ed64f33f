"""The results of group statistics."""

import dataclasses
from typing import TYPE_CHECKING, Any

import numpy as np

from .._core.results.result import count, long_table
from .._core.utils.docstrings import fill_doc
from .._core.utils.types import Array
from ._grids import NAMED

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame


@dataclasses.dataclass(kw_only=True, eq=False, repr=False)
class _OnGrid:
    mean: Array
    sem: Array
    coords: dict[str, Array]
    label: str
    events: dict[str, int] | None

    def _plot(
        self,
        mask: Array | None,
        note: str,
        label: str | None,
        vlim: Any,
        axes: Any,
        show: bool,
    ) -> "Figure":
        from ..viz.group import plot_on_grid

        names = {name: values for name, values in self.coords.items() if name in NAMED}
        return plot_on_grid(self, names, mask, note, label, vlim, axes, show)


@dataclasses.dataclass(kw_only=True, eq=False, repr=False)
class GrandAverage(_OnGrid):
    """A mean over recordings, from :func:`grand_average`.

    Attributes
    ----------
    mean, sem, n : ndarray
        Each cell's mean, its standard error, and the number of recordings in it.
    coords : dict of ndarray
        The axes' values, by name.
    label : str
        What was averaged.
    events : dict | None
        For an event-locked map, the index in time of each event.
    """

    n: Array

    def to_data_frame(self) -> "DataFrame":
        """Return a row for each cell.

        Returns
        -------
        table : pandas.DataFrame
            The coordinates, ``mean``, ``sem`` and ``n``.
        """
        axes = [{name: values} for name, values in self.coords.items()]
        return long_table(axes, {"mean": self.mean, "sem": self.sem, "n": self.n})

    @fill_doc
    def plot(
        self,
        *,
        label: str | None = None,
        vlim: tuple[float | None, float | None] = (None, None),
        axes: Any = None,
        show: bool = True,
    ) -> "Figure":
        """Draw the mean: a curve with its standard error, or a map.

        Parameters
        ----------
        label : str | None
            A curve's name in the legend, for several in one panel; or a map's title.
        vlim : tuple of float | None
            The ends of a map's colour scale.
        %(axes_show)s

        Returns
        -------
        %(figure)s
        """
        return self._plot(None, "", label, vlim, axes, show)

    def __repr__(self) -> str:
        return f"<GrandAverage | {self.label}, {count(int(self.n.max()), 'recording')}>"


@dataclasses.dataclass(kw_only=True, eq=False, repr=False)
class ClusterResult(_OnGrid):
    """The outcome of :func:`compare` or :func:`compare_with_surrogates`.

    Attributes
    ----------
    clusters : list of ndarray of bool
        Each cluster's cells, shaped like one result's data; the smallest p-value first.
    pvalues : ndarray, shape (n_clusters,)
        Corrected for all cells.
    effect_sizes : ndarray, shape (n_clusters,)
        Cohen's d of each cluster's mean. The cluster was chosen for being large, so
        this overstates the effect.
    statistic : ndarray
        Each cell's t-value, or z-score against surrogates. NaN where it was left out.
    mean, sem : ndarray
        The effect in each cell, and its standard error.
    n : int
        The number of recordings, or of pairs of them.
    alpha : float
        The level for ``mask``.
    peak_pvalue, trough_pvalue : float | None
        Against surrogates, the p-values of the group mean's maximum and minimum.
    coords : dict of ndarray
        The axes' values, by name.
    label : str
        What was tested.
    events : dict | None
        For an event-locked map, the index in time of each event.
    """

    clusters: list[Array]
    pvalues: Array
    effect_sizes: Array
    statistic: Array
    n: int
    alpha: float
    peak_pvalue: float | None = None
    trough_pvalue: float | None = None

    @property
    def mask(self) -> Array:
        """True in the cells of the significant clusters."""
        mask = np.zeros(self.statistic.shape, bool)
        for cluster, pvalue in zip(self.clusters, self.pvalues, strict=True):
            mask |= cluster & (pvalue <= self.alpha)
        return mask

    def to_data_frame(self) -> "DataFrame":
        """Return a row for each cluster.

        Returns
        -------
        table : pandas.DataFrame
            ``pvalue``, ``significant``, ``mass``, ``n_cells``, the ``mean`` effect,
            ``effect_size`` and ``n``; and along each axis the cluster's ``_peak``, and the
            ``_start`` and ``_stop`` of its extent. Along phase it may stop below its start.
        """
        import pandas as pd

        rows = []
        for cluster, pvalue, size in zip(
            self.clusters, self.pvalues, self.effect_sizes, strict=True
        ):
            mass, effect = self.statistic[cluster].sum(), self.mean[cluster].mean()
            rows.append(
                [
                    pvalue,
                    pvalue <= self.alpha,
                    mass,
                    cluster.sum(),
                    effect,
                    size,
                    self.n,
                ]
            )
            cells = np.argwhere(cluster)
            peak = cells[np.abs(self.statistic[cluster]).argmax()]
            for axis, (name, values) in enumerate(self.coords.items()):
                own = np.unique(cells[:, axis])
                own = np.roll(
                    own, -(np.diff(own, prepend=own[0] - 1).argmax())
                )  # after a gap
                rows[-1] += values[
                    [peak[axis]] if name in NAMED else [peak[axis], own[0], own[-1]]
                ].tolist()
        columns = [
            "pvalue",
            "significant",
            "mass",
            "n_cells",
            "mean",
            "effect_size",
            "n",
        ]
        for name in self.coords:
            columns += (
                [name]
                if name in NAMED
                else [f"{name}_{part}" for part in ("peak", "start", "stop")]
            )
        return pd.DataFrame(rows, columns=columns)

    @fill_doc
    def plot(
        self,
        *,
        label: str | None = None,
        vlim: tuple[float | None, float | None] = (None, None),
        axes: Any = None,
        show: bool = True,
    ) -> "Figure":
        """Draw the effect, and mark the significant clusters.

        Parameters
        ----------
        label : str | None
            A curve's name in the legend, for several in one panel; or a map's title.
        vlim : tuple of float | None
            The ends of a map's colour scale.
        %(axes_show)s

        Returns
        -------
        %(figure)s
        """
        return self._plot(
            self.mask, f"clusters with p ≤ {self.alpha:g}", label, vlim, axes, show
        )

    def __repr__(self) -> str:
        found = count(int((self.pvalues <= self.alpha).sum()), "significant cluster")
        return f"<ClusterResult | {self.label}, n = {self.n}, {found}>"
