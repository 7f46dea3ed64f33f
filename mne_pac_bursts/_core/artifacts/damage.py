"""Finds what cannot be repaired in a channel: dropouts, clipping and transients."""

from dataclasses import dataclass

import numpy as np

from ..data import spans as sp
from ..data.timeline import Timeline
from ..utils.types import Array, Spans
from .findings import Finding, make_finding
from .flat import find_clipping, find_dropouts, notable_clipping
from .heart_share import apart_from_beats
from .transients import find_transients

# Clipped samples that are closer together than this, in seconds, are one episode.
_EPISODE_GAP = 0.25


@dataclass
class Damage:
    """The damaged spans of one channel, within the spans that were searched."""

    searched: Spans
    dropouts: Spans
    clipped: Spans
    transients: Spans
    transient_sizes: Array

    @classmethod
    def find_flat(cls, signal: Array, searched: Spans, sfreq: float) -> "Damage":
        """Find the dropouts, missing samples included, and the clipping."""
        inside = np.where(sp.to_mask(searched, len(signal)), signal, np.nan)
        gaps = np.vstack(
            [find_dropouts(inside, sfreq), sp.from_mask(~np.isfinite(signal))]
        )
        dropouts = sp.intersect(searched, sp.merge(gaps, gap=1))
        clipped = sp.intersect(searched, find_clipping(inside, sfreq))
        clipped = notable_clipping(clipped, sp.total(searched), sfreq)
        return cls(searched, dropouts, clipped, sp.as_spans([]), np.zeros(0))

    @property
    def good(self) -> Spans:
        """The searched spans without the dropouts."""
        return sp.subtract(self.searched, self.dropouts)

    def add_transients(self, signal: Array, sfreq: float) -> None:
        """Search the channel once any large periodic artefact is out of it."""
        self.transients, self.transient_sizes = find_transients(
            signal, self.good, sfreq
        )

    def findings(self, timeline: Timeline, name: str, beats: Array) -> list[Finding]:
        """Return a row for each dropout, episode of clipping and transient."""
        gap = round(_EPISODE_GAP * timeline.sfreq)
        episodes = sp.intersect(self.good, sp.merge(self.clipped, gap))
        n_clipped = np.diff(sp.count_before(self.clipped, episodes))[:, 0]
        kept = apart_from_beats(self.transients, self.transient_sizes, beats)
        sized = {
            "dropout": (self.dropouts, sp.lengths(self.dropouts) / timeline.sfreq),
            "clipping": (episodes, 100 * n_clipped / sp.lengths(episodes)),
            "transient": (self.transients[kept], self.transient_sizes[kept]),
        }
        return [
            make_finding(timeline, name, kind, span, size)
            for kind, (spans, sizes) in sized.items()
            for span, size in zip(spans, sizes, strict=True)
        ]
