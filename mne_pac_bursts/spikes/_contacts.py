"""Chooses the contact to which a unit locks most, and tests it."""

import dataclasses
from typing import TYPE_CHECKING

import numpy as np

from .._core.dsp.phase import bin_centres
from .._core.nulls.significance import rank_pvalues, share_reaching, zscores
from .._core.utils.checks import check_alpha, check_type
from .._core.utils.messages import warn
from .._core.utils.types import Array, Band, Seed

if TYPE_CHECKING:
    from pandas import DataFrame

    from ._result import SpikePhaseResult


def select_contact(
    result: "SpikePhaseResult",
    baseline: "SpikePhaseResult | None",
    band: Band | None,
    alpha: float,
    repeat_choice: bool,
    rng: Seed,
) -> "DataFrame":
    """Implement ``SpikePhaseResult.select_contact``."""
    import pandas as pd

    check_alpha(alpha)
    result._check_alike(baseline or result, allow_time=False)
    column, n_surrogates = result._band_index(band), result.surrogates.shape[-1]
    if not n_surrogates:
        raise ValueError(
            "The test needs surrogates, but this result has n_surrogates=0."
        )
    if not repeat_choice and len(result.ch_names) > 1:
        warn(
            f"The best of {len(result.ch_names)} contacts is tested on the values "
            "that it was chosen by, so it is significant too often. "
            "repeat_choice=True corrects that."
        )
    generator, rows = np.random.default_rng(rng), []
    for index, unit in enumerate(result.units):
        plv = result.plv[index, :, column]
        if np.isnan(plv).all():
            rows.append({"unit": unit, "significant": False})
            continue
        best = int(np.nanargmax(plv))
        at = index, best, column
        row = {
            "unit": unit,
            "ch_name": result.ch_names[best],
            "plv": plv[best],
            "ppc": result.ppc[at],
            "n_spikes": result.n_spikes[at],
            "pvalue": result.pvalue[at],
            "pvalue_repeated": float(
                share_reaching(
                    np.fmax.reduce(result.surrogates[index, :, column]), plv[best]
                )
            ),
        }
        passed = row["pvalue_repeated" if repeat_choice else "pvalue"] <= alpha
        if baseline is not None:
            row["pvalue_baseline"] = _against_baseline(
                result.histogram[at], baseline.histogram[at], n_surrogates, generator
            )
            passed &= row["pvalue_baseline"] <= alpha
        rows.append(row | {"significant": bool(passed)})
    return pd.DataFrame(rows)


def _against_baseline(
    counts: Array, baseline: Array, n_draws: int, rng: np.random.Generator
) -> float:
    """Compare with equally many spikes drawn from both windows together.

    Drawing from the baseline alone would ignore that it is only a sample too.
    """
    if baseline.sum() < 2:
        return np.nan
    draws = rng.multivariate_hypergeometric(counts + baseline, counts.sum(), n_draws)
    lengths = np.abs(np.vstack([counts, draws]) @ np.exp(1j * bin_centres(len(counts))))
    return float(rank_pvalues(lengths))


def keep_best_contact(
    result: "SpikePhaseResult",
    selection: "SpikePhaseResult",
    unit: str | None,
    band: Band | None,
) -> "SpikePhaseResult":
    """Implement ``SpikePhaseResult.keep_best_contact``."""
    check_type("selection", selection, type(result), "a SpikePhaseResult")
    same_null = result.params.get("permutations", 0) == selection.params.get(
        "permutations"
    )
    if (
        not same_null
        or selection.times is not None
        or (selection.units, selection.ch_names) != (result.units, result.ch_names)
    ):
        raise ValueError(
            "selection must be computed with window=, and with this result's spikes, "
            "channels, trials, n_surrogates and integer rng, so that both have the "
            "same permutations."
        )
    index = result._unit_index(unit)
    at = index, slice(None), selection._band_index(band)
    plv = np.column_stack([selection.plv[at], selection.surrogates[at]])
    best, *others = np.nan_to_num(plv, nan=-1).argmax(axis=0)
    kept = result.copy().pick(result.ch_names[best], units=result.units[index])
    surrogates = np.moveaxis(result.surrogates[index], -1, 0)[
        np.arange(len(others)), others
    ]
    return dataclasses.replace(
        kept,
        params=kept.params | {"null": "trials, with the choice of contact repeated"},
        surrogates=np.moveaxis(surrogates, 0, -1)[None, None],
        pvalue=rank_pvalues(np.concatenate([kept.plv[0], surrogates]))[None, None],
        zscore=zscores(kept.plv, surrogates),
    )
