"""The arithmetic of coupling between sites, at one frequency."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .._core.data import spans as sp
from .._core.dsp.phase import unit_vectors
from .._core.utils.types import Array, Spans
from ._decompose import Component

LENGTHS = ("all", "short", "long")


def is_short(durations: Array) -> Array:
    """Mask the shortest bursts that fill half of the burst time, the one on the line too."""
    order = np.argsort(durations, kind="stable")
    before = np.cumsum(durations[order]) - durations[order]
    short = np.empty(len(durations), bool)
    short[order] = before < durations.sum() / 2
    return short


@dataclass(frozen=True)
class Site:
    """One channel's bursts, and the time in which they were looked for."""

    bursts: Spans
    valid: Spans

    def mask(self, length: str) -> Array:
        """Mask the bursts of one class."""
        if length == "all":
            return np.ones(len(self.bursts), bool)
        return is_short(sp.lengths(self.bursts)) == (length == "short")


def overlap_by_shift(
    sites: Sequence[Site], length: str, n_surrogates: int, rng: np.random.Generator
) -> tuple[Array, int]:
    """Return the first site's share of burst time in which all the others burst too.

    The observed share comes first, then those with each other site shifted round the
    time that is valid everywhere. The length of that time is returned as well.
    """
    common = sites[0].valid
    for site in sites[1:]:
        common = sp.intersect(common, site.valid)
    size, n_shifts = sp.total(common), n_surrogates + 1
    reference, *others = (
        sp.as_spans(sp.count_before(common, site.bursts[site.mask(length)]))
        for site in sites
    )
    steps = np.arange(n_shifts) * size // n_shifts
    lags = [steps] + [np.r_[0, rng.permutation(steps[1:])] for _ in others[1:]]
    if not len(reference):
        return np.full(n_shifts, np.nan), size
    # One copy of the valid time for each shift, laid end to end.
    offsets = np.arange(n_shifts)[:, None, None] * size
    shared = (reference + offsets).reshape(-1, 2)
    for other, lag in zip(others[:-1], lags[:-1], strict=True):
        twice = np.vstack([other, other + size])
        shifted = np.clip(twice - lag[:, None, None], 0, size) + offsets
        shared = sp.intersect(shared, sp.as_spans(shifted))
    shift = shared[:, 0] // size
    last = np.vstack([others[-1], others[-1] + size, [[2 * size, 2 * size]]])
    moved = shared + (lags[-1] - offsets.ravel())[shift, None]
    time_in_bursts = np.interp(moved, last.ravel(), sp.pack(last).ravel())
    covered = np.bincount(shift, time_in_bursts[:, 1] - time_in_bursts[:, 0], n_shifts)
    return covered / sp.total(reference), size


class PhaseDifference:
    """Averages two components' phase difference over segments of time."""

    def __init__(self, reference: Component, other: Component) -> None:
        self._grid = reference.grid
        self._clean = sp.intersect(reference.clean, other.clean)
        vectors = unit_vectors(reference.analytic * other.analytic.conj())
        self._sums = np.r_[0, np.cumsum(vectors)]

    def synchrony(
        self, site: Site, length: str, segment: float, gap: float
    ) -> dict[str, float]:
        """Compare the centres of the site's bursts with the periods before them."""
        sfreq = self._grid.timeline.sfreq
        size, pause = max(round(segment * sfreq), self._grid.step), round(gap * sfreq)
        onsets, offsets = site.bursts.T
        before, centres = onsets - pause - size, (onsets + offsets - size) // 2
        valid = sp.intersect(site.valid, self._clean)
        usable = (
            (offsets - onsets >= size)
            & (sp.locate(valid, before, centres + size) >= 0)
            & (before >= np.r_[0, offsets][:-1])
        )
        chosen = np.flatnonzero(usable & site.mask(length))
        if length != "all":  # the index's bias depends on the count
            count = min(len(chosen), usable.sum() - len(chosen))
            chosen = chosen[np.linspace(0, len(chosen) - 1, count).round().astype(int)]
        measures: dict[str, float] = {}
        for period, starts in (("burst", centres[chosen]), ("before", before[chosen])):
            first, last = self._grid.to_points(
                np.column_stack([starts, starts + size])
            ).T
            means = (self._sums[last] - self._sums[first]) / (last - first)
            measures |= {f"{k}_{period}": v for k, v in _consistency(means).items()}
        differences = {
            f"{name}_difference": measures[f"{name}_burst"] - measures[f"{name}_before"]
            for name in ("psi", "ppc")
        }
        return {**differences, **measures, "n_segments": len(chosen)}


def _consistency(means: Array) -> dict[str, float]:
    count, total = len(means), means.sum()
    if count < 2:
        return dict.fromkeys(("psi", "imaginary", "ppc"), np.nan)
    return {
        "psi": abs(total) / count,
        "imaginary": abs(total.imag) / count,
        "ppc": (abs(total) ** 2 - (np.abs(means) ** 2).sum()) / (count * (count - 1)),
    }
