"""Readers for the files that devices, spike sorters and people write."""

from ._spikes import read_spikes

__all__ = ["read_spikes"]
