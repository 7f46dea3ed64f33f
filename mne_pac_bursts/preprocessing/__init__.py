"""From raw contacts to signals that are ready for analysis.

Functions that change the data work in place and return the instance, as MNE's do.
"""

from ._artifacts import Artifacts, read_artifacts
from ._choose import choose_by_beta, choose_by_movement
from ._clean import clean
from ._ecg import remove_ecg
from ._find import find_artifacts
from ._leads import find_leads
from ._montage import set_bipolar_montage
from ._movements import mark_movements
from ._notch import notch
from ._periodic import remove_line_noise, remove_stimulation
from ._pieces import band_pass
from ._polarity import standardize_polarity
from ._record import get_cleaning_steps, get_flipped_channels, get_notched_bands
from ._spans import get_good_spans
from ._stimulation import find_stimulation_frequency

__all__ = [
    "Artifacts",
    "band_pass",
    "choose_by_beta",
    "choose_by_movement",
    "clean",
    "find_artifacts",
    "find_leads",
    "find_stimulation_frequency",
    "get_cleaning_steps",
    "get_flipped_channels",
    "get_good_spans",
    "get_notched_bands",
    "mark_movements",
    "notch",
    "read_artifacts",
    "remove_ecg",
    "remove_line_noise",
    "remove_stimulation",
    "set_bipolar_montage",
    "standardize_polarity",
]
