"""From raw contacts to signals that are ready for analysis.

Functions that change the data work in place and return the instance, as MNE's do.
"""

from ._choose import choose_by_beta, choose_by_movement
from ._leads import find_leads
from ._montage import set_bipolar_montage
from ._movements import mark_movements
from ._notch import get_notched_bands, notch, remove_line_noise, remove_stimulation
from ._pieces import band_pass
from ._polarity import get_flipped_channels, standardize_polarity
from ._spans import get_good_spans
from ._stimulation import find_stimulation_frequency

__all__ = [
    "band_pass",
    "choose_by_beta",
    "choose_by_movement",
    "find_leads",
    "find_stimulation_frequency",
    "get_flipped_channels",
    "get_good_spans",
    "get_notched_bands",
    "mark_movements",
    "notch",
    "remove_line_noise",
    "remove_stimulation",
    "set_bipolar_montage",
    "standardize_polarity",
]
