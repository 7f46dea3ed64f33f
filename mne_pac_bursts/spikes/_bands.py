"""The bands of the field: their filters, and the checks of what the data hold in them."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from .._core.artifacts.check import check_used_data
from .._core.data import spans as sp
from .._core.data.pair import bands_by_channel
from .._core.data.recording import Recording
from .._core.dsp.filter_design import (
    Filter,
    check_filter_params,
    check_fits_recording,
    design_filter,
    fits_recording,
    warn_of_overshoot,
)
from .._core.dsp.prefiltering import checked_limits, warn_of_filtered_bands
from .._core.utils.checks import check_band, check_bands
from .._core.utils.messages import warn
from .._core.utils.types import Array, Band, Bands, FilterParams, Spans

_GAMMA_BANDS = [(centre - 10, centre + 10) for centre in range(40, 151, 10)]
_DEFAULT_BANDS = np.array([(5, 8), (8, 12), (12, 20), (20, 30), *_GAMMA_BANDS], float)
# Each band is designed and filtered on its own, and so many are finer than any filter.
_MAX_BANDS = 10_000


def design_bands(
    recording: Recording, bands: Bands | None, params: FilterParams
) -> tuple[Array, list[Filter | None]]:
    """Return the bands, with a filter for each that the recording can hold."""
    check_filter_params(params)
    edges = _DEFAULT_BANDS if bands is None else check_bands("bands", bands)
    if len(edges) > _MAX_BANDS:
        raise ValueError(
            f"bands holds {len(edges):,} bands, but at most {_MAX_BANDS:,} can be "
            "computed. Use fewer."
        )
    limits = checked_limits(recording)
    check_fits_recording("bands", edges[:, 1].min(), limits)
    fits = fits_recording(edges[:, 1], limits)
    if bands is None:
        edges, fits = edges[fits], fits[fits]
    elif not fits.all():
        warn(
            f"The bands that end above {edges[fits].max():g} Hz are past Nyquist or "
            "the low-pass, and NaN."
        )
    filters = [
        design_filter(recording.sfreq, low, high, params) if band_fits else None
        for (low, high), band_fits in zip(edges, fits, strict=True)
    ]
    warn_of_overshoot(filt for filt in filters if filt)
    return edges, filters


def design_band(recording: Recording, band: Band, params: FilterParams) -> Filter:
    """Return the filter of one band, or raise if the recording cannot hold it."""
    _, (filt,) = design_bands(recording, check_band("band", band), params)
    assert filt is not None
    return filt


def check_field(
    recording: Recording,
    used: Iterable[tuple[str, Any]],
    check_artifacts: bool,
    spans: Spans | None = None,
) -> list[dict[str, Any]] | None:
    """Warn of earlier filtering and of artefacts in the used ``(channel, pass bands)``.

    Call this last: ``spans``, the windows of trials, narrow the recording's selection.
    """
    passbands = bands_by_channel(used)
    warn_of_filtered_bands(recording, passbands)
    if not check_artifacts:
        return None
    if spans is not None:
        recording.selected = sp.intersect(recording.selected, spans)
    return check_used_data(recording, "phase", passbands)
