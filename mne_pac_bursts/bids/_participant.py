"""The participant level: what a worker does."""

import gc
from collections.abc import Mapping, Sequence
from pathlib import Path

from ..report._html import write_recordings
from . import _derivatives
from ._analyse import Outcome, analyse, quietly
from ._jobs import Job
from ._load import load


def process(job: Job) -> None:
    """Analyse a job's recordings, and save the results."""
    fingerprint = job.fingerprint()
    conditions = list(dict.fromkeys(filter(None, map(job.condition_of, job.sources))))
    with quietly() as warnings:
        raw, starts = load(job)
        if len(job.sources) > 1 and job.spike_file():
            raise ValueError(
                "Spike times belong to one recording, so [conditions] entity cannot "
                "be set."
            )
        result, facts = analyse(
            raw, job.config, job.subject, conditions, job.spike_file()
        )
    _derivatives.remove(job)  # only now, so that a failure loses no earlier result
    with quietly():
        _derivatives.save(
            job, Outcome(job.name, result, facts, warnings), starts, fingerprint
        )


def report_path(job: Job) -> Path:
    """Return the participant's report."""
    return job.output_dir / f"sub-{job.subject}.html"


def needs_report(jobs: Sequence[Job]) -> bool:
    """Tell whether a participant's report is missing, or older than any result."""
    report, records = report_path(jobs[0]), map(_derivatives.provenance_path, jobs)
    return not report.exists() or any(
        path.exists() and path.stat().st_mtime_ns > report.stat().st_mtime_ns
        for path in records
    )


def write_report(jobs: Sequence[Job], failures: Mapping[str, str]) -> None:
    """Write one participant's report from the saved results."""
    with quietly():
        outcomes = (_derivatives.load(job) for job in jobs if _derivatives.is_done(job))
        write_recordings(
            report_path(jobs[0]), f"sub-{jobs[0].subject}", outcomes, failures
        )
    gc.collect()  # figures are cycles, which would pile up between collections
