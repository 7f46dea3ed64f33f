"""The cells of a comodulogram: their bands, their filters, and which have meaning."""

from dataclasses import dataclass

import mne
import numpy as np

from .._core.dsp.filter_design import (
    Filter,
    check_filter_params,
    describe_limit,
    design_filter,
    fits_recording,
    warn_of_overshoot,
)
from .._core.utils.centres import check_centres
from .._core.utils.checks import as_floats, check_bands, check_positive
from .._core.utils.messages import logger, warn
from .._core.utils.types import Array, Bands, FilterParams, Numbers

_DEFAULT_PHASE_FREQS = np.arange(6.0, 41.0, 2.0)
_DEFAULT_AMP_FREQS = np.arange(50.0, 201.0, 10.0)
# Closer to Nyquist, a filter's transition gets so narrow that it lasts many seconds.
_NYQUIST_MARGIN = 2.0


@dataclass(frozen=True)
class Grid:
    """Bands in Hz; ``amp_bands`` is (n_phase, n_amp, 2), as it may differ by row."""

    phase_freqs: Array
    amp_freqs: Array
    phase_bands: Array
    amp_bands: Array
    #: The phase and amplitude filters of each cell that has meaning.
    filters: dict[tuple[int, int], tuple[Filter, Filter]]

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of phase and amplitude bands."""
        return len(self.phase_freqs), len(self.amp_freqs)

    def passbands(self) -> tuple[Array, Array]:
        """Return the real -6 dB edges, shaped like the bands."""
        phase = np.full(self.phase_bands.shape, np.nan)
        amp = np.full(self.amp_bands.shape, np.nan)
        for (row, column), (phase_filter, amp_filter) in self.filters.items():
            phase[row], amp[row, column] = phase_filter.passband, amp_filter.passband
        return phase, amp


def make_grid(
    info: mne.Info,
    phase_freqs: Numbers | None,
    amp_freqs: Numbers | None,
    phase_bands: Bands | None,
    amp_bands: Bands | None,
    phase_bandwidth: float,
    amp_bandwidth: Numbers | str,
    filter_params: FilterParams,
) -> Grid:
    """Resolve the user's arguments, and design the filters."""
    check_filter_params(filter_params)
    for axis, freqs, bands in (
        ("phase", phase_freqs, phase_bands),
        ("amp", amp_freqs, amp_bands),
    ):
        if freqs is not None and bands is not None:
            raise ValueError(f"Give {axis}_freqs or {axis}_bands, not both.")
    default_phase = phase_freqs is None and phase_bands is None
    default_amp = amp_freqs is None and amp_bands is None
    slow_freqs, slow = _phase_axis(phase_freqs, phase_bands, phase_bandwidth)
    fast_freqs, fast = _amp_axis(amp_freqs, amp_bands, amp_bandwidth, slow)

    too_high = ~fits_recording(fast[..., 1], info)
    if default_amp:
        too_high |= fast[..., 1] > info["sfreq"] / 2 - _NYQUIST_MARGIN
    overlaps = (fast[..., 0] < slow[:, 1:]) & ~too_high
    valid = ~too_high & ~overlaps
    reasons = _explain(too_high, overlaps, slow, fast, info)
    if not valid.any():
        raise ValueError(
            f"No cell can be computed. {reasons} Choose other bands, or a narrower "
            "amp_bandwidth."
        )
    rows = valid.any(axis=1) | (not default_phase)
    columns = valid.any(axis=0) | (not default_amp)
    kept = np.ix_(rows, columns)
    slow, fast, valid = slow[rows], fast[kept], valid[kept]
    if not valid.all():
        reasons = _explain(too_high[kept], overlaps[kept], slow, fast, info)
        # The corners of the default grid are nothing that the user asked for.
        report = logger.info if default_amp else warn
        report(f"{(~valid).sum()} of {valid.size} cells are NaN. {reasons}")

    needed = {*map(tuple, slow[valid.any(axis=1)]), *map(tuple, fast[valid])}
    designs = {
        b: design_filter(info["sfreq"], b[0], b[1], filter_params) for b in needed
    }
    filters = {
        (row, column): (designs[tuple(slow[row])], designs[tuple(fast[row, column])])
        for row, column in np.argwhere(valid).tolist()
    }
    grid = Grid(slow_freqs[rows], fast_freqs[columns], slow, fast, filters)
    warn_of_overshoot(designs.values())
    _warn_of_lost_sidebands(grid)
    return grid


def _phase_axis(
    freqs: Numbers | None, bands: Bands | None, bandwidth: float
) -> tuple[Array, Array]:
    if bands is not None:
        edges = check_bands("phase_bands", bands)
        return edges.mean(axis=1), edges
    centres = check_centres(
        "phase_freqs", _DEFAULT_PHASE_FREQS if freqs is None else freqs, "phase_bands"
    )
    half = check_positive("phase_bandwidth", bandwidth) / 2
    if centres[0] < half:
        raise ValueError(
            f"phase_bandwidth={bandwidth:g} takes the band at {centres[0]:g} Hz below "
            f"0 Hz. Use at most {2 * centres[0]:g}, or higher phase_freqs."
        )
    return centres, centres[:, None] + [-half, half]


def _amp_axis(
    freqs: Numbers | None, bands: Bands | None, bandwidth: Numbers | str, slow: Array
) -> tuple[Array, Array]:
    if bands is not None:
        edges = check_bands("amp_bands", bands)
        return edges.mean(axis=1), np.tile(edges, (len(slow), 1, 1))
    centres = check_centres(
        "amp_freqs", _DEFAULT_AMP_FREQS if freqs is None else freqs, "amp_bands"
    )
    description = (
        f"'auto', a width in Hz, or one for each of the {len(slow)} phase bands"
    )
    if isinstance(bandwidth, str) and bandwidth == "auto":
        bandwidth = 2 * slow[:, 1]
    widths = as_floats("amp_bandwidth", bandwidth, description)
    if (
        widths.shape not in ((), (len(slow),))
        or not ((widths > 0) & (widths < np.inf)).all()
    ):
        raise ValueError(f"amp_bandwidth must be {description}, got {bandwidth!r:.80}.")
    halves = np.broadcast_to(widths / 2, len(slow))[:, None, None]
    return centres, centres[:, None] + halves * [-1, 1]


def _explain(
    too_high: Array, overlaps: Array, slow: Array, fast: Array, info: mne.Info
) -> str:
    reasons = []
    for low, high in fast[too_high][:1]:
        reasons.append(
            f"An amplitude band such as {low:g}-{high:g} Hz reaches past "
            f"{describe_limit(info)}."
        )
    for row, column in np.argwhere(overlaps)[:1]:
        reasons.append(
            "An amplitude band such as {:g}-{:g} Hz reaches down into its phase band, "
            "{:g}-{:g} Hz.".format(*fast[row, column], *slow[row])
        )
    if not fits_recording(slow[:, 1], info).all():
        reasons.append(f"A phase band ends at {slow.max():g} Hz, past that limit too.")
    return " ".join(reasons)


def _warn_of_lost_sidebands(grid: Grid) -> None:
    widths = np.diff(grid.passbands()[1])[..., 0]
    # A window-method FIR has -6 dB at the nominal edges, give or take rounding.
    narrow = np.argwhere(widths < 0.95 * 2 * grid.phase_freqs[:, None])
    for row, column in narrow[:1]:
        warn(
            f"The sidebands are cut off in {len(narrow)} of {len(grid.filters)} "
            "cells, which hides coupling: for example, the amplitude filter at "
            f"{grid.amp_freqs[column]:g} Hz passes {widths[row, column]:.3g} Hz, but "
            f"a {grid.phase_freqs[row]:g} Hz phase needs "
            f"{2 * grid.phase_freqs[row]:g} Hz. Use wider bands, or "
            "amp_bandwidth='auto'."
        )
