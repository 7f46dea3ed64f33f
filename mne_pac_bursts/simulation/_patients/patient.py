"""What a simulated patient consists of."""

from dataclasses import dataclass, field
from typing import Any

import mne


@dataclass(frozen=True)
class Patient:
    """A recording, what its recipe must be told, and clinical scores by condition."""

    raw: mne.io.RawArray
    options: dict[str, Any] = field(default_factory=dict)
    scores: list[dict[str, Any]] = field(default_factory=list)
