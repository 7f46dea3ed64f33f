"""Runs a recipe by its name."""

from __future__ import annotations

import dataclasses
from collections.abc import Collection, Mapping, Sequence
from typing import Any

import mne
import numpy as np
import pandas as pd

from .._core.utils.checks import (
    check_option,
    check_type,
    quote,
    suggest,
)
from .._core.utils.messages import log_level
from .._core.utils.permutations import check_permutations
from . import (
    _burst_coupling,
    _gpi_dbs_pac,
    _hfa_modulation,
    _spike_gamma,
    _standard,
    _stn_dbs_pac,
)
from ._group import Design, Group
from ._notes import NOTCHES_ALONE, Noting
from ._prepare import prepare
from ._results import GroupResult, RecipeResult

_BY_NAME = {
    "standard": _standard.RECIPE,
    "stn-dbs-pac": _stn_dbs_pac.RECIPE,
    "gpi-dbs-pac": _gpi_dbs_pac.RECIPE,
    "burst-coupling": _burst_coupling.RECIPE,
    "hfa-modulation": _hfa_modulation.RECIPE,
    "spike-gamma": _spike_gamma.RECIPE,
}

#: The five published studies: each one's reference, by the name of its recipe.
RECIPES: dict[str, str] = {
    name: recipe.reference for name, recipe in _BY_NAME.items() if recipe.reference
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

    See Also
    --------
    run_recipe : Takes the same options.

    Examples
    --------
    >>> from mne_pac_bursts.recipes import make_options
    >>> options = make_options("stn-dbs-pac", duration=20)
    >>> options.duration, options.beta
    (20, (13.0, 30.0))
    """
    _check_known("recipe", name, _BY_NAME)
    kind = _BY_NAME[name].options
    for option in options:
        _check_known(
            f"option of {name}",
            option,
            [field.name for field in dataclasses.fields(kind)],
        )
    if options.get("clean"):  # some studies leave these in, unless told to clean
        options = {"stim_freq": "auto", "line_freq": "auto"} | options
    return kind(**options)


def run_recipe(
    name: str,
    raw: mne.io.BaseRaw | Sequence[mne.io.BaseRaw],
    *,
    copy: bool = True,
    **options: Any,
) -> RecipeResult:
    """Analyse one recording as a study did, preprocessing included.

    Parameters
    ----------
    name : str
        ``"standard"``, or a study in :data:`RECIPES`: ``"stn-dbs-pac"``,
        ``"gpi-dbs-pac"``, ``"burst-coupling"``, ``"hfa-modulation"`` or ``"spike-gamma"``.
    raw : mne.io.Raw | list of mne.io.Raw
        The recording, with its conditions as annotations. Channels that are already
        bipolar, or alone, are used as they are. Several recordings of the same channels
        are joined, so that their conditions share pairs, notches and thresholds, and the
        table ``"recordings"`` gives the time at which each starts. If their sampling rates
        differ, set ``sfreq``: each is then freed of stimulation at its own rate first.
    copy : bool
        Whether to leave ``raw`` as it was. False saves memory, and changes ``raw``.
    **options
        Fields of the recipe's options class, such as :class:`StnDbsPacOptions`.

    Returns
    -------
    result : RecipeResult
        The result objects and tables.

    See Also
    --------
    make_options : Shows every option with its default.
    run_group : Tests the results of several recordings.

    Examples
    --------
    >>> from mne_pac_bursts import simulate_pac
    >>> from mne_pac_bursts.recipes import run_recipe
    >>> raw = simulate_pac(10, 500, rng=0)
    >>> grid = {"phase_freqs": [14, 20, 26], "amp_freqs": [100], "n_surrogates": 0}
    >>> result = run_recipe("standard", raw, pac=grid, bursts=None)
    >>> result.summary["peak_phase_freq"].tolist()
    [20.0]
    """
    settings = make_options(name, **options)
    result = RecipeResult(name=name, options=settings)
    with log_level(settings.verbose):
        prepared = prepare(raw, _BY_NAME[name], result, copy)
        # The papers' grids always meet the mains' notches, but a stimulator's can do harm.
        has_stimulation = any(
            note.startswith("Stimulation at") for note in result.notes
        )
        with Noting(result, "" if has_stimulation else NOTCHES_ALONE):
            _BY_NAME[name].analyse(prepared, settings, result)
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
    covariates: Sequence[str] | None = None,
    participants: Mapping[str, str] | None = None,
    contrasts: Sequence[tuple[str, str]] | None = None,
    between: str | Mapping[str, Any] | None = None,
) -> GroupResult:
    """Run a study's tests across recordings, and draw its main figures.

    A test for which there are too few recordings, or too few conditions, is skipped with a
    warning. Recordings that were analysed with different options give a warning too.

    Parameters
    ----------
    name : str
        The recipe.
    results : dict | list of RecipeResult
        By subject; a list numbers them from ``"1"``. Each counts as one observation,
        unless ``participants`` joins them.
    clinical : pandas.DataFrame | None
        For ``"standard"`` and the two PAC studies: the columns ``subject``, numeric
        scores and, if the scores differ by condition, ``condition``. A subject is a key
        of ``results``, or a participant.
    alpha : float
        The significance level of the cluster tests.
    n_permutations : int | None
        For the cluster tests; by default the paper's number, or 2000.
    rng : int | numpy.random.Generator | None
        The seed for their permutations.
    figures : bool
        Whether to draw the figures.
    covariates : list of str | None
        The scores in ``clinical`` to correlate; by default all its numeric columns.
    participants : dict | None
        For ``"standard"``: the participant to whom each key of ``results`` belongs. A
        participant's recordings are averaged, and count as one observation.
    contrasts : list of tuple of str | None
        For ``"standard"``: the pairs of conditions to compare within participants. The
        default is every pair of which some participant has both.
    between : str | dict | None
        For ``"standard"``: the column of ``clinical`` that holds each participant's
        group, or the groups by participant. Groups are compared in each condition that
        they share. If they share none, as with controls who have a single session, each
        condition of one group is compared with each of the other's.

    Returns
    -------
    group : GroupResult
        The tests as tables, and the figures.

    See Also
    --------
    run_recipe : Gives the results.
    mne_pac_bursts.stats.compare : The cluster test on its own.

    Examples
    --------
    >>> from mne_pac_bursts import simulate_pac
    >>> from mne_pac_bursts.recipes import run_group, run_recipe
    >>> quick = {"pac": None, "bursts": None, "waveform": None}
    >>> results = {
    ...     name: run_recipe("standard", simulate_pac(8, 500, rng=seed), **quick)
    ...     for seed, name in enumerate(["01", "02"])
    ... }
    >>> group = run_group("standard", results, figures=False)
    >>> group.tables["participants"]["participant"].tolist()
    ['01', '02']
    """
    _check_known("recipe", name, _BY_NAME)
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
    design = Design(participants=participants, contrasts=contrasts, between=between)
    if name != "standard" and design != Design():
        raise ValueError(
            f"{name!r} runs its paper's tests, and takes no participants, contrasts or "
            "between. Those are for the recipe 'standard'."
        )
    if participants and (unassigned := set(results) - set(participants)):
        raise ValueError(
            f"participants must name every key of results, but lacks "
            f"{quote(sorted(unassigned))}."
        )
    recipe = _BY_NAME[name]
    if n_permutations is None:
        n_permutations = recipe.n_permutations
    check_permutations(n_permutations, alpha, len(results))
    subjects = [*results, *(participants or {}).values()]
    scores = _check_clinical(clinical, subjects, covariates, between)
    group = Group(name, results, clinical, alpha, n_permutations, rng, scores, design)
    recipe.compare_group(group)
    if figures:
        from ..viz.recipes.canvas import finish_figures

        recipe.draw_group(group)
        finish_figures(group.figures)
    return group.finish()


def _check_clinical(
    clinical: pd.DataFrame | None,
    subjects: list[str],
    covariates: Sequence[str] | None,
    between: Any,
) -> list[str]:
    """Return the columns of scores."""
    if clinical is None:
        if covariates:
            raise ValueError("covariates names columns, so clinical must be given.")
        return []
    check_type("clinical", clinical, pd.DataFrame, "a DataFrame")
    if not ("subject" in clinical and clinical["subject"].isin(subjects).any()):
        raise ValueError(
            f"clinical needs a column 'subject' with names such as {subjects[:3]}."
        )
    numeric = [
        column
        for column in clinical.select_dtypes("number")
        if column not in ("subject", "condition")
    ]
    if covariates is None:
        return [column for column in numeric if column != between]
    covariates = [covariates] if isinstance(covariates, str) else list(covariates)
    for column in covariates:
        check_option("covariates", column, numeric)
    return covariates


def _check_known(what: str, value: str, known: Collection[str]) -> None:
    if value not in known:
        raise ValueError(f"{value!r} is no {what}. {suggest(value, known)}")
