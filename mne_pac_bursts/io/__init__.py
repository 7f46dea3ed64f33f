"""Readers for the files that devices, spike sorters and people write."""

from ._spikes import read_spikes
from ._table import Table, read_table
from ._text import read_text

__all__ = ["Table", "read_spikes", "read_table", "read_text"]
