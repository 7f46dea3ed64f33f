"""HTML reports and the methods paragraph."""

from ._html import Outcome, Report
from ._methods import write_methods

__all__ = ["Outcome", "Report", "write_methods"]
