"""Results with surrogates: corrected p-values and significance, written once."""

from __future__ import annotations

import dataclasses
from typing import ClassVar, Literal

import numpy as np

from ..nulls.significance import correct_pvalues, threshold_pvalues
from ..utils.checks import check_option
from ..utils.docstrings import fill_doc
from ..utils.types import Array, Correction
from .numeric import NumericResult


@dataclasses.dataclass(kw_only=True, eq=False, repr=False)
class SurrogateResult(NumericResult):
    """A result that has surrogates of its main measure, on a further, last axis."""

    surrogates: Array

    #: The axes along which each position is corrected on its own.
    _family_dims: ClassVar[tuple[str, ...]] = ("pair",)
    #: The axes along which cells are neighbours in a cluster.
    _cluster_dims: ClassVar[tuple[str, ...]] = ()
    #: Whether the two ends of the last axis are neighbours.
    _circular: ClassVar[bool] = False
    #: Whether a large negative value is evidence too.
    _two_sided: ClassVar[bool] = False

    @fill_doc
    def get_pvalues(
        self,
        correction: Correction = "maxstat",
        *,
        family: Literal["pair", "all"] = "pair",
    ) -> Array:
        """Return p-values corrected for testing many cells.

        Parameters
        ----------
        %(correction)s
        family : "pair" | "all"
            Correct over the cells of each pair (of two channels, or of a unit and a
            channel), or over all pairs together. The windows and epochs of a
            comodulogram are corrected for too, but clusters do not extend over them.

        Returns
        -------
        pvalues : ndarray, with the axes of ``dims``
            NaN where the measure is.

        See Also
        --------
        get_significant
        """
        check_option("family", family, ("pair", "all"))
        self._require_original("its p-values and surrogates")
        dims, observed = [axis.name for axis in self._axes()], self._measure(None)
        neighbours = [
            dims.index(dim) - len(dims) for dim in self._cluster_dims if dim in dims
        ]
        separate = [dims.index(dim) for dim in self._family_dims if family == "pair"]
        pvalues = np.empty(observed.shape)
        for positions in np.ndindex(*(observed.shape[axis] for axis in separate)):
            cells = [slice(None)] * len(dims)
            for axis, position in zip(separate, positions, strict=True):
                cells[axis] = slice(position, position + 1)
            at = tuple(cells)
            values = stack_with_surrogates(observed[at], self.surrogates[at])
            pvalues[at] = correct_pvalues(
                np.abs(values) if self._two_sided else values,
                correction,
                neighbours,
                self._circular,
            )
        return pvalues

    @fill_doc
    def get_significant(
        self,
        alpha: float = 0.05,
        correction: Correction = "maxstat",
        *,
        family: Literal["pair", "all"] = "pair",
    ) -> Array:
        """Mask the significant cells.

        Parameters
        ----------
        %(alpha)s
        %(correction)s
        family : "pair" | "all"
            As for :meth:`get_pvalues`.

        Returns
        -------
        significant : ndarray of bool, with the axes of ``dims``
            True where the corrected p-value is at most ``alpha``.

        See Also
        --------
        get_pvalues
        """
        pvalues = self.get_pvalues(correction, family=family)
        return threshold_pvalues(pvalues, alpha, self.surrogates.shape[-1])

    def _blank(self, *fields: str) -> None:
        """Drop the surrogates, and fill these attributes with NaN."""
        self.surrogates = np.empty((*self.surrogates.shape[:-1], 0))
        for field in fields:
            setattr(self, field, np.full(getattr(self, field).shape, np.nan))


def stack_with_surrogates(observed: Array, surrogates: Array) -> Array:
    """Put the observed values and then each surrogate along a new first axis."""
    return np.concatenate([observed[None], np.moveaxis(surrogates, -1, 0)])
