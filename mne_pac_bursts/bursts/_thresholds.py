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
_METHODS = ("percentile", "dual", "absolute", "background", "events")
_DEFAULT_MULTIPLES = {"background": 2.0, "events": 6.0}


def is_flat(envelope: Array) -> bool:
    """Tell whether an envelope varies too little for a threshold relative to it."""
    return bool(envelope.std() <= _LEAST_RELATIVE_SPREAD * envelope.mean())


@dataclass(frozen=True)
class Rule:
    """A burst stays above the first level, and somewhere exceeds the second."""

    method: str
    #: Percentiles, multiples or volts, according to the method.
    levels: tuple[float, float]

    @classmethod
    def parse(cls, method: str, percentile: float, threshold: Any) -> "Rule":
        """Check the user's arguments."""
        check_option("method", method, _METHODS)
        if method == "dual":
            pair = (1.0, 2.0) if threshold is None else threshold
            return cls(
                method, check_range("threshold", pair, "(low, high) times the median")
            )
        if method in _DEFAULT_MULTIPLES:
            multiple = _DEFAULT_MULTIPLES[method] if threshold is None else threshold
            level = check_positive("threshold", multiple)
            if method == "events" and level < 1:
                raise ValueError(
                    "For method='events', threshold is a multiple of the median power, "
                    f"such as 6, and not a voltage; got {level:g}."
                )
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
        if not envelope.size or is_flat(envelope):
            return np.full(2, np.nan)
        if self.method == "dual":
            return np.array(self.levels) * np.median(envelope)
        return np.full(2, np.percentile(envelope, self.levels[0]))
