"""The methods of a SpikePhaseResult that choose a unit's contact, and test it."""

from __future__ import annotations

import dataclasses
from typing import TYPE_CHECKING, TypeVar

import numpy as np

from .._core.dsp.phase import bin_centres
from .._core.nulls.significance import rank_pvalues, share_reaching, zscores
from .._core.utils.checks import check_alpha, check_type
from .._core.utils.docstrings import fill_doc
from .._core.utils.messages import warn
from .._core.utils.types import Array, Band, Seed
from ._fields import SpikePhaseFields

if TYPE_CHECKING:
    from pandas import DataFrame

_Result = TypeVar("_Result", bound=SpikePhaseFields)


@fill_doc
def select_contact(
    self: SpikePhaseFields,
    baseline: SpikePhaseFields | None = None,
    *,
    band: Band | None = None,
    alpha: float = 0.1,
    repeat_choice: bool = True,
    rng: Seed = None,
) -> DataFrame:
    """Choose each unit's channel with the highest PLV, and test its locking.

    Parameters
    ----------
    baseline : SpikePhaseResult | None
        The same analysis of a baseline window. The locking must then also beat that
        of equally many spikes drawn from both windows together.
    band : tuple of float | None
        The band to choose by, if there are several.
    alpha : float
        The level of each one-sided test.
    repeat_choice : bool
        Whether ``significant`` goes by a null in which each surrogate gets to choose its
        best channel too. Without it the test is biased, which is warned of.
    %(rng)s

    Returns
    -------
    table : pandas.DataFrame
        A row for each ``unit``: ``ch_name``, ``plv``, ``ppc``, ``n_spikes``, ``pvalue``,
        ``pvalue_repeated``, ``pvalue_baseline`` and ``significant``.

    References
    ----------
    Fischer et al. (2020). eLife 9:e51956.
    """
    import pandas as pd

    check_alpha(alpha)
    self._check_alike(baseline or self, allow_time=False)
    for result in (self, baseline or self):
        result._require_original("its surrogates and phases")
    column, n_surrogates = self._band_index(band), self.surrogates.shape[-1]
    if not n_surrogates:
        raise ValueError(
            "The test needs surrogates, but this result has n_surrogates=0."
        )
    if not repeat_choice and len(self.ch_names) > 1:
        warn(
            f"The best of {len(self.ch_names)} contacts is tested on the values "
            "that it was chosen by, so it is significant too often. "
            "repeat_choice=True corrects that."
        )
    generator, rows = np.random.default_rng(rng), []
    for index, unit in enumerate(self.units):
        plv = self.plv[index, :, column]
        if np.isnan(plv).all():
            rows.append({"unit": unit, "significant": False})
            continue
        best = int(np.nanargmax(plv))
        at = index, best, column
        row = {
            "unit": unit,
            "ch_name": self.ch_names[best],
            "plv": plv[best],
            "ppc": self.ppc[at],
            "n_spikes": self.n_spikes[at],
            "pvalue": self.pvalue[at],
            "pvalue_repeated": float(
                share_reaching(
                    np.fmax.reduce(self.surrogates[index, :, column]), plv[best]
                )
            ),
        }
        passed = row["pvalue_repeated" if repeat_choice else "pvalue"] <= alpha
        if baseline is not None:
            row["pvalue_baseline"] = _against_baseline(
                self.histogram[at], baseline.histogram[at], n_surrogates, generator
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
    self: _Result,
    selection: SpikePhaseFields,
    *,
    unit: str | None = None,
    band: Band | None = None,
) -> _Result:
    """Reduce to one unit's best channel, with surrogates that repeat the choice.

    A map of the channel that was chosen for its locking is biased toward showing some.
    Here each surrogate comes from the channel that was best under its own permutation.

    Parameters
    ----------
    selection : SpikePhaseResult
        The window to choose by, with the same trials, ``n_surrogates`` and ``rng``.
    unit : str | None
        The unit, if there are several.
    band : tuple of float | None
        The band of ``selection`` to choose by, if it has several.

    Returns
    -------
    result : SpikePhaseResult
        A new result with one unit and one channel.
    """
    check_type("selection", selection, type(self), "a SpikePhaseResult")
    for result in (self, selection):
        result._require_original("its surrogates")
    same_null = self.params.get("permutations", 0) == selection.params.get(
        "permutations"
    )
    if (
        not same_null
        or selection.times is not None
        or (selection.units, selection.ch_names) != (self.units, self.ch_names)
    ):
        raise ValueError(
            "selection must be computed with window=, and with this result's spikes, "
            "channels, trials, n_surrogates and integer rng, so that both have the "
            "same permutations."
        )
    index = self._unit_index(unit)
    at = index, slice(None), selection._band_index(band)
    plv = np.column_stack([selection.plv[at], selection.surrogates[at]])
    best, *others = np.nan_to_num(plv, nan=-1).argmax(axis=0)
    kept = self.copy()._keep({"unit": np.array([index]), "channel": np.array([best])})
    surrogates = np.moveaxis(self.surrogates[index], -1, 0)[
        np.arange(len(others)), others
    ]
    return dataclasses.replace(
        kept,
        params=kept.params | {"null": "trials, with the choice of contact repeated"},
        surrogates=np.moveaxis(surrogates, 0, -1)[None, None],
        pvalue=rank_pvalues(np.concatenate([kept.plv[0], surrogates]))[None, None],
        zscore=zscores(kept.plv, surrogates),
    )
