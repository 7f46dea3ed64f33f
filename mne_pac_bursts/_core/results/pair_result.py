"""What results for pairs of channels have in common."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping
from typing import ClassVar, Self

import numpy as np

from ..data.picks import label_pair
from ..nulls.significance import rank_pvalues
from ..utils.messages import warn
from ..utils.types import Array, Pair
from .axes import Axis
from .surrogate_result import SurrogateResult, stack_with_surrogates

# The chance level of coupling falls with the length of the data. From this ratio of two
# lengths on, a comparison is warned of.
_UNEQUAL_DURATIONS = 1.5


@dataclasses.dataclass(kw_only=True, eq=False, repr=False)
class PairResult(SurrogateResult):
    """Values by pair of channels."""

    data: Array
    pairs: list[Pair]
    duration: Array

    _pair_columns: ClassVar[Pair] = ("phase_ch", "amp_ch")
    #: Whether the values are above 0 by chance, and the more so in short data.
    _biased: ClassVar[bool] = True
    _unequal_advice: ClassVar[str] = "Analyse equal durations."

    def _pair_axis(self) -> Axis:
        sides = zip(*self.pairs, strict=True)
        return Axis(
            "pair",
            np.array([label_pair(pair) for pair in self.pairs]),
            dict(zip(self._pair_columns, sides, strict=True)),
            channels=self.pairs,
        )

    def _amounts(self) -> tuple[str, ...]:
        return ("duration",)

    def _set_operands(self, values: Mapping[str, Array], other: Self | None) -> None:
        (self.data,) = values.values()
        self._blank()
        if other is None:
            return
        shorter = np.minimum(self.duration, other.duration)
        longer = np.maximum(self.duration, other.duration)
        unequal = (shorter > 0) & (longer > _UNEQUAL_DURATIONS * shorter)
        if self._biased and unequal.any() and not (self._derived or other._derived):
            warn(
                "The two results rest on unequal amounts of data, such as "
                f"{self.duration[unequal][0]:.3g} s and {other.duration[unequal][0]:.3g}"
                " s. Coupling is higher by chance in shorter data, which biases the "
                f"comparison. {self._unequal_advice}"
            )
        self.duration = shorter


@dataclasses.dataclass(kw_only=True, eq=False, repr=False)
class CurveResult(PairResult):
    """One curve for each pair, in which a large size is evidence, whatever its sign."""

    _two_sided = True

    @property
    def dims(self) -> tuple[str, ...]:
        """The names of the axes of ``data``."""
        return tuple(axis.name for axis in self._axes())

    @property
    def pvalue(self) -> Array:
        """The uncorrected rank of each value's size among its surrogates."""
        return rank_pvalues(np.abs(stack_with_surrogates(self.data, self.surrogates)))

    def _field_dims(self) -> dict[str, tuple[str, ...]]:
        per_pair = dict.fromkeys(("pairs", "duration"), ("pair",))
        return {"data": self.dims, "surrogates": self.dims, **per_pair}
