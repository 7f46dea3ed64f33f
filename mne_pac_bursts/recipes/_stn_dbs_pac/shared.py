"""What the analyses at rest and in the task share."""

import functools
from typing import Any

import mne
import numpy as np

from ...pac import compute_pac
from .options import StnDbsPacOptions


def annotated(raw: mne.io.BaseRaw, *names: str) -> Any:
    """Return the start and stop times of some annotations, BAD time included."""
    marks = raw.annotations
    own = np.isin(list(marks.description), names) & (marks.duration > 0)
    return np.column_stack([marks.onset[own], (marks.onset + marks.duration)[own]])


def broad_pac(raw: mne.io.BaseRaw, options: StnDbsPacOptions, **keywords: Any) -> Any:
    top = min(options.gamma[1], raw.info["lowpass"], 0.45 * raw.info["sfreq"])
    bands: dict[str, Any] = {
        "phase_bands": options.beta,
        "amp_bands": (options.gamma[0], top),
    }
    return compute_pac(
        raw,
        **bands,
        n_bins=options.n_bins,
        filter_params=options.filter_params,
        n_surrogates=0,
        **keywords,
    )


def grid_pac(raw: mne.io.BaseRaw, options: StnDbsPacOptions) -> Any:
    names = (
        "phase_freqs",
        "amp_freqs",
        "phase_bandwidth",
        "amp_bandwidth",
        "n_bins",
        "filter_params",
        "n_surrogates",
        "n_jobs",
    )
    return functools.partial(
        compute_pac, raw, **{name: getattr(options, name) for name in names}
    )
