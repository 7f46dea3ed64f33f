"""Cuts the selected data to an exact duration, so that biased estimates compare."""

import dataclasses

import numpy as np

from ..utils.checks import check_positive
from ..utils.messages import warn
from ..utils.types import Pair, Spans
from . import spans as sp
from .pair import SignalPair
from .recording import Recording
from .segments import MIN_TRIALS_TO_PERMUTE, Layout, check_can_shift


def first_samples(spans: Spans, n_samples: int) -> Spans:
    """Return the first ``n_samples`` of the spans, or all of them if they hold fewer."""
    n_samples = min(n_samples, sp.total(spans))
    still_needed = n_samples - sp.pack(spans)[:, 0]
    starts = spans[:, 0]
    stops = starts + np.minimum(still_needed, sp.lengths(spans))
    return sp.as_spans(np.column_stack([starts, stops]))


class ExactDuration:
    """Gives each estimate the first ``duration`` seconds that no filter spoils.

    ``edge`` is that of the longest filter, so that all cells use the same samples.
    """

    def __init__(
        self,
        duration: float,
        edge: int,
        recording: Recording,
        pairs: list[Pair],
        layout: Layout,
    ) -> None:
        sfreq, timeline = recording.sfreq, recording.timeline
        self._n_samples = max(round(check_positive("duration", duration) * sfreq), 1)
        self._edge, self._recording = edge, recording
        pooled = layout.null == "trials"
        #: The part of the timeline from which each estimate takes its samples.
        self._sources = (
            sp.as_spans([0, timeline.n_samples]) if pooled else timeline.epochs
        )
        self._too_short = (
            f"Less than duration={duration:g} s of good data is left once the filters' "
            "edges are dropped, which gives NaN."
        )
        self._used: list[Spans] = []

        usable = [recording.usable(names, edge) for names in pairs]
        most = max(sp.lengths(sp.count_before(u, self._sources)).max() for u in usable)
        if most < self._n_samples:
            where = " of an epoch" if len(self._sources) > 1 else ""
            raise ValueError(
                f"duration={duration:g} s is more than the {most / sfreq:g} s of good "
                f"data that are left in the selection{where}, as filtering spoils "
                f"{edge / sfreq:.3g} s at each end of a good stretch. Use a shorter "
                "duration, or select more data."
            )
        if not pooled:
            check_can_shift(self._n_samples, layout.n_surrogates)
        elif layout.n_surrogates and timeline.n_epochs >= MIN_TRIALS_TO_PERMUTE:
            starts = first_samples(max(usable, key=sp.total), self._n_samples)[:, 0]
            n_trials = len(np.unique(starts // timeline.n_times))
            if n_trials < MIN_TRIALS_TO_PERMUTE:
                warn(
                    f"duration={duration:g} s takes only {n_trials} of the epochs, which "
                    "have too few orders for p < 0.05. Use a longer duration."
                )

    def cut(self, pair: SignalPair) -> SignalPair:
        """Return the pair with its selection cut; where there is too little, with none."""
        clean = sp.intersect(pair.spans, sp.shrink(pair.stretches, self._edge))
        by_source = (sp.intersect(source[None], clean) for source in self._sources)
        spans = np.vstack([self._cut_source(available) for available in by_source])
        if len(pair.spans) and sp.total(spans) < self._n_samples * len(self._sources):
            pair.complain(self._too_short)
        self._used.append(spans)
        return dataclasses.replace(pair, spans=spans)

    def narrow_selection(self) -> None:
        """Leave in the recording's selection only what was kept for some pair.

        Call this after the analysis, so that its checks look at the data that it used.
        """
        self._recording.selected = sp.merge(np.vstack(self._used))

    def _cut_source(self, clean: Spans) -> Spans:
        enough = sp.total(clean) >= self._n_samples
        return first_samples(clean, self._n_samples if enough else 0)
