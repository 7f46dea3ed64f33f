"""Bursts of oscillation, and their coupling across sites."""

from ._average import BurstAverage, read_burst_average
from ._coupling import BurstCoupling, read_burst_coupling
from ._detect import detect_bursts
from ._envelope import find_bursts
from ._set import BurstSet, read_bursts
from ._sweep import sweep_thresholds

__all__ = [
    "BurstAverage",
    "BurstCoupling",
    "BurstSet",
    "detect_bursts",
    "find_bursts",
    "read_burst_average",
    "read_burst_coupling",
    "read_bursts",
    "sweep_thresholds",
]
