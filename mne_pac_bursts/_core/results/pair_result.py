"""What results for pairs of channels have in common."""

import dataclasses
from typing import Any, Self

import numpy as np

from ..data.picks import channels_of, select_pairs, subset_info
from ..nulls.significance import correct_pvalues, rank_pvalues, threshold_pvalues
from ..utils.docstrings import fill_doc
from ..utils.types import Array, Correction, Pair
from .result import Result


@dataclasses.dataclass(kw_only=True, eq=False, repr=False)
class PairResult(Result):
    """Values by pair, with their surrogates on a further, last axis."""

    data: Array
    surrogates: Array
    pairs: list[Pair]

    @fill_doc
    def get_data(self, picks: Any = None) -> Array:
        """Return a copy of ``data``.

        Parameters
        ----------
        %(pair_picks)s

        Returns
        -------
        data : ndarray
            The values of those pairs.
        """
        return self.data.take(
            select_pairs(self.info, self.pairs, picks), self._per_pair()[0]
        )

    @fill_doc
    def pick(self, picks: Any) -> Self:
        """Keep some of the pairs, in place.

        Parameters
        ----------
        %(pair_picks)s

        Returns
        -------
        result : object
            This result.
        """
        kept = select_pairs(self.info, self.pairs, picks)
        axis, names = self._per_pair()
        for name in names:
            setattr(self, name, getattr(self, name).take(kept, axis))
        self.pairs = [self.pairs[index] for index in kept]
        self.info = subset_info(self.info, channels_of(self.pairs))
        return self

    def _per_pair(self) -> tuple[int, tuple[str, ...]]:
        """Return the axis of the pairs, and the attributes that have it."""
        raise NotImplementedError

    def _pair_labels(self, names: Pair = ("phase_ch", "amp_ch")) -> dict[str, Any]:
        return dict(zip(names, zip(*self.pairs, strict=True), strict=True))


@dataclasses.dataclass(kw_only=True, eq=False, repr=False)
class CurveResult(PairResult):
    """One curve for each pair, in which a large size is evidence, whatever its sign."""

    duration: Array

    _circular = False

    @property
    def pvalue(self) -> Array:
        """The uncorrected rank of each value's size among its surrogates."""
        return rank_pvalues(np.abs(self._arrangements()))

    @fill_doc
    def get_significant(
        self, alpha: float = 0.05, correction: Correction = "maxstat"
    ) -> Array:
        """Mask the significant values, corrected within each pair.

        Parameters
        ----------
        %(alpha)s
        %(correction)s

        Returns
        -------
        significant : ndarray of bool, shaped like ``data``
            True where the corrected p-value is at most ``alpha``.
        """
        by_pair = np.abs(self._arrangements()).swapaxes(0, 1)
        pvalues = [
            correct_pvalues(own, correction, [-1], self._circular) for own in by_pair
        ]
        return threshold_pvalues(np.array(pvalues), alpha, self.surrogates.shape[-1])

    def _arrangements(self) -> Array:
        return np.concatenate([self.data[None], np.moveaxis(self.surrogates, -1, 0)])

    def _per_pair(self) -> tuple[int, tuple[str, ...]]:
        return 0, ("data", "surrogates", "duration")
