"""Names that the BIDS command imports."""

from .options import StandardOptions
from .recording import ANALYSES, BRAIN, STANDARD, analyse

__all__ = ["ANALYSES", "BRAIN", "STANDARD", "StandardOptions", "analyse"]
