"""``run_bids``: a whole data set."""

import dataclasses
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Literal

from .._core.utils.checks import check_option
from .._core.utils.resources import count_workers
from .._core.utils.types import PathLike
from . import _derivatives, _group, _participant
from ._config import read_config
from ._files import check_output_dir, describe_dataset
from ._jobs import Job, find_jobs
from ._workers import run_tasks, workers


@dataclasses.dataclass
class RunSummary:
    """What :func:`run_bids` did.

    Attributes
    ----------
    done, skipped : list of str
        The recordings that were processed, and those that were up to date.
    planned : list of str
        In a dry run, those that would be processed.
    failed : dict
        The cause, by recording.
    warnings : dict of list of str
        By recording. The reports list them too.
    reports : list of pathlib.Path
        The HTML reports.
    """

    done: list[str] = dataclasses.field(default_factory=list)
    skipped: list[str] = dataclasses.field(default_factory=list)
    planned: list[str] = dataclasses.field(default_factory=list)
    failed: dict[str, str] = dataclasses.field(default_factory=dict)
    warnings: dict[str, list[str]] = dataclasses.field(default_factory=dict)
    reports: list[Path] = dataclasses.field(default_factory=list)


def run_bids(
    bids_dir: PathLike,
    output_dir: PathLike,
    level: Literal["participant", "group"] = "participant",
    *,
    participant_label: str | Sequence[str] | None = None,
    session_label: str | Sequence[str] | None = None,
    task_label: str | Sequence[str] | None = None,
    recipe: str | None = None,
    config: PathLike | Mapping[str, Any] | None = None,
    n_jobs: int | None = None,
    dask_scheduler: str | None = None,
    dry_run: bool = False,
) -> RunSummary:
    """Process the iEEG and EEG recordings of a BIDS data set.

    A recording that fails does not stop the others, and raises nothing: look at
    ``failed`` in what is returned. Results that are up to date are not computed again.

    Parameters
    ----------
    bids_dir : path-like
        The data set. It is never written to.
    output_dir : path-like
        The folder for derivatives and reports, for one configuration.
    level : "participant" | "group"
        The group level needs the participant level's results, with the same settings.
    participant_label, session_label, task_label : str | list of str | None
        Only these, with or without their prefix.
    recipe : str | None
        A study to follow, in place of the configuration's or the standard analysis.
    config : path-like | dict | None
        A TOML file like that of :func:`get_default_config`, or its content.
    n_jobs : int | None
        The number of local processes; -1 uses every core.
    dask_scheduler : str | None
        The address of a Dask scheduler whose workers see the same files.
    dry_run : bool
        List the work, and write nothing.

    Returns
    -------
    summary : RunSummary
        What was done, and what failed.
    """
    check_option("level", level, ("participant", "group"))
    root, output = (
        Path(path).expanduser().resolve() for path in (bids_dir, output_dir)
    )
    settings, n_workers = read_config(config, recipe), count_workers(n_jobs)
    jobs = find_jobs(
        root, output, settings, participant_label, session_label, task_label
    )
    check_output_dir(root, output)
    finished = [job for job in jobs if _derivatives.is_done(job)]
    waiting = [job for job in jobs if job not in finished]
    if level == "group" and not finished:
        raise ValueError(
            f"{output} has no results with these settings. Run the participant level "
            "first, with the same recipe and configuration."
        )
    if dry_run:
        if level == "group":
            return RunSummary(planned=[job.name for job in finished])
        return RunSummary(
            planned=[job.name for job in waiting],
            skipped=[job.name for job in finished],
        )
    describe_dataset(output, settings)
    if level == "group":
        report, warnings = _group.process(finished, waiting)
        cause = (
            "It has no results with these settings, and was left out. Run the "
            "participant level, and mend what it reports."
        )
        return RunSummary(
            ["group"],
            failed={job.name: cause for job in waiting},
            warnings={"group": warnings} if warnings else {},
            reports=[report],
        )
    # A report covers all of a participant's results, whichever were selected now.
    everything = find_jobs(
        root, output, settings, sorted({job.subject for job in jobs}), None, None
    )
    everything = jobs + [
        job for job in everything if job.name not in {own.name for own in jobs}
    ]
    with workers(n_workers, dask_scheduler):
        summary = _run_participants(waiting, everything)
    summary.skipped = [job.name for job in finished]
    summary.warnings = {
        job.name: own
        for job in jobs
        if (own := _derivatives.read_provenance(job).get("Warnings"))
    }
    return summary


def _run_participants(waiting: list[Job], everything: list[Job]) -> RunSummary:
    causes = run_tasks(_participant.process, [(job,) for job in waiting], "Recordings")
    summary = RunSummary(
        done=[job.name for index, job in enumerate(waiting) if index not in causes],
        failed={waiting[index].name: cause for index, cause in causes.items()},
    )
    tasks = []
    for subject in dict.fromkeys(job.subject for job in everything):
        own = sorted(
            (job for job in everything if job.subject == subject),
            key=lambda job: job.name,
        )
        summary.reports.append(_participant.report_path(own[0]))
        if any(job in waiting for job in own) or _participant.needs_report(own):
            tasks.append(
                (
                    own,
                    {
                        job.name: summary.failed[job.name]
                        for job in own
                        if job.name in summary.failed
                    },
                )
            )
    for index, cause in run_tasks(_participant.write_report, tasks, "Reports").items():
        report = _participant.report_path(tasks[index][0][0])
        summary.failed[report.name] = cause
        summary.reports.remove(report)
    return summary
