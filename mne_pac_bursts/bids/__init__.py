"""Whole BIDS data sets, and reports: what the ``mne-pac-bursts`` command does."""

from ._config import get_default_config
from ._demo import run_demo
from ._run import RunSummary, run_bids
from ._single import report_recording

__all__ = [
    "RunSummary",
    "get_default_config",
    "report_recording",
    "run_bids",
    "run_demo",
]
