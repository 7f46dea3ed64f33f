"""The rules that set a burst threshold."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._core.utils.checks import check_number, check_option, check_positive, check_range
from .._core.utils.types import Array

FLAT_ENVELOPE = (
    "The envelope is flat, so a threshold relative to it would cut rounding error into "
    "bursts. None are reported; use an absolute threshold."
)
_LEAST_RELATIVE_SPREAD = 0.01


@dataclass(frozen=True)
class Rule:
    """A burst stays above the first level, and somewhere exceeds the second."""

    method: str
    #: Percentiles, multiples or volts, according to the method.
    levels: tuple[float, float]

    @classmethod
    def parse(cls, method: str, percentile: float, threshold: Any) -> "Rule":
        """Check the user's arguments."""
        check_option("method", method, ("percentile", "dual", "absolute", "background"))
        if method == "dual":
            pair = (1.0, 2.0) if threshold is None else threshold
            return cls(
                method, check_range("threshold", pair, "(low, high) times the median")
            )
        if method == "background":
            level = check_positive("threshold", 2.0 if threshold is None else threshold)
        elif threshold is not None:
            method, level = "absolute", check_positive("threshold", threshold)
        elif method == "absolute":
            raise ValueError(
                "method='absolute' needs a threshold in volts, such as 5e-6."
            )
        else:
            level = check_number("percentile", percentile, 1, 100)
        return cls(method, (level, level))

    def apply(self, envelope: Array) -> Array:
        """Return both thresholds; NaN if they are relative to a flat envelope or none.

        The ``"background"`` method's levels multiply a spectrum's, not the envelope's.
        """
        if self.method == "absolute":
            return np.array(self.levels)
        if (
            not envelope.size
            or envelope.std() <= _LEAST_RELATIVE_SPREAD * envelope.mean()
        ):
            return np.full(2, np.nan)
        if self.method == "dual":
            return np.array(self.levels) * np.median(envelope)
        return np.full(2, np.percentile(envelope, self.levels[0]))
