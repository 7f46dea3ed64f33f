"""The result of ``compute_coherence``."""

import dataclasses
from typing import TYPE_CHECKING, Any

from .._core.results.pair_result import CurveResult
from .._core.results.result import count, describe_range, long_table
from .._core.utils.docstrings import fill_doc
from .._core.utils.types import Array, Correction, PathLike

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame


@dataclasses.dataclass(kw_only=True, eq=False, repr=False)
class Coherence(CurveResult):
    """Magnitude-squared coherence by frequency.

    Get one from :func:`compute_coherence` or :func:`read_coherence`.

    Attributes
    ----------
    data : ndarray, shape (n_pairs, n_freqs)
        The coherence, 0 to 1.
    surrogates : ndarray, shape (n_pairs, n_freqs, n_surrogates)
        The coherence in each surrogate.
    pairs : list of tuple of str
        The channels.
    freqs : ndarray, shape (n_freqs,)
        In Hz.
    duration : ndarray, shape (n_pairs,)
        The seconds of data that each curve rests on.
    info : mne.Info
        The channels.
    params : dict
        The arguments of the computation.
    """

    freqs: Array

    def to_data_frame(self) -> "DataFrame":
        """Return a row for each pair and frequency.

        Returns
        -------
        table : pandas.DataFrame
            ``first_ch``, ``second_ch``, ``freq``, ``coherence`` and the uncorrected ``pvalue``.
        """
        axes = [self._pair_labels(("first_ch", "second_ch")), {"freq": self.freqs}]
        return long_table(axes, {"coherence": self.data, "pvalue": self.pvalue})

    @fill_doc
    def plot(
        self,
        picks: Any = None,
        *,
        alpha: float | None = 0.05,
        correction: Correction = "maxstat",
        axes: Any = None,
        show: bool = True,
    ) -> "Figure":
        """Draw each pair's coherence over the range of its surrogates.

        Parameters
        ----------
        %(pair_picks)s
        alpha : float | None
            Mark the frequencies that are significant at this level; None for no marks.
        %(correction)s
        %(axes_show)s

        Returns
        -------
        %(figure)s
        """
        from ..viz.curves import plot_curves

        label = (
            "Coherence with the activity" if self.params["amp_band"] else "Coherence"
        )
        return plot_curves(
            self.copy().pick(picks), self.freqs, label, alpha, correction, axes, show
        )

    def _describe(self) -> dict[str, str]:
        return {
            "Pairs": count(len(self.pairs), "pair"),
            "Frequencies": describe_range(self.freqs, "Hz"),
            "Surrogates": count(self.surrogates.shape[-1], "surrogate"),
        }


def read_coherence(fname: PathLike) -> Coherence:
    """Read a result that :meth:`Coherence.save` wrote.

    Parameters
    ----------
    fname : path-like
        The file.

    Returns
    -------
    coherence : Coherence
        The result.
    """
    return Coherence._read(fname)
