"""The overlap of bursts, with the surrogates that suit a Raw or Epochs."""

import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .._core.data import spans as sp
from .._core.data.timeline import Timeline
from .._core.nulls.significance import divide
from .._core.nulls.surrogates import draw_trial_keys
from .._core.utils.messages import warn
from .._core.utils.types import Array, Spans
from ._sites import LENGTHS, Site, check_surrogates_fit, overlap_by_shift

CONTRAST = "long-short"
OVERLAP_LENGTHS = (*LENGTHS, CONTRAST)
# With fewer orders of the epochs than this, no p-value can reach 0.05.
_FEWEST_ORDERS = 20


class Overlap(NamedTuple):
    """Shares of the reference's burst time in which all the other sites burst too."""

    #: The observed share, then those of the surrogates.
    shares: Array
    chance: float
    #: The number of samples that are valid at every site.
    n_valid: int


@dataclass(frozen=True)
class OverlapNull:
    """Shifts the other sites of a Raw in time, and permutes those of Epochs.

    A shift would also undo the locking of bursts to the event, so sites that merely
    respond to the same event would seem coupled. So would sites that respond to the
    same condition, which is why epochs are exchanged only within their event type.
    """

    n_surrogates: int
    #: One seed gives the same surrogates at every frequency and for every class of bursts.
    seed: int
    n_times: int
    #: Epochs with the same label are exchanged. None stands for shifts.
    labels: Array | None

    @classmethod
    def of(
        cls, timeline: Timeline, events: Array | None, n_surrogates: int, seed: int
    ) -> "OverlapNull":
        """Choose the surrogates, and warn if the epochs are too few for them."""
        if timeline.n_epochs == 1:
            if timeline.is_epochs:
                warn(
                    "One epoch cannot be permuted, so its bursts are shifted in time. "
                    "Bursts that merely follow the same event then count as overlap."
                )
            return cls(n_surrogates, seed, timeline.n_times, None)
        codes = np.zeros(timeline.n_epochs, int) if events is None else events[:, 2]
        _, labels, counts = np.unique(codes, return_inverse=True, return_counts=True)
        # Epochs that are alone in their event type are exchanged with each other.
        labels = np.where(counts[labels] > 1, labels + 1, 0)
        n_orders = math.prod(map(math.factorial, np.bincount(labels).tolist()))
        if n_orders < _FEWEST_ORDERS:
            warn(
                f"These {len(labels)} epochs have only {n_orders} orders within their "
                "event types, so no overlap can be significant. Use more epochs, or "
                "detect the bursts in the Raw with during=."
            )
        return cls(n_surrogates, seed, timeline.n_times, labels)

    @property
    def name(self) -> str:
        """The kind of surrogates, for a result's parameters."""
        return "shifts" if self.labels is None else "trials"

    def measure(self, sites: Sequence[Site], length: str) -> Overlap:
        """Return the overlap of the first site with all the others."""
        if length == CONTRAST:
            long, short = self.measure(sites, "long"), self.measure(sites, "short")
            return Overlap(
                long.shares - short.shares, long.chance - short.chance, long.n_valid
            )
        rng = np.random.default_rng(self.seed)
        if self.labels is None:
            shares, n_valid = overlap_by_shift(sites, length, self.n_surrogates, rng)
            return Overlap(shares, shares[1:].mean(), n_valid)
        valid = functools.reduce(sp.intersect, (site.valid for site in sites))
        bursts = [sp.intersect(site.time_in(length), valid) for site in sites]
        n_spans = max(map(len, bursts)) + len(valid) + len(self.labels)
        check_surrogates_fit(n_spans, self.n_surrogates)
        labels = np.where(
            np.isin(np.arange(len(self.labels)), valid[:, 0] // self.n_times),
            self.labels,
            -1,  # epochs without valid time have nothing to give to the others
        )
        partners = [self._draw_partners(labels, rng) for _ in sites[1:]]
        return self._permute(bursts, valid, partners)

    def _draw_partners(self, labels: Array, rng: np.random.Generator) -> Array:
        """Return the epoch that each one meets, shape (n_arrangements, n_epochs)."""
        keys = draw_trial_keys(len(labels), self.n_surrogates, rng)
        partners = np.empty(keys.shape, int)
        for label in np.unique(labels):
            members = np.flatnonzero(labels == label)
            partners[:, members] = members[np.argsort(keys[:, members], axis=1)]
        return partners

    def _permute(
        self, bursts: list[Spans], valid: Spans, partners: list[Array]
    ) -> Overlap:
        shape = partners[0].shape
        unmoved = np.broadcast_to(np.arange(shape[1]), shape)
        shared = possible = self._lay_out(bursts[0], unmoved)
        for own_bursts, own_partners in zip(bursts[1:], partners, strict=True):
            shared = sp.intersect(shared, self._lay_out(own_bursts, own_partners))
            # Epochs may differ in their valid time, which therefore moves with them.
            possible = sp.intersect(possible, self._lay_out(valid, own_partners))
        shared_time, possible_time = (
            np.bincount(
                spans[:, 0] // self.n_times, sp.lengths(spans), unmoved.size
            ).reshape(shape)
            for spans in (shared, possible)
        )
        shares = divide(shared_time.sum(axis=1), possible_time.sum(axis=1))
        # An order that leaves no time to compare counts against the observed overlap.
        shares[np.isnan(shares)] = shares[0]
        # A permutation leaves some sites in the same epoch. The test needs that, but the
        # chance level would gain a part of any true overlap from it.
        epochs_met = np.sort([unmoved, *partners], axis=0)
        apart = (np.diff(epochs_met, axis=0) > 0).all(axis=0)
        chance = divide(shared_time[apart].sum(), possible_time[apart].sum())
        return Overlap(shares, float(chance), sp.total(valid))

    def _lay_out(self, spans: Spans, sources: Array) -> Spans:
        """Lay all the arrangements end to end, each epoch with its source's spans."""
        sources = sources.ravel()
        first, last = np.searchsorted(
            spans[:, 0] // self.n_times, [sources, sources + 1]
        )
        offsets = (np.arange(len(sources)) - sources) * self.n_times
        moved = spans[sp.ranges(first, last - first)]
        return moved + np.repeat(offsets, last - first)[:, None]
