"""Runs a recipe by its name."""

import dataclasses
import difflib
from collections.abc import Collection, Mapping, Sequence
from typing import Any

import mne
import numpy as np
import pandas as pd

from . import _burst_coupling, _gpi_dbs_pac, _hfa_modulation, _spike_gamma, _stn_dbs_pac
from ._group import Group
from ._results import GroupResult, RecipeResult

_STEPS: dict[str, tuple[Any, Any]] = {
    "stn-dbs-pac": (_stn_dbs_pac, _stn_dbs_pac.StnDbsPacOptions),
    "gpi-dbs-pac": (_gpi_dbs_pac, _gpi_dbs_pac.GpiDbsPacOptions),
    "burst-coupling": (_burst_coupling, _burst_coupling.BurstCouplingOptions),
    "hfa-modulation": (_hfa_modulation, _hfa_modulation.HfaModulationOptions),
    "spike-gamma": (_spike_gamma, _spike_gamma.SpikeGammaOptions),
}

#: The study that each recipe follows, by the recipe's name.
RECIPES: dict[str, str] = {
    name: module.REFERENCE for name, (module, _) in _STEPS.items()
}


def make_options(name: str, **options: Any) -> Any:
    """Return a recipe's options, with the paper's values for those not given.

    Parameters
    ----------
    name : str
        The recipe.
    **options
        The options to change. An unknown one is an error that suggests the right one.

    Returns
    -------
    options : object
        An instance of the recipe's options class, such as :class:`StnDbsPacOptions`.
    """
    _check_known("recipe", name, _STEPS)
    kind = _STEPS[name][1]
    for option in options:
        _check_known(
            f"option of {name}",
            option,
            [field.name for field in dataclasses.fields(kind)],
        )
    return kind(**options)


def run_recipe(name: str, raw: mne.io.BaseRaw, **options: Any) -> RecipeResult:
    """Analyse one recording as a study did, preprocessing included.

    Parameters
    ----------
    name : "stn-dbs-pac" | "gpi-dbs-pac" | "burst-coupling" | "hfa-modulation" | "spike-gamma"
        The recipe.
    raw : mne.io.Raw
        The recording, with its conditions as annotations. It is not changed. Channels that
        are already bipolar, or alone, are used as they are.
    **options
        Fields of the recipe's options class, such as :class:`StnDbsPacOptions`.

    Returns
    -------
    result : RecipeResult
        The result objects and tables.
    """
    settings = make_options(name, **options)
    if not isinstance(raw, mne.io.BaseRaw):
        raise TypeError(f"raw must be an MNE Raw, got {type(raw).__name__}.")
    result = RecipeResult(name=name, options=settings)
    with mne.use_log_level(settings.verbose):
        _STEPS[name][0].analyse(raw.copy().load_data(), settings, result)
    return result


def run_group(
    name: str,
    results: Mapping[str, RecipeResult] | Sequence[RecipeResult],
    *,
    clinical: pd.DataFrame | None = None,
    alpha: float = 0.05,
    n_permutations: int | None = None,
    rng: int | np.random.Generator | None = 0,
    figures: bool = True,
) -> GroupResult:
    """Run a study's tests across recordings, and draw its main figures.

    A test for which there are too few recordings, or too few conditions, is skipped with a
    warning.

    Parameters
    ----------
    name : str
        The recipe.
    results : dict | list of RecipeResult
        By subject; a list numbers them from ``"1"``. Each counts as one observation.
    clinical : pandas.DataFrame | None
        For the two PAC recipes: the columns ``subject``, numeric scores and, if the scores
        differ by stimulation, ``condition``.
    alpha : float
        The significance level of the cluster tests.
    n_permutations : int | None
        For the cluster tests; by default the paper's number.
    rng : int | numpy.random.Generator | None
        The seed for their permutations.
    figures : bool
        Whether to draw the figures.

    Returns
    -------
    group : GroupResult
        The tests as tables, and the figures.
    """
    _check_known("recipe", name, _STEPS)
    if not isinstance(results, Mapping):
        results = {str(index + 1): result for index, result in enumerate(results)}
    names = {
        getattr(result, "name", type(result).__name__) for result in results.values()
    }
    if names != {name}:
        raise ValueError(
            f"results must come from run_recipe({name!r}, ...), but hold "
            f"{sorted(names) or 'nothing'}."
        )
    module = _STEPS[name][0]
    group = Group(
        name, results, clinical, alpha, n_permutations or module.N_PERMUTATIONS, rng
    )
    module.compare_group(group)
    if figures:
        module.draw_group(group)
    return group.finish()


def _check_known(what: str, value: str, known: Collection[str]) -> None:
    if value not in known:
        close = "".join(
            f" Did you mean {name!r}?"
            for name in difflib.get_close_matches(str(value), known, 1)
        )
        raise ValueError(
            f"{value!r} is no {what}.{close} Available: {', '.join(known)}."
        )
