"""Simulated cohorts for the five studies."""

from __future__ import annotations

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
    patients = {
        f"{index + 1:02}": simulate(index / size, float(effects), length, own)
        for index, own in enumerate(np.random.default_rng(rng).spawn(size))
    }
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
