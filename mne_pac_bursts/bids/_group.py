"""The group level: from the participants' saved results to tests, figures and a report."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from .._core.results.storage import atomic_path
from .._core.utils.messages import warn
from ..recipes import GroupResult, run_group
from ..recipes._group import Group
from ..recipes._standard import group as _standard_group
from ..recipes._standard.analysis import STANDARD
from ..report import Outcome, Report
from . import _derivatives
from ._analyse import quietly
from ._covariates import read_covariates
from ._files import make_label, write_table
from ._jobs import Job

_N_PERMUTATIONS = 2000


def process(jobs: Sequence[Job], missing: Sequence[Job], folder: Path) -> list[str]:
    """Run the group step for each task, into an empty folder. Return the warnings."""
    report, raised = Report("Group results"), []
    report.add_list(
        "Recordings without results, which were left out", [job.name for job in missing]
    )
    for task, datatype in dict.fromkeys((job.task, job.folder.name) for job in jobs):
        own = [job for job in jobs if (job.task, job.folder.name) == (task, datatype)]
        section = f"task-{task}_{datatype}" if task else datatype
        with quietly() as warnings:
            outcomes = [_derivatives.load(job) for job in own]
            group = _compare(own, outcomes)
        with quietly():
            _save(folder / "group", section, group)
            report.add_warnings(warnings, outcomes, section)
            facts = pd.DataFrame(
                [{"Name": outcome.name, **outcome.facts} for outcome in outcomes]
            )
            report.add_table("Data used and left out", facts, section)
            report.add_group(group, section)
            report.add_methods(
                [outcome.result for outcome in outcomes],
                _describe_tests(own, group),
                section,
            )
        raised += warnings
    report.save(folder / "group.html")
    return raised


def _compare(jobs: Sequence[Job], outcomes: Sequence[Outcome]) -> GroupResult:
    config = jobs[0].config
    results = {outcome.name: outcome.result for outcome in outcomes}
    summaries = {name: result.summary for name, result in results.items()}
    conditions = {
        name: list(dict.fromkeys(own.get("condition", own.get("stimulation", [""]))))
        for name, own in summaries.items()
    }
    covariates = read_covariates(jobs, conditions)
    alpha, n_permutations = (
        config.group.get("alpha", 0.05),
        config.group.get("n_permutations"),
    )
    if config.recipe == STANDARD:
        group = Group(
            STANDARD, results, None, alpha, n_permutations or _N_PERMUTATIONS, 0
        )
        if covariates is not None:
            how = {
                name: "mean"
                if pd.api.types.is_numeric_dtype(covariates[name])
                else "first"
                for name in covariates.columns[3:]
            }
            covariates = (
                covariates.groupby(["participant", "condition"], sort=False)
                .agg(how)
                .reset_index()
            )
        _standard_group.compare_group(
            group, {job.name: job.subject for job in jobs}, config.group, covariates
        )
        return group.finish()
    if len({job.subject for job in jobs}) < len(jobs):
        warn(
            "Some participants have several recordings, and each counts as one "
            "observation. Select a session, or join them."
        )
    if unused := sorted({"contrasts", "between"} & set(config.group)):
        warn(f"A recipe runs its paper's tests, so {unused} in [group] had no effect.")
    clinical = (
        None
        if covariates is None
        else covariates.drop(columns="participant").rename(
            columns={"recording": "subject"}
        )
    )
    return run_group(
        config.recipe,
        results,
        clinical=clinical,
        alpha=alpha,
        n_permutations=n_permutations,
    )


def _save(folder: Path, section: str, group: GroupResult) -> list[Path]:
    files, labels = [], set[str]()
    for name, table in group.tables.items():
        files += write_table(
            folder / f"{section}_desc-{make_label(name, set())}_table.tsv",
            table,
            group.name,
            name,
        )
    for name, fig in group.figures.items():
        files.append(folder / f"{section}_desc-{make_label(name, labels)}_figure.png")
        with atomic_path(files[-1]) as temporary:
            fig.savefig(temporary, dpi=120)
    return files


def _describe_tests(jobs: Sequence[Job], group: GroupResult) -> str:
    text = f"The group had {len({job.subject for job in jobs})} participants."
    if "contrasts" in group.tables:
        text += (
            " Each participant's recordings were averaged, and conditions "
            "compared by signed-rank tests with Holm's correction."
        )
    if "between" in group.tables:
        text += " Groups were compared by Mann-Whitney tests with Holm's correction."
    if "covariates" in group.tables:
        text += (
            " Covariates were related to them by Spearman's rho, with Holm's "
            "correction."
        )
    if group.tests:
        text += (
            f" Maps and spectra were tested by cluster permutation at alpha "
            f"{next(iter(group.tests.values())).alpha:g} (Maris and Oostenveld 2007)."
        )
    return text
