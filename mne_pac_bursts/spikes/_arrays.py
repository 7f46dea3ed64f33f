"""Phase locking on plain arrays."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._core.dsp.phase import direction
from .._core.nulls.circular import rayleigh_pvalue
from .._core.nulls.significance import divide
from .._core.utils.checks import as_floats, check_positive
from .._core.utils.types import Array


class PhaseLocking(NamedTuple):
    """How strongly, and where, spikes lock to a phase. NaN with fewer than two spikes."""

    #: The length of the mean unit vector. Few spikes bias it upward.
    plv: float
    #: Pairwise phase consistency: an estimate of the squared PLV without that bias.
    ppc: float
    #: The same over pairs of spikes from different trials only, which bursts cannot bias.
    ppc1: float
    #: The same again, with every pair of trials weighted alike.
    ppc2: float
    #: In radians.
    preferred_phase: float
    rayleigh_pvalue: float
    n_spikes: int


def phase_locking(phases: ArrayLike, trials: ArrayLike | None = None) -> PhaseLocking:
    """Measure the locking of the phases at which spikes occurred.

    Parameters
    ----------
    phases : array-like, shape (n_spikes,)
        In radians. NaN is left out.
    trials : array-like, shape (n_spikes,) | None
        Each spike's trial, for ``ppc1`` and ``ppc2``.

    Returns
    -------
    locking : PhaseLocking
        The measures.

    See Also
    --------
    mne_pac_bursts.compute_spike_phase : Takes the phases from a recording, and tests them.

    References
    ----------
    Vinck et al. (2010). NeuroImage 51:112.

    Vinck, Battaglia, Womelsdorf and Pennartz (2012). J Comput Neurosci 33:53.

    Examples
    --------
    Two spikes a quarter of a cycle apart have a high PLV, but no consistency:

    >>> import numpy as np
    >>> from mne_pac_bursts.spikes import phase_locking
    >>> locking = phase_locking([0, np.pi / 2])
    >>> print(f"{locking.plv:.3f} {abs(locking.ppc):.3f}")
    0.707 0.000
    """
    angles = as_floats("phases", phases, "angles in radians")
    labels = np.zeros(angles.shape) if trials is None else np.asarray(trials)
    if angles.ndim != 1 or labels.shape != angles.shape:
        raise ValueError(
            f"phases and trials must be series of one length, got {angles.shape} and "
            f"{labels.shape}."
        )
    known = np.isfinite(angles)
    groups = np.unique(labels[known], return_inverse=True)[1]
    measures = locking_from_sums(
        sum_by_group(np.exp(1j * angles[known]), groups), np.bincount(groups)
    )
    return PhaseLocking(**{name: value.item() for name, value in measures.items()})


def phases_at_spikes(analytic: ArrayLike, sfreq: float, times: ArrayLike) -> Array:
    """Return a signal's phase at times between its samples.

    The complex signal is interpolated: the angle itself jumps at every trough.

    Parameters
    ----------
    analytic : array-like of complex, shape (n_times,)
        The band-passed signal after the Hilbert transform.
    sfreq : float
        Its sampling rate in Hz.
    times : array-like
        Seconds from its first sample.

    Returns
    -------
    phases : ndarray, shaped like ``times``
        In radians; NaN outside the signal.
    """
    signal = np.asarray(analytic)
    if signal.ndim != 1 or not np.iscomplexobj(signal):
        raise TypeError(
            "analytic must be one complex series, as from scipy.signal.hilbert."
        )
    positions = np.round(
        as_floats("times", times, "seconds") * check_positive("sfreq", sfreq), 6
    )
    return direction(
        np.interp(positions, np.arange(len(signal)), signal, np.nan, np.nan)
    )


def sum_by_group(vectors: Array, groups: Array, n_groups: int = 0) -> Array:
    """Sum complex numbers by their group's number."""
    return np.bincount(groups, vectors.real, n_groups) + 1j * np.bincount(
        groups, vectors.imag, n_groups
    )


def locking_from_sums(sums: Array, counts: Array) -> dict[str, Any]:
    """Return the measures from each trial's summed unit vectors, along the last axis."""
    total, n_spikes = sums.sum(axis=-1), counts.sum(axis=-1)
    total = np.where(n_spikes < 2, np.nan, total)
    plv = np.minimum(divide(np.abs(total), n_spikes), 1.0)
    # Each PPC is the mean cosine of the phase difference over some pairs of spikes.
    # |total|^2 is that cosine's sum over all ordered pairs. PPC takes out each spike's
    # pair with itself, and PPC1 all the pairs within a trial.
    all_pairs = np.abs(total) ** 2
    across_trials = all_pairs - (np.abs(sums) ** 2).sum(axis=-1)
    n_across_trials = n_spikes**2 - (counts**2).sum(axis=-1)
    # PPC2 does the same with each trial's mean vector in place of its spikes.
    means, n_trials = sums / np.maximum(counts, 1), (counts > 0).sum(axis=-1)
    across_means = np.abs(means.sum(axis=-1)) ** 2 - (np.abs(means) ** 2).sum(axis=-1)
    return {
        "plv": plv,
        "ppc": divide(all_pairs - n_spikes, n_spikes * (n_spikes - 1.0)),
        "ppc1": divide(across_trials, n_across_trials),
        "ppc2": divide(across_means, n_trials * (n_trials - 1.0)),
        "preferred_phase": direction(total),
        "rayleigh_pvalue": rayleigh_pvalue(plv, n_spikes),
        "n_spikes": n_spikes,
    }
