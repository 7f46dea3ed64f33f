"""Rates of significant p-values, with intervals that allow for reused patients."""

from collections import defaultdict

import numpy as np
import pandas as pd
import scipy

ALPHA = 0.05
ALL = "(all together)"


def rate_with_interval(hits, totals, n_independent):
    """Return a rate, the ends of its 95 % interval, and the effective number of runs.

    ``hits`` and ``totals`` have an entry for each independent block: a pool of patients,
    or one patient. Runs within a block share data, so they are worth fewer independent
    runs than their number. That worth comes from the spread between the blocks, as in
    Korn and Graubard's interval. It is never below ``n_independent``, the number of runs
    that share no patient, and never above the number of runs.
    """
    hits, totals = np.asarray(hits, float), np.asarray(totals, float)
    n_blocks, total = len(totals), totals.sum()
    rate, worth = hits.sum() / total, 0.0
    if n_blocks > 1 and 0 < rate < 1:
        spread = ((hits - rate * totals) ** 2).sum() * n_blocks / (n_blocks - 1)
        worth = min(rate * (1 - rate) * total**2 / max(spread, 1e-12), total)
        # Few blocks give an uncertain spread.
        worth *= (
            scipy.stats.norm.isf(0.025) / scipy.stats.t.isf(0.025, n_blocks - 1)
        ) ** 2
    worth = min(max(worth, n_independent), total)
    n_hits, n_misses = rate * worth, (1 - rate) * worth
    low = scipy.stats.beta.ppf(0.025, n_hits, n_misses + 1) if rate > 0 else 0.0
    high = scipy.stats.beta.ppf(0.975, n_hits + 1, n_misses) if rate < 1 else 1.0
    return rate, low, high, worth


class Tally:
    """Counts the significant p-values of each name, in each independent block."""

    def __init__(self):
        self._counts = defaultdict(lambda: defaultdict(lambda: np.zeros(4)))

    def add(self, level, found, block, share, is_pooled):
        """Count one run, which is worth ``share`` of an independent one at the least."""
        by_kind = defaultdict(list)
        for (kind, name), values in found.items():
            if is_pooled(level, kind, name):
                by_kind[kind, ALL].extend(values)
        for (kind, name), values in (found | by_kind).items():
            n_hits = np.count_nonzero(np.less_equal(values, ALPHA))
            has_run = len(values) > 0
            counts = n_hits, len(values), has_run, share * has_run
            self._counts[level, kind, name][block] += counts

    def to_data_frame(self):
        """Return a row for each p-value. Its rate is NaN if it never had a value."""
        rows = []
        for key, blocks in self._counts.items():
            counts = np.array(list(blocks.values()))
            hits, totals, runs, independent = counts[counts[:, 1] > 0].T
            measured = [np.nan] * 4
            if len(totals):
                measured = rate_with_interval(hits, totals, max(independent.sum(), 1))
            rows.append([*key, int(runs.sum()), *measured])
        columns = ["level", "kind", "name", "runs", "rate", "low", "high", "worth"]
        return pd.DataFrame(rows, columns=columns).set_index(columns[:3]).sort_index()
