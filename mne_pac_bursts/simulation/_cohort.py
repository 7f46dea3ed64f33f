"""Simulated cohorts for the five studies."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import mne
import numpy as np

from .._core.utils.checks import check_count, check_number, check_option
from .._core.utils.docstrings import fill_doc
from .._core.utils.resources import check_fits_in_memory
from .._core.utils.types import Seed
from ._patients import (
    burst_coupling,
    gpi_dbs_pac,
    hfa_modulation,
    spike_gamma,
    stn_dbs_pac,
)
from ._patients.patient import Patient

if TYPE_CHECKING:
    from pandas import DataFrame

_STUDIES = {
    "stn-dbs-pac": (stn_dbs_pac.with_stn_stimulation, 23),
    "gpi-dbs-pac": (gpi_dbs_pac.with_gpi_stimulation, 10),
    "burst-coupling": (burst_coupling.with_coupled_bursts, 9),
    "hfa-modulation": (hfa_modulation.with_modulated_activity, 18),
    "spike-gamma": (spike_gamma.with_locked_unit, 28),
}


@dataclass(frozen=True, eq=False)
class Cohort:
    """Simulated recordings, from :func:`simulate_cohort`.

    Attributes
    ----------
    raws : dict of mne.io.Raw
        By subject: monopolar contacts, with the conditions as annotations.
    options : dict of dict
        By subject, what :func:`~mne_pac_bursts.recipes.run_recipe` must be told.
    clinical : pandas.DataFrame | None
        Simulated scores by ``subject`` and ``condition``, for the studies that have them.
    """

    raws: dict[str, mne.io.BaseRaw]
    options: dict[str, dict[str, Any]]
    clinical: DataFrame | None


@fill_doc
def simulate_cohort(
    name: str,
    n_recordings: int | None = None,
    *,
    effects: bool = True,
    length: float = 1.0,
    variation: float = 0.0,
    length_spread: float = 0.0,
    missing: Mapping[str, float] | None = None,
    shorten: Mapping[str, float] | None = None,
    rng: Seed = None,
) -> Cohort:
    """Simulate a study's patients, with its findings planted in their recordings.

    Patients differ in their rhythms' frequencies and sizes, and in their effects. The
    recordings have 1/f noise, line noise and, where the study had it, a stimulation artefact.

    Parameters
    ----------
    name : str
        The name of a recipe, such as ``"stn-dbs-pac"``.
    n_recordings : int | None
        By default the paper's number: 23, 10, 9, 18 or 28.
    effects : bool
        With False, conditions do not differ and sites are not coupled.
    length : float
        A factor on the recordings' durations or numbers of trials, 0.2 or more.
    variation : float
        From 0 to 1. Adds to each patient's contrasts an effect of its own, whose mean over
        patients is 0. With 1, these are about as large as the planted effects.
    length_spread : float
        Each patient's ``length`` is longer by a random share of up to this much.
    missing : dict | None
        By annotation, the chance that a patient lacks it, as in ``{"post-DBS": 0.2}``.
    shorten : dict | None
        By annotation, the share of its duration that it keeps, in every patient.
    %(rng)s

    Returns
    -------
    cohort : Cohort
        The simulated recordings.
    """
    import pandas as pd

    check_option("name", name, _STUDIES)
    simulate, size = _STUDIES[name]
    size = check_count(
        "n_recordings", size if n_recordings is None else n_recordings, 1
    )
    check_fits_in_memory(1e6 * size, "Simulate fewer subjects.")
    check_number("length", length, 0.2)
    _check_share("variation", variation)
    check_number("length_spread", length_spread, 0)
    missing, shorten = missing or {}, shorten or {}
    for argument, shares in (("missing", missing), ("shorten", shorten)):
        for description, share in shares.items():
            _check_share(f"{argument}[{description!r}]", share)
    patients, descriptions = {}, set()
    for index, own in enumerate(np.random.default_rng(rng).spawn(size)):
        own_length = length * (
            own.uniform(1, 1 + length_spread) if length_spread else 1
        )
        patient = simulate(index / size, float(effects), own_length, own, variation)
        descriptions |= set(patient.raw.annotations.description)
        lost = [key for key, chance in missing.items() if own.random() < chance]
        _cut_conditions(patient, lost, shorten)
        patients[f"{index + 1:02}"] = patient
    for description in (*missing, *shorten):
        check_option(
            "An annotation in missing or shorten", description, sorted(descriptions)
        )
    scores = [
        {"subject": subject, **row}
        for subject, patient in patients.items()
        for row in patient.scores
    ]
    return Cohort(
        {subject: patient.raw for subject, patient in patients.items()},
        {subject: patient.options for subject, patient in patients.items()},
        pd.DataFrame(scores) if scores else None,
    )


def _check_share(name: str, share: float) -> None:
    if check_number(name, share, 0) > 1:
        raise ValueError(f"{name} must be from 0 to 1, not {share!r}.")


def _cut_conditions(
    patient: Patient, lost: list[str], shorten: Mapping[str, float]
) -> None:
    """Delete and shorten annotations, and delete the scores of the lost conditions."""
    annotations = patient.raw.annotations
    annotations.duration *= [shorten.get(name, 1.0) for name in annotations.description]
    annotations.delete(
        [at for at, name in enumerate(annotations.description) if name in lost]
    )
    patient.scores[:] = [
        row for row in patient.scores if row.get("condition") not in lost
    ]
