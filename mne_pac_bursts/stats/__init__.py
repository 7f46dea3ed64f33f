"""Circular statistics."""

from .._core.circular import (
    CircularMean,
    CircularTest,
    circular_mean,
    circular_median,
    rayleigh_test,
    v_test,
)

__all__ = [
    "CircularMean",
    "CircularTest",
    "circular_mean",
    "circular_median",
    "rayleigh_test",
    "v_test",
]
