"""What the analyses at rest and in the task share."""

from typing import Any

import mne
import numpy as np

from ... import spectra
from ...pac import compute_pac
from .options import StnDbsPacOptions


def annotated(raw: mne.io.BaseRaw, *names: str) -> Any:
    """Return the start and stop times of some annotations, BAD time included."""
    marks = raw.annotations
    own = np.isin(list(marks.description), names) & (marks.duration > 0)
    return np.column_stack([marks.onset[own], (marks.onset + marks.duration)[own]])


def broad_pac(
    raw: mne.io.BaseRaw,
    options: StnDbsPacOptions,
    check_artifacts: bool = False,
    **keywords: Any,
) -> Any:
    """Compute PAC of the whole beta band with the whole gamma band."""
    limit = raw.info["lowpass"]
    if limit < options.gamma[1]:  # the header may speak of another channel
        limit = max(limit, spectra.find_bandwidth(raw)["lowpass"].max())
    top = min(options.gamma[1], limit, 0.45 * raw.info["sfreq"])
    return compute_pac(
        raw,
        phase_bands=options.beta,
        amp_bands=(options.gamma[0], top),
        n_bins=options.n_bins,
        filter_params=options.filter_params,
        n_surrogates=0,
        check_artifacts=check_artifacts,
        **keywords,
    )


def grid_pac(raw: mne.io.BaseRaw, options: StnDbsPacOptions, **keywords: Any) -> Any:
    """Compute the paper's comodulogram; the keywords go before the options."""
    settings: dict[str, Any] = {
        "phase_freqs": list(options.phase_freqs),
        "amp_freqs": list(options.amp_freqs),
        "phase_bandwidth": options.phase_bandwidth,
        "amp_bandwidth": options.amp_bandwidth,
        "n_bins": options.n_bins,
        "filter_params": options.filter_params,
        "n_surrogates": options.n_surrogates,
        "n_jobs": options.n_jobs,
    }
    return compute_pac(raw, **settings | keywords)
