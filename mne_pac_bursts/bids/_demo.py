"""A small simulated BIDS cohort, and both levels run on it."""

from __future__ import annotations

from pathlib import Path

import mne_bids
import numpy as np

from .._core.utils.types import PathLike
from ..simulation import simulate_dbs_recording
from ._analyse import quietly
from ._files import write_text
from ._run import RunSummary, run_bids

_CONFIG = """\
# The demo's settings. "mne-pac-bursts config" lists all the others.
[conditions]
entity = "acquisition"
rename = { off = "DBS off", on = "DBS on" }

[options]
picks = ["ECOG_L0-ECOG_L1", "STN_L0-STN_L1"]

[options.pac]
phase_freqs = [8, 11, 14, 17, 20, 23, 26, 29, 32]
amp_freqs = [70, 90, 110, 130, 150, 170, 190]
amp_bandwidth = 66

[group]
covariates = ["updrs"]
"""
# The fewest in whom a signed-rank test survives the correction for all measures.
_N_PARTICIPANTS = 9


def run_demo(
    folder: PathLike = "pac-bursts-demo", *, n_jobs: int | None = None
) -> RunSummary:
    """Write a simulated cohort with DBS off and on, and run both levels on it.

    In the simulation, stimulation lowers cortical PAC and leaves beta power alone.

    Parameters
    ----------
    folder : path-like
        A new or empty folder, or an earlier demo's. It gets ``bids``, ``config.toml`` and
        ``results``.
    n_jobs : int | None
        The number of processes.

    Returns
    -------
    summary : RunSummary
        What was done, with the group's report.
    """
    top = Path(folder).expanduser()
    marker, config = top / "SIMULATED", top / "config.toml"
    if top.exists() and any(top.iterdir()) and not marker.exists():
        raise FileExistsError(f"{top} is not empty. Name a new folder for the demo.")
    write_text(
        marker, "All data in this folder are simulated by the mne-pac-bursts demo.\n"
    )
    if not config.exists():  # written last, so the cohort is whole
        write_cohort(top / "bids", _N_PARTICIPANTS, 15.0)
        write_text(config, _CONFIG)
    summary = run_bids(top / "bids", top / "results", config=config, n_jobs=n_jobs)
    if summary.done or summary.skipped:
        summary.reports = (
            summary.reports[:1]
            + run_bids(top / "bids", top / "results", "group", config=config).reports
        )
    return summary


def write_cohort(root: Path, n_participants: int, duration: float) -> None:
    """Write two recordings for each simulated participant."""
    lines = ["participant_id\tupdrs"]
    for index, rng in enumerate(np.random.default_rng(0).spawn(n_participants)):
        freq, depth, subject = (
            rng.uniform(18, 23),
            rng.uniform(0.4, 0.8),
            f"{index + 1:02}",
        )
        lines.append(f"sub-{subject}\t{round(60 * depth + rng.normal(0, 3))}")
        for acquisition, share in (("off", 1.0), ("on", rng.uniform(0.3, 0.6))):
            raw = simulate_dbs_recording(
                duration,
                beta_freq=freq,
                strength=depth * share,
                stimulated=acquisition == "on",
                rng=rng,
            )
            path = mne_bids.BIDSPath(
                subject,
                task="rest",
                acquisition=acquisition,
                datatype="ieeg",
                root=root,
            )
            with quietly():
                mne_bids.write_raw_bids(
                    raw, path, allow_preload=True, format="BrainVision", overwrite=True
                )
    write_text(root / "participants.tsv", "\n".join(lines) + "\n")
    write_text(
        root / "participants.json",
        '{"updrs": {"Description": "A simulated motor score"}}\n',
    )
    with quietly():
        mne_bids.make_dataset_description(
            path=root, name="Simulated DBS cohort", overwrite=True
        )
