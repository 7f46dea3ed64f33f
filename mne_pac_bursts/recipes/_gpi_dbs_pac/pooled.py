"""The paper's two-group test of spectra, with the segments of all patients pooled.

It takes the segments as independent, as if they came from one person. Where an effect
differs between patients it is far too liberal, so the cluster test across them is primary.
"""

from typing import Any

import numpy as np
import pandas as pd
import scipy

_COLUMNS = ["freq_start", "freq_stop", "log_ratio", "peak_z"]


def summarize_segments(tapered: Any, relative: Any) -> pd.DataFrame:
    """Return by frequency what pooling needs of one block: counts, mean and scatter."""
    by_taper = np.abs(tapered.get_data("all", ())[:, 0]) ** 2
    by_segment = pd.DataFrame(by_taper.mean(axis=1))
    power = relative.get_data("all", ())[0]
    return pd.DataFrame(
        {
            "freq": relative.freqs,
            "n_segments": by_taper.shape[0],
            "n_tapers": by_taper.shape[1],
            "power": power,
            "power_sd": power * by_segment.std(ddof=0) / by_segment.mean(),
        }
    )


def compare_pooled(first: pd.DataFrame, second: pd.DataFrame) -> pd.DataFrame:
    """Return the ``log_ratio``, ``z`` and ``pvalue`` at each frequency that both have."""
    one, other = _pool(first).align(_pool(second), join="inner")
    difference = one["log_power"] - other["log_power"]
    error = np.sqrt(one["variance"] + other["variance"])
    return pd.DataFrame(
        {
            "log_ratio": difference / np.log(10),
            "z": difference / np.sqrt(one["model"] + other["model"]),
            "pvalue": 2 * scipy.stats.norm.sf(np.abs(difference / error)),
        }
    )


def _pool(rows: pd.DataFrame) -> pd.DataFrame:
    """Return the unbiased log spectrum, and its variance in theory and from the scatter."""
    rows = rows.dropna(subset="power")
    n = rows["n_segments"]
    terms = {
        "n": n,
        "m": n * rows["n_tapers"],
        "sum": n * rows["power"],
        "squares": n * (rows["power"] ** 2 + rows["power_sd"] ** 2),
    }
    sums = pd.DataFrame(terms).groupby(rows["freq"].round(6)).sum()
    mean = sums["sum"] / sums["n"]
    # The log of a mean of m estimates has the bias digamma(m) - log(m) and the variance
    # trigamma(m). For many segments, its jackknife variance is var / ((n - 1) mean^2).
    return pd.DataFrame(
        {
            "log_power": np.log(mean)
            - scipy.special.digamma(sums["m"])
            + np.log(sums["m"]),
            "model": scipy.special.polygamma(1, sums["m"]),
            "variance": (sums["squares"] / sums["n"] / mean**2 - 1) / (sums["n"] - 1),
        }
    )


def find_spans(test: pd.DataFrame, alpha: float, min_width: float) -> pd.DataFrame:
    """Return the runs of significant frequencies of one sign that are wide enough."""
    sign = np.sign(test["z"]).where(test["pvalue"] <= alpha, 0)
    spacing = np.diff(test.index).min(initial=np.inf)
    spans = [
        (run.index[0], run.index[-1], run["log_ratio"].mean(), max(run["z"], key=abs))
        for _, run in test[sign != 0].groupby(sign.ne(sign.shift()).cumsum())
        if len(run) * spacing > min_width + 1e-9
    ]
    return pd.DataFrame(spans, columns=_COLUMNS, dtype=float)
