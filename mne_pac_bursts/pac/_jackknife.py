"""What a PACResult offers from the jackknife: debiased values and their intervals."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping
from typing import Self

import numpy as np

from .._core.data.segments import SHORTEST_FOLD_SECONDS
from .._core.nulls.jackknife import (
    MAX_FOLDS,
    MIN_FOLDS,
    Jackknife,
    fold_bounds,
    jackknife_ratio,
    signed_root,
)
from .._core.nulls.significance import nanmean
from .._core.utils.checks import check_alpha
from .._core.utils.messages import warn
from .._core.utils.types import Array
from ._result_fields import PACFields

# A step that starts so is linear, and keeps an unbiased value unbiased.
_LINEAR_STEPS = ("difference", "sum", "change from", "mean of", "+", "-", "×", "/")
_SUMMARY_CONFIDENCE = 0.95


@dataclasses.dataclass(kw_only=True, eq=False, repr=False)
class JackknifedPAC(PACFields):
    """The jackknife's fields of a PACResult, which describes them."""

    jackknife_estimate: Array | None = None
    jackknife_errors: Array | None = None

    _unequal_advice = (
        "Use the debiased values, or stats.compare_within, or analyse equal durations."
    )

    @property
    def debiased(self) -> Array:
        """The coupling without the upward bias of short data, shaped like ``data``.

        Without coupling it is 0 on average, so it can be negative. Where the data are
        too short for the jackknife it is NaN, and asking for it gives a warning.
        """
        return self._measure("debiased")

    def get_interval(self, confidence: float = 0.95) -> tuple[Array, Array]:
        """Return each cell's confidence interval, from a block jackknife.

        Parameters
        ----------
        confidence : float
            The probability that an interval holds the value which endless data of the
            same kind would give. It is not corrected for the number of cells.

        Returns
        -------
        low, high : ndarray, shaped like ``data``
            The limits, on either side of ``debiased``. They are NaN, with a warning,
            where the data are too short.

        See Also
        --------
        summarize : The interval of a band's mean.
        mne_pac_bursts.stats.compare_within : The interval of a difference.

        Examples
        --------
        >>> import mne_pac_bursts
        >>> raw = mne_pac_bursts.simulate_pac(20, 500, phase_freq=20, rng=0)
        >>> pac = raw.compute_pac([8, 20], [100], n_surrogates=0)
        >>> low, high = pac.get_interval()
        >>> (low > 0).ravel().tolist()
        [False, True]
        """
        check_alpha(confidence, "confidence")
        low, high = self._jackknife().interval(confidence)
        self._warn_if_too_short(low)
        return self._to_data_scale(low), self._to_data_scale(high)

    @property
    def _holds_squares(self) -> bool:
        """Whether the jackknife's fields are those of the squared values."""
        return self._estimator.is_length and not self._derived

    def _to_data_scale(self, values: Array) -> Array:
        if not self._holds_squares:
            return values
        return signed_root(values, self._jackknife().df + 1)

    def _require_debiased(self) -> Array:
        if self.jackknife_estimate is None:
            if self._derived:
                raise ValueError(
                    f"This result is derived ({' then '.join(self._derived)}), and has "
                    "no debiased values. They outlast differences, sums and means of "
                    "results that have them, but not ratios, z-scores or medians."
                )
            raise ValueError(
                "This result holds no jackknife, like every file of format version 1, "
                "so it has no debiased values or intervals. Get them from compute_pac()."
            )
        return self.jackknife_estimate

    def _jackknife(self) -> Jackknife:
        """Return the estimates with their errors; squared, if ``_holds_squares``."""
        estimate = self._require_debiased()
        if self.jackknife_errors is None:
            raise ValueError(
                f"This result is derived ({' then '.join(self._derived)}), so its "
                "intervals no longer held and had to be dropped. For the interval of a "
                "difference, use mne_pac_bursts.stats.compare_within(a, b)."
            )
        plain = self.data**2 if self._holds_squares else self.data
        return Jackknife(plain, estimate, self.jackknife_errors)

    def _warn_if_too_short(self, estimates: Array) -> None:
        known = ~np.isnan(self.data)
        if n_short := int((np.isnan(estimates) & known).sum()):
            warn(
                f"{n_short} of {known.sum()} values rest on too little data for the "
                "jackknife, so their debiased values and intervals are NaN. It needs "
                f"{MIN_FOLDS} trials, or {MIN_FOLDS} blocks of {SHORTEST_FOLD_SECONDS:g} "
                "s beside the filters' edges. Slow rhythms and narrow bands need longer "
                f"blocks, which only data of more than "
                f"{MAX_FOLDS * SHORTEST_FOLD_SECONDS:g} s have."
            )

    def _summarize_debiased(
        self, inside: Array, confidence: float = _SUMMARY_CONFIDENCE
    ) -> dict[str, Array]:
        """Return a region's debiased mean and its limits, as far as this result has them."""
        if self.jackknife_estimate is None:
            return {}
        debiased = self._in_region(self._measures()["debiased"], inside)
        # A mean of fewer cells than the plain mean has would not be comparable with it.
        too_short = np.isnan(debiased) & ~np.isnan(self._in_region(self.data, inside))
        blank = np.where(too_short.any(axis=-1), np.nan, 0.0)
        columns = {"debiased_mean": nanmean(debiased, -1)}
        if self.jackknife_errors is not None:
            cells = Jackknife(
                *(self._in_region(own, inside) for own in self._jackknife())
            )
            if self._holds_squares:
                # A mean of roots is no smooth function of the sums. The means of the
                # cells' limits hold however strongly the cells are correlated.
                low, high = (
                    nanmean(signed_root(limit, cells.df + 1), -1)
                    for limit in cells.interval(confidence)
                )
            else:
                low, high = cells.mean().interval(confidence)
            columns |= {"debiased_low": low, "debiased_high": high}
        return {name: values + blank for name, values in columns.items()}

    def _field_dims(self) -> dict[str, tuple[str, ...]]:
        fields = ("jackknife_estimate", "jackknife_errors")
        return super()._field_dims() | dict.fromkeys(fields, self.dims)

    def _measures(self) -> dict[str, Array]:
        if self.jackknife_estimate is None:
            return super()._measures()
        debiased = self._to_data_scale(self.jackknife_estimate)
        return super()._measures() | {"debiased": debiased}

    def _measure(self, measure: str | None) -> Array:
        if isinstance(measure, str) and measure == "debiased":
            self._warn_if_too_short(self._require_debiased())
        return super()._measure(measure)

    def _measure_name(self, measure: str | None) -> str:
        if isinstance(measure, str) and measure == "debiased":
            self._require_debiased()
        return super()._measure_name(measure)

    def _label(self, measure: str) -> str:
        if measure != "debiased":
            return super()._label(measure)
        name, bracket, unit = self._quantity().partition(" (")
        return f"{name}, debiased{bracket}{unit}"

    def _operands(self) -> dict[str, Array]:
        unknown = np.full(self.data.shape, np.nan)
        return {"pac": self.data, "debiased": self._measures().get("debiased", unknown)}

    def _derive(
        self,
        values: Mapping[str, Array],
        step: str,
        neutral: float | None,
        other: Self | None = None,
    ) -> None:
        operands = [self] if other is None else [self, other]
        still_holds = step.startswith(_LINEAR_STEPS) and all(
            own.jackknife_estimate is not None for own in operands
        )
        kept = values if still_holds else {"pac": values["pac"]}
        super()._derive(kept, step, neutral, other)

    def _set_operands(self, values: Mapping[str, Array], other: Self | None) -> None:
        super()._set_operands({"pac": values["pac"]}, other)
        self.jackknife_estimate, self.jackknife_errors = values.get("debiased"), None

    def _average(self, method: str) -> Self:
        mean = super()._average(method)
        if method != "mean" or self.jackknife_estimate is None:
            return mean
        debiased = self._measures()["debiased"]
        mean.jackknife_estimate = nanmean(debiased, 0)
        if not self._derived:
            # The spread between the epochs holds their own errors too.
            known = ~np.isnan(debiased)
            firsts = fold_bounds(len(self), min(len(self), MAX_FOLDS))[:-1]
            sums, counts = (
                np.add.reduceat(by_epoch, firsts)
                for by_epoch in (np.where(known, debiased, 0), known.astype(int))
            )
            mean.jackknife_errors = jackknife_ratio(sums, counts).errors
        return mean
