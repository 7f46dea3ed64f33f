"""The methods of a SpikePhaseResult that choose a unit's contact, and test it."""

from __future__ import annotations

import dataclasses
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from .._core.nulls.significance import divide, rank_pvalues, share_reaching, zscores
from .._core.utils.checks import check_alpha, check_type
from .._core.utils.docstrings import fill_doc
from .._core.utils.messages import warn
from .._core.utils.types import Array, Band, Seed
from ._baseline import draw_spikes, swap_windows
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

    Where BAD spans leave some channels fewer spikes, the PLV would favour those, so the
    choice goes by the PPC. With equal counts the two choose alike.

    Parameters
    ----------
    baseline : SpikePhaseResult | None
        The same analysis of a baseline window. The locking must then also be higher than
        in the baseline. That is tested by swapping the two windows within trials, after
        matching their numbers of spikes.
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
        A row for each ``unit``: ``ch_name``, ``plv``, ``ppc``, ``n_spikes``,
        ``ppc_above_chance`` (less the median of the surrogates' best PPC), the channel's
        own ``pvalue``, which ignores that it was chosen, ``pvalue_repeated``,
        ``pvalue_baseline`` and ``significant``. ``paper_pvalue_baseline`` is the test of
        Fischer et al., against spikes drawn from the baseline, which is too liberal.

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
    if baseline is not None and not _can_swap(self, baseline):
        warn(
            "The windows cannot be swapped within trials, as a result was computed "
            "without window= or saved in format version 1. Single spikes were drawn "
            "instead, so pvalue_baseline is too small for a unit that fires rhythmically."
        )
    generator, rows = np.random.default_rng(rng), []
    for index, unit in enumerate(self.units):
        ppc = _ppc_by_arrangement(self, index, column)
        if np.isnan(ppc[:, 0]).all():
            rows.append({"unit": unit, "significant": False})
            continue
        best = int(np.nanargmax(ppc[:, 0]))
        at, by_chance = (index, best, column), np.fmax.reduce(ppc[:, 1:])
        row = {
            "unit": unit,
            "ch_name": self.ch_names[best],
            "plv": self.plv[at],
            "ppc": self.ppc[at],
            "n_spikes": self.n_spikes[at],
            "ppc_above_chance": self.ppc[at] - np.median(by_chance),
            "pvalue": self.pvalue[at],
            "pvalue_repeated": float(share_reaching(by_chance, ppc[best, 0])),
        }
        passed = row["pvalue_repeated" if repeat_choice else "pvalue"] <= alpha
        if baseline is not None:
            row |= _against_baseline(self, baseline, at, repeat_choice, generator)
            passed &= row["pvalue_baseline"] <= alpha
        rows.append(row | {"significant": bool(passed)})
    return pd.DataFrame(rows)


def _ppc_by_arrangement(result: SpikePhaseFields, unit: int, band: int) -> Array:
    """Return the PPC by channel, first as observed and then in each surrogate."""
    at = unit, slice(None), band
    plv = np.column_stack([result.plv[at], result.surrogates[at]])
    n_spikes = result.n_spikes[at][:, None]
    return divide(n_spikes * plv**2 - 1, n_spikes - 1)


def _can_swap(*results: SpikePhaseFields) -> bool:
    return all(result.spike_phases is not None for result in results)


def _against_baseline(
    result: Any,
    baseline: Any,
    at: tuple[int, int, int],
    repeat_choice: bool,
    rng: np.random.Generator,
) -> dict[str, float]:
    (unit, best, band), n_draws = at, result.surrogates.shape[-1]
    counts, before = result.histogram[at], baseline.histogram[at]
    if before.sum() < 2:
        pvalue = np.nan
    elif _can_swap(result, baseline):
        channels = slice(None) if repeat_choice else slice(best, best + 1)
        window, earlier = (
            (own.spike_phases[unit, channels, band], own.spike_trials[unit])
            for own in (result, baseline)
        )
        pvalue = swap_windows(window, earlier, best * repeat_choice, n_draws, rng)
    else:
        pvalue = draw_spikes(counts, counts + before, n_draws, rng)
    return {
        "pvalue_baseline": pvalue,
        "paper_pvalue_baseline": draw_spikes(counts, before, n_draws, rng),
    }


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
    ppc = _ppc_by_arrangement(selection, index, selection._band_index(band))
    best, *others = np.nan_to_num(ppc, nan=-2).argmax(axis=0)
    kept = self.copy()._keep({"unit": np.array([index]), "channel": np.array([best])})
    surrogates = np.moveaxis(self.surrogates[index], -1, 0)[
        np.arange(len(others)), others
    ]
    # By chance the PLV falls as 1 / sqrt(n), and BAD spans make the channels' n differ.
    n_spikes = self.n_spikes[index]
    surrogates = surrogates * np.sqrt(divide(n_spikes[others], n_spikes[best]))
    return dataclasses.replace(
        kept,
        params=kept.params | {"null": "trials, with the choice of contact repeated"},
        surrogates=np.moveaxis(surrogates, 0, -1)[None, None],
        pvalue=rank_pvalues(np.concatenate([kept.plv[0], surrogates]))[None, None],
        zscore=zscores(kept.plv, surrogates),
    )
