"""Burst coupling over a range of thresholds."""

import itertools
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from .._core.data.picks import check_instance
from .._core.data.recording import Recording
from .._core.nulls.significance import divide
from .._core.utils.checks import (
    as_floats,
    check_count,
    check_freqs,
    check_number,
    check_positive,
)
from .._core.utils.docstrings import fill_doc
from .._core.utils.messages import progress, warn
from .._core.utils.resources import analysis_context
from .._core.utils.types import During, Instance, Numbers, Spans, Verbose
from ._arguments import check_transform, make_transform
from ._coupling import check_sites
from ._decompose import Component, Decomposition
from ._envelope import extract_bursts
from ._sites import LENGTHS, PhaseDifference, Site, overlap_by_shift
from ._thresholds import Rule

if TYPE_CHECKING:
    from pandas import DataFrame


@fill_doc
def sweep_thresholds(
    inst: Instance,
    reference: str,
    others: str | Sequence[str],
    percentiles: Numbers = (50, 55, 60, 65, 70, 75, 80, 85),
    *,
    freqs: Numbers | None = None,
    min_cycles: float = 2.0,
    n_cycles: float = 10.0,
    smoothing: float | None = None,
    segment: float = 0.15,
    gap: float = 0.05,
    n_surrogates: int = 200,
    tmin: float | None = None,
    tmax: float | None = None,
    during: During = None,
    reject_by_annotation: bool = True,
    verbose: Verbose = None,
) -> "DataFrame":
    """Repeat detection and coupling at several thresholds, decomposing the signal once.

    Parameters
    ----------
    %(inst)s
    reference : str
        The channel whose bursts are the reference.
    others : str | list of str
        The sites to couple it with, each on its own.
    percentiles : array-like
        The thresholds.
    freqs : array-like | None
        The frequencies to average over, by default 13 to 35 Hz in steps of 1.
    min_cycles, n_cycles, smoothing : float
        As for :func:`~mne_pac_bursts.detect_bursts`.
    segment, gap : float
        As for :meth:`~mne_pac_bursts.BurstSet.compute_phase_synchrony`.
    n_surrogates : int
        The number of shifts for the chance overlap.
    %(selection)s
    %(reject_by_annotation)s
    %(verbose)s

    Returns
    -------
    table : pandas.DataFrame
        A row for each ``other`` site and ``percentile``: the overlap above chance
        (``corrected_all``, ``corrected_short``, ``corrected_long``), the synchrony
        (``psi_all``, ``psi_short``, ``psi_long``, ``psi_before``), and the ratios of long
        to short (``overlap_ratio``, ``psi_ratio``). Synchrony is biased upward where
        bursts are few, so compare thresholds by ``ppc_all``, which is not.
    """
    import pandas as pd

    check_instance(inst)
    names = check_sites(reference, others, inst.ch_names)
    levels = np.atleast_1d(
        as_floats("percentiles", percentiles, "numbers from 1 to 100")
    )
    rules = [Rule.parse("percentile", level, None) for level in levels]
    centres = check_freqs("freqs", np.arange(13, 36) if freqs is None else freqs)
    check_number("min_cycles", min_cycles, 0)
    check_positive("segment", segment)
    check_number("gap", gap, 0)
    check_count("n_surrogates", n_surrogates, 1)
    transform = make_transform(n_cycles, smoothing, None, None)
    unused_rng = np.random.default_rng(0)  # two sites are shifted evenly, with no draw
    rows = []
    with analysis_context(verbose):
        recording = Recording(
            inst,
            names,
            tmin=tmin,
            tmax=tmax,
            during=during,
            reject_by_annotation=reject_by_annotation,
        )
        check_transform(recording, transform, centres[-1])
        decompositions = [Decomposition(recording, name, transform) for name in names]
        for freq in progress(centres, "Thresholds"):
            components = [decomposition.at(freq) for decomposition in decompositions]
            differences = [
                PhaseDifference(components[0], other) for other in components[1:]
            ]
            sites = [
                [
                    _detect(c, recording.selected, rule, min_cycles / freq)
                    for c in components
                ]
                for rule in rules
            ]
            for index, (level, found) in itertools.product(
                range(1, len(names)), zip(levels, sites, strict=True)
            ):
                row = {"other": names[index], "percentile": level}
                for length in LENGTHS:
                    shares, _ = overlap_by_shift(
                        [found[0], found[index]], length, n_surrogates, unused_rng
                    )
                    synchrony = differences[index - 1].synchrony(
                        found[0], length, segment, gap
                    )
                    row[f"corrected_{length}"] = shares[0] - shares[1:].mean()
                    row[f"psi_{length}"] = synchrony["psi_burst"]
                    row.setdefault("psi_before", synchrony["psi_before"])
                    row.setdefault("ppc_all", synchrony["ppc_burst"])
                rows.append(row)
        recording.problems.report()
    table = pd.DataFrame(rows).groupby(["other", "percentile"], sort=False).mean()
    if table.isna().any(axis=None):
        warn("Some values are NaN, since there are too few bursts. Use more data.")
    for name, prefix in (("overlap_ratio", "corrected"), ("psi_ratio", "psi")):
        table[name] = divide(
            table[f"{prefix}_long"].to_numpy(), table[f"{prefix}_short"].to_numpy()
        )
    return table.reset_index()


def _detect(
    component: Component, selected: Spans, rule: Rule, min_duration: float
) -> Site:
    valid, _ = component.within(selected)
    thresholds = rule.apply(component.values(selected))
    columns = extract_bursts(
        component.envelope, component.grid, valid, thresholds, min_duration
    )
    return Site(np.column_stack([columns["start"], columns["stop"]]), valid)
