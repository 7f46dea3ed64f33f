"""A job's results on disk. Its provenance file is written last, and marks it done."""

import json
from pathlib import Path
from typing import Any

import mne
import numpy as np
import pandas as pd

from .._core.results.storage import atomic_path, read_state, write_state
from .._core.utils.version import __version__
from ..bursts import BurstCoupling, BurstSet
from ..pac import PACResult
from ..profiles import PhaseProfile
from ..recipes import RecipeResult
from ..spectra import Coherence
from ..spikes import SpikePhaseResult
from ._analyse import Outcome
from ._config import build_options
from ._files import make_label, write_json, write_table
from ._jobs import Job

_READERS: dict[str, Any] = {
    kind.__name__: kind._read
    for kind in (
        BurstCoupling,
        BurstSet,
        Coherence,
        PACResult,
        PhaseProfile,
        SpikePhaseResult,
    )
}
_TABLES = "Tables"


def provenance_path(job: Job) -> Path:
    """Return the file that says what was done."""
    return job.folder / f"{job.name}_provenance.json"


def read_provenance(job: Job) -> dict[str, Any]:
    """Return the record of the last finished run; empty if there is none."""
    try:
        return dict(json.loads(provenance_path(job).read_text("utf-8")))
    except (OSError, ValueError):
        return {}


def is_done(job: Job) -> bool:
    """Tell whether the results are whole, and from the present inputs and parameters."""
    record = read_provenance(job)
    return (
        bool(record)
        and record.get("Fingerprint") == job.fingerprint()
        and all((job.output_dir / name).is_file() for name in record["Files"])
    )


def remove(job: Job) -> None:
    """Remove an earlier run's results, and what a run that was killed left behind."""
    record = read_provenance(job)
    provenance_path(job).unlink(missing_ok=True)
    own = job.output_dir / f"sub-{job.subject}"
    stale = [
        path
        for name in record.get("Files", [])
        if (path := (job.output_dir / name).resolve()).is_relative_to(own.resolve())
    ]
    for name in {job.name, *(source.name for source in job.sources)}:
        stale += [
            path
            for kind in ("desc-", "provenance")
            for path in own.glob(f"**/{job.folder.name}/.{name}_{kind}*.partial.*")
        ]
    for path in stale:
        path.unlink(missing_ok=True)


def save(job: Job, outcome: Outcome, starts: list[float], fingerprint: str) -> None:
    """Write the tables, the bursts as events, and the result objects."""
    result, files, labels = outcome.result, [], {"tables"}
    for name, table in result.tables.items():
        files += write_table(
            job.folder / f"{job.name}_desc-{make_label(name, set())}_table.tsv",
            table,
            result.name,
            name,
        )
    files += _write_events(job, result, starts)
    objects = {}
    for key, own in result.results.items():
        files.append(
            job.folder / f"{job.name}_desc-{make_label(key, labels)}_result.h5"
        )
        with atomic_path(files[-1]) as temporary:
            own.save(temporary)
        objects[key] = {"File": files[-1].name, "Class": type(own).__name__}
    # The TSV files are rounded and guarded for spreadsheets, so the group level reads these.
    exact = {
        name: {column: _storable(table[column]) for column in table}
        for name, table in result.tables.items()
    }
    files.append(job.folder / f"{job.name}_desc-tables_result.h5")
    write_state(files[-1], _TABLES, {"tables": exact}, overwrite=True)
    record = {
        "Version": __version__,
        "Fingerprint": fingerprint,
        "Sources": [
            source.path.relative_to(source.root).as_posix() for source in job.sources
        ],
        "Parameters": job.config.parameters(job.subject),
        "Data": outcome.facts,
        "Notes": result.notes,
        "Warnings": outcome.warnings,
        "Results": objects,
        "Files": [path.relative_to(job.output_dir).as_posix() for path in files],
    }
    write_json(provenance_path(job), record)


def _storable(column: pd.Series) -> Any:
    values = column.to_numpy()
    return values if values.dtype.kind in "biuf" else values.tolist()


def _write_events(job: Job, result: RecipeResult, starts: list[float]) -> list[Path]:
    tables = [
        own.to_data_frame().assign(condition=key.rpartition("/")[0])
        for key, own in result.results.items()
        if isinstance(own, BurstSet)
    ]
    if not tables:
        return []
    bursts = (
        pd.concat(tables).assign(trial_type="burst").sort_values("onset", kind="stable")
    )
    columns = [
        "onset",
        "duration",
        "trial_type",
        "ch_name",
        "freq",
        "condition",
        "peak_time",
        "peak_amplitude",
        "mean_amplitude",
        "truncated",
    ]
    owners, files = np.searchsorted(starts, bursts["onset"], side="right") - 1, []
    for index, source in enumerate(job.sources):
        own = bursts.loc[owners == index, columns].copy()
        own[["onset", "peak_time"]] -= starts[index]
        folder = job.output_dir / source.path.parent.relative_to(source.root)
        files += write_table(
            folder / f"{source.name}_desc-bursts_events.tsv", own, result.name, "events"
        )
    return files


def load(job: Job) -> Outcome:
    """Read back what ``save`` wrote."""
    record = read_provenance(job)
    parameters = record["Parameters"]
    tables = read_state(job.folder / f"{job.name}_desc-tables_result.h5", _TABLES)[
        "tables"
    ]
    result = RecipeResult(
        name=parameters["recipe"],
        options=build_options(parameters["recipe"], parameters["options"]),
        results={
            key: _READERS.get(entry["Class"], mne.time_frequency.read_spectrum)(
                job.folder / entry["File"]
            )
            for key, entry in record["Results"].items()
        },
        tables={name: pd.DataFrame(columns) for name, columns in tables.items()},
        notes=record["Notes"],
    )
    return Outcome(job.name, result, record["Data"], record["Warnings"])
