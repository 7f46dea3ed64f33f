"""``compute_event_related_pac``: from Epochs to coupling at each time point."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Iterator, Sequence
from typing import Any, Literal

import mne
import numpy as np

from .._core.data import spans as sp
from .._core.data.pair import SignalPair
from .._core.data.picks import channels_of, check_instance, pick_pairs
from .._core.data.recording import Recording
from .._core.dsp.filter_bank import apply_filters
from .._core.dsp.prefiltering import checked_limits
from .._core.nulls.jackknife import MAX_FOLDS
from .._core.nulls.surrogates import TrialPermutations, draw_trial_keys
from .._core.results.result import record_params
from .._core.utils.checks import check_count, check_positive
from .._core.utils.docstrings import fill_doc
from .._core.utils.messages import progress
from .._core.utils.resources import analysis_context, count_workers, thread_map
from .._core.utils.types import (
    Array,
    Bands,
    During,
    FilterParams,
    Numbers,
    Pair,
    Picks,
    Seed,
    Verbose,
)
from ._across_trials import MIN_TRIALS, regress_across_trials
from ._assemble import Assembly, Found, review_data
from ._cells import Cell, make_cells
from ._estimators import ESTIMATORS
from ._grid import make_grid
from ._limits import check_result_fits
from ._result import PACResult

_DEFAULT_PHASE_BAND = (13.0, 30.0)
# Time points are taken in chunks whose arrays have about this many rows of features.
_CHUNK_ROWS = 2**17
_FEW_TRIALS = (
    f"At some times fewer than {MIN_TRIALS} trials have good data, which gives NaN."
)
_UNEQUAL_TRIALS = (
    "The number of trials with good data changes over time, and so does the chance level "
    "of event-related PAC. Read the debiased values, or drop the incomplete epochs."
)
_SAME_PHASE = "At some times the phase is the same in all trials, which gives NaN."
_NO_TIME = (
    "Some cells are NaN, since their filters' edges spoil all the selected times."
)
# Numbers of trials within this ratio have nearly the same chance level.
_UNEQUAL_RATIO = 1.5


@fill_doc
def compute_event_related_pac(
    inst: mne.BaseEpochs,
    phase_freqs: Numbers | None = None,
    amp_freqs: Numbers | None = None,
    *,
    phase_bands: Bands | None = None,
    amp_bands: Bands | None = None,
    phase_bandwidth: float = 2.0,
    amp_bandwidth: Numbers | Literal["auto"] = "auto",
    pairs: Sequence[Pair] | None = None,
    step: float | None = 0.01,
    n_surrogates: int = 200,
    rng: Seed = None,
    check_artifacts: bool = True,
    picks: Picks = None,
    tmin: float | None = None,
    tmax: float | None = None,
    during: During = None,
    filter_params: FilterParams = None,
    reject_by_annotation: bool = True,
    n_jobs: int | None = None,
    verbose: Verbose = None,
) -> PACResult:
    """Compute phase-amplitude coupling across trials, at each time around an event.

    At each time point, the trials' amplitudes are regressed on the cosine and sine of
    their phases. The value is the share of the variance that this explains, R². Without
    coupling, its mean is ``2 / (n_trials - 1)``.

    Parameters
    ----------
    inst : mne.Epochs
        The trials, of which there must be at least 6. They are not changed. Cut them
        longer than the times of interest: the default filter spoils 0.5 s at each end.
    phase_freqs : array-like | None
        Centres of the phase bands in Hz. The default is the one band of 13-30 Hz.
    amp_freqs : array-like | None
        Centres of the amplitude bands in Hz. The default is 50 to 200 in steps of 10,
        as far as the sampling rate allows and the bands lie above the phase band.
    phase_bands, amp_bands : tuple | list of tuple | None
        ``(low, high)`` in Hz, or several, instead of centres and a bandwidth.
    phase_bandwidth, amp_bandwidth : float, float | array-like | "auto"
        The widths of the bands in Hz, as for :func:`compute_pac`. A narrow phase band
        has a long filter, which blurs time.
    %(pairs)s
    step : float | None
        Seconds between the time points, rounded to whole samples. None is every sample.
    n_surrogates : int
        The number of random permutations of the trials. Each permutation serves all
        times and frequencies. 0 skips the statistics.
    %(rng)s
    %(check_artifacts)s
    %(common)s

    Returns
    -------
    pac : PACResult
        Its ``data`` have shape (n_pairs, n_phase, n_amp, n_times), without the times that
        the filters spoil. ``debiased`` is the adjusted R², and ``preferred_phase`` is
        the peak of the fit. Each value rests on one sample of each trial, so
        ``duration`` is the number of trials over the sampling rate. Clusters extend
        over time as well as frequency. There are no histograms.

    See Also
    --------
    compute_pac : With ``window=``, coupling over time in few trials or in a Raw.

    Notes
    -----
    An evoked response that is the same in every trial gives no event-related PAC. One
    that is sharp, and whose size or latency varies between trials, does: it moves the
    slow phase and the fast amplitude together. An event that resets the phase hides
    true coupling, since the phase then hardly varies between trials.

    References
    ----------
    Voytek, D'Esposito, Crone and Knight (2013). NeuroImage 64:416.

    Examples
    --------
    In each simulated trial of 2 s, the coupling starts after 1 s.

    >>> import mne, mne_pac_bursts, numpy as np
    >>> strength = np.tile(np.repeat([0, 0.9], 500), 60)
    >>> raw = mne_pac_bursts.simulate_pac(120, 500, strength=strength, rng=0)
    >>> epochs = mne.make_fixed_length_epochs(raw, 2, preload=True, verbose=False)
    >>> pac = epochs.compute_event_related_pac(amp_bands=(60, 140), step=0.2, rng=0)
    >>> pac.times.round(1).tolist()
    [0.6, 0.8, 1.0, 1.2, 1.4]
    >>> pac.get_significant()[0, 0, 0, [0, -1]].tolist()
    [False, True]
    """
    params = record_params(locals())
    check_instance(inst)
    if not isinstance(inst, mne.BaseEpochs):
        raise TypeError(
            "Event-related PAC is taken across trials, so it needs Epochs, not a Raw. "
            "Cut them with mne.Epochs, or use raw.compute_pac(window=...)."
        )
    n_surrogates = check_count("n_surrogates", n_surrogates)
    n_workers = count_workers(n_jobs)
    if phase_freqs is None and phase_bands is None:
        phase_bands = params["phase_bands"] = _DEFAULT_PHASE_BAND
    with analysis_context(verbose):
        pairs = pick_pairs(inst.info, picks, pairs)
        recording = Recording(
            inst,
            channels_of(pairs),
            tmin=tmin,
            tmax=tmax,
            during=during,
            reject_by_annotation=reject_by_annotation,
        )
        grid = make_grid(
            checked_limits(recording),
            phase_freqs,
            amp_freqs,
            phase_bands,
            amp_bands,
            phase_bandwidth,
            amp_bandwidth,
            filter_params,
            lambda *shape: check_result_fits((len(pairs), *shape), n_surrogates, 0),
        )
        cells = make_cells(grid, ESTIMATORS["glm"], recording.sfreq)
        points = _choose_points(recording, pairs, min(c.edge for c in cells), step)
        keys = draw_trial_keys(recording.timeline.n_epochs, n_surrogates, rng)
        assembly = Assembly((len(pairs), *grid.shape, len(points)), n_surrogates)
        for index, names in enumerate(progress(pairs, "Event-related PAC")):
            pair = SignalPair.read(recording, names)
            for at, found in _estimate_pair(pair, cells, points, keys, n_workers):
                assembly.fill((index, *at), found)
        slow, fast = grid.passbands()
        estimated = list(assembly.estimated(pairs))
        findings = review_data(
            recording,
            ((name, slow[used.any(axis=1)]) for (name, _), used in estimated),
            ((name, fast[used]) for (_, name), used in estimated),
            check_artifacts,
        )
    return assembly.to_result(
        info=recording.info,
        params=params | {"method": "erpac", "null": "trials", "window": None},
        findings=findings,
        pairs=pairs,
        phase_freqs=grid.phase_freqs,
        amp_freqs=grid.amp_freqs,
        phase_bands=grid.phase_bands,
        amp_bands=grid.amp_bands,
        phase_passbands=slow,
        amp_passbands=fast,
        times=recording.timeline.to_times(points),
    )


def _choose_points(
    recording: Recording, pairs: list[Pair], edge: int, step: float | None
) -> Array:
    """Return the samples, counted from an epoch's start, at which to estimate."""
    timeline = recording.timeline
    hop = 1 if step is None else round(check_positive("step", step) * recording.sfreq)
    if timeline.n_epochs < MIN_TRIALS:
        raise ValueError(
            f"Event-related PAC needs at least {MIN_TRIALS} epochs, and should have many "
            f"more, but there are {timeline.n_epochs}. With few trials, use "
            "compute_pac(window=...)."
        )
    recording.require(pairs, edge, 1, "event-related PAC in these bands")
    selected = sp.to_mask(recording.selected, timeline.n_samples)
    wanted = selected.reshape(-1, timeline.n_times).sum(axis=0) > 0
    points = np.arange(edge, timeline.n_times - edge)
    # The points count from the event, so they do not depend on how the epochs were cut.
    on_grid = (points + round(timeline.first_sample)) % max(hop, 1) == 0
    if not (kept := wanted[points] & on_grid).any():
        raise ValueError(
            f"With step={step:g} s, no time point lies among the selected times that the "
            "filters leave unspoiled. Use a shorter step."
        )
    return points[kept]


def _estimate_pair(
    pair: SignalPair, cells: list[Cell], points: Array, keys: Array, n_workers: int
) -> Iterator[tuple[tuple[Any, ...], Found]]:
    """Yield the estimates, each with its index along phase, amplitude and time."""
    if not len(pair.spans):
        return
    samples = pair.recording.timeline.epochs[:, :1] + points
    present = sp.locate(pair.spans, samples, samples + 1) >= 0
    single_samples = sp.as_spans(samples[present][:, None] + [0, 1])

    def filter_at_points(signal: Array, filters: list[Any], **keywords: Any) -> Array:
        """Return the shape (n_points, n_filters, n_trials)."""
        packed = apply_filters(
            signal,
            pair.stretches,
            filters,
            single_samples,
            n_workers=n_workers,
            **keywords,
        )
        by_trial = np.zeros((len(filters), *samples.shape), packed.dtype)
        by_trial[:, present] = packed
        return by_trial.transpose(2, 0, 1)

    by_row_and_edge = sorted(cells, key=lambda cell: (cell.row, cell.edge))
    for (row, edge), group in itertools.groupby(
        by_row_and_edge, lambda cell: (cell.row, cell.edge)
    ):
        batch = list(group)
        analytic = filter_at_points(pair.phase_signal, [batch[0].phase_filter])[:, 0]
        envelopes = filter_at_points(
            pair.amp_signal,
            [c.amp_filter for c in batch],
            transform=np.abs,
            dtype=float,
        )
        unspoiled = (
            sp.locate(sp.shrink(pair.stretches, edge), samples, samples + 1) >= 0
        )
        in_reach = (points >= edge) & (points < pair.recording.timeline.n_times - edge)
        chunks = list(
            _group_times(pair, present & unspoiled, in_reach, len(keys), batch)
        )
        estimate = functools.partial(
            _estimate_chunk, analytic, envelopes, keys, pair.recording.sfreq
        )
        for (times, _), found in zip(
            chunks, thread_map(estimate, chunks, n_workers), strict=True
        ):
            if np.isnan(found.values[0]).any():
                pair.complain(_SAME_PHASE)
            yield (row, [cell.column for cell in batch], times[:, None]), found


def _group_times(
    pair: SignalPair,
    usable: Array,
    in_reach: Array,
    n_arrangements: int,
    batch: list[Cell],
) -> Iterator[tuple[Array, Array]]:
    """Yield time points that have the same usable trials, and those trials."""
    counts = usable.sum(axis=0)
    enough = counts >= MIN_TRIALS
    if not in_reach.any():
        pair.complain(_NO_TIME)
    elif not enough[in_reach].all():
        pair.complain(_FEW_TRIALS)
    if enough.any() and counts.max() > _UNEQUAL_RATIO * counts[enough].min():
        pair.complain(_UNEQUAL_TRIALS)
    rows_per_time = (n_arrangements + 2 * MAX_FOLDS) * (len(usable) + 2 * len(batch))
    size = max(_CHUNK_ROWS // rows_per_time, 1)
    changes = np.flatnonzero((usable[:, 1:] != usable[:, :-1]).any(axis=0)) + 1
    for times in np.split(np.arange(len(counts)), changes):
        if enough[times[0]]:
            trials = np.flatnonzero(usable[:, times[0]])
            for start in range(0, len(times), size):
                yield times[start : start + size], trials


def _estimate_chunk(
    analytic: Array,
    envelopes: Array,
    keys: Array,
    sfreq: float,
    chunk: tuple[Array, Array],
) -> Found:
    times, trials = chunk
    return regress_across_trials(
        analytic[times][..., trials],
        envelopes[times][..., trials],
        TrialPermutations.among(keys, trials),
        sfreq,
    )
