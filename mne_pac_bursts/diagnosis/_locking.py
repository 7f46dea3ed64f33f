"""The waveform test, of whether the fast signal itself is locked to the slow wave.

Modulated activity has an amplitude that follows the slow phase, but a phase of its own,
so it averages away over cycles. The harmonics of a sharp wave do not.
"""

from collections.abc import Sequence

import numpy as np

from .._core.dsp.phase import unit_vectors
from .._core.nulls.significance import share_reaching
from .._core.utils.types import Array

#: Signs are flipped in runs of this many cycles, which outlast the fast signal's memory.
CYCLES_PER_RUN = 10
#: Six runs can be flipped in 32 ways that differ, the fewest that allow p < 0.05.
MIN_RUNS = 6
# Each harmonic is set against its own noise, plus this share of the noisiest one's. The
# floor keeps harmonics that barely leak into the amplitude band from counting.
_NOISE_FLOOR = 0.1
_CHUNK_SURROGATES = 256


def measure_locking(
    rhythms: Sequence[Array],
    fast: Array,
    samples_per_run: float,
    last_harmonic: int,
    n_surrogates: int,
    seed: int,
) -> tuple[float, float]:
    """Return the share of the fast power that is locked to the slow wave, and its p-value.

    ``rhythms`` are estimates of the slow wave, and the best of them counts. They and
    ``fast`` are analytic signals. Both values are NaN with too few runs.
    """
    n_runs = int(len(fast) // samples_per_run)
    if n_runs < MIN_RUNS:
        return np.nan, np.nan
    firsts = np.arange(n_runs) * len(fast) // n_runs
    # Shape (n_rhythms, n_harmonics, n_runs).
    by_run = np.array(
        [_harmonics(slow, fast, firsts, last_harmonic) for slow in rhythms]
    )
    energy = _power(by_run.sum(axis=-1))
    # With random signs, the mean energy is that of the runs on their own.
    by_chance = _power(by_run).sum(axis=-1)
    share = (energy - by_chance).sum(axis=-1).max() / (1 - 1 / n_runs)
    if not n_surrogates:
        return float(share), np.nan

    # No flip changes the noise, so the surrogates can share it.
    noise = by_chance + _NOISE_FLOOR * by_chance.max(axis=-1, keepdims=True)
    generator, null = np.random.default_rng(seed), []
    for start in range(0, n_surrogates, _CHUNK_SURROGATES):
        size = n_runs, min(_CHUNK_SURROGATES, n_surrogates - start)
        flipped = _power(by_run @ generator.choice([-1.0, 1.0], size))
        null.append((flipped / noise[..., None]).max(axis=(0, 1)))
    return float(share), float(share_reaching(np.hstack(null), (energy / noise).max()))


def _harmonics(slow: Array, fast: Array, firsts: Array, last_harmonic: int) -> Array:
    """Return each run's part of the fast signal's correlation with harmonics 2 and up."""
    # Harmonic k is |slow| exp(i k phase). That follows a drifting frequency, and favours
    # the times at which the rhythm is there. k = 1 is left out, since two filters that
    # overlap give it from any noise.
    turn_back = unit_vectors(slow).conj()
    product = fast * slow.conj() / (np.linalg.norm(fast) * np.linalg.norm(slow))
    by_run = np.empty((last_harmonic - 1, len(firsts)), complex)
    for harmonic in by_run:
        product *= turn_back
        harmonic[:] = np.add.reduceat(product, firsts)
    return by_run


def _power(values: Array) -> Array:
    return values.real**2 + values.imag**2
