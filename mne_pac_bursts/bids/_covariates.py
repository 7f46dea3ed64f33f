"""Scores and group labels from participants.tsv and sessions.tsv."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from .._core.utils.checks import suggest
from .._core.utils.messages import warn
from ._jobs import Job
from ._sidecars import MISSING, as_numbers, read_table


def read_covariates(
    jobs: Sequence[Job], conditions: Mapping[str, Sequence[str]]
) -> pd.DataFrame | None:
    """Return a row for each job and condition, with the columns that [group] names."""
    settings, root = jobs[0].config.group, jobs[0].sources[0].root
    scores = {name: name for name in settings.get("covariates", [])} | settings.get(
        "scores", {}
    )
    between = settings.get("between")
    if not scores and not between:
        return None
    participants = _Table(root / "participants.tsv", "participant_id", "sub-")
    rows, known = [], set(participants.columns)
    for job in jobs:
        sessions = _Table(
            root / f"sub-{job.subject}" / f"sub-{job.subject}_sessions.tsv",
            "session_id",
            "ses-",
        )
        known |= set(sessions.columns)
        for condition in conditions[job.name]:
            # A condition may be that of a recording, crossed with an event.
            keys = (condition, condition.rpartition(", ")[0])
            source = next(
                (own for own in job.sources if job.condition_of(own) in keys),
                job.sources[0],
            )
            places = [
                (sessions, source.entities.get("ses", "")),
                (participants, job.subject),
            ]
            row: dict[str, Any] = {
                "recording": job.name,
                "participant": job.subject,
                "condition": condition,
            }
            for name, column in scores.items():
                own = (
                    column.get(keys[0], column.get(keys[1], ""))
                    if isinstance(column, Mapping)
                    else column
                )
                row[name] = next(
                    (
                        table.number(label, own)
                        for table, label in places
                        if table.has(label, own)
                    ),
                    float("nan"),
                )
            if between:
                row[between] = next(
                    (
                        table.text(label, between)
                        for table, label in places
                        if table.has(label, between)
                    ),
                    None,
                )
            rows.append(row)
    named = [
        name
        for column in scores.values()
        for name in (column.values() if isinstance(column, Mapping) else [column])
    ]
    for name in [*named, *filter(None, [between])]:
        if _key(name) not in known:
            raise ValueError(
                f"[group] names {name!r}, which is no column of participants.tsv or "
                f"sessions.tsv. {suggest(name, sorted(known))}"
            )
    table = pd.DataFrame(rows)
    for name, column in scores.items():
        if isinstance(column, Mapping) and table[name].isna().all():
            raise ValueError(
                f"[group] scores gives {name!r} for {list(column)}, which yields no "
                f"value. The conditions are {list(table['condition'].unique())}."
            )
    if len(
        lacking := table.loc[
            table.iloc[:, 3:].isna().all(axis=1), "participant"
        ].unique()
    ):
        warn(
            f"The participants {list(lacking)} lack the values that [group] names, "
            "and are left out of those tests."
        )
    return table


def _key(name: str) -> str:
    return "_".join(name.lower().replace("-", " ").split())


class _Table:
    """A table whose rows are found by their label, with or without its prefix."""

    def __init__(self, path: Path, id_column: str, prefix: str) -> None:
        self._path = path
        self._table = (
            read_table(path) if path.is_file() else pd.DataFrame(columns=[id_column])
        )
        self.columns = list(self._table.columns)
        self._lines: dict[str, int] = {}
        for line, text in self._table[id_column].items():
            if self._lines.setdefault(text.lower().removeprefix(prefix), line) != line:
                raise ValueError(
                    f"Line {line} of {path.name} repeats {text!r}. Keep one row for it."
                )

    def has(self, label: str, column: str) -> bool:
        return (
            label.lower() in self._lines
            and _key(column) in self.columns
            and self.text(label, column) != MISSING
        )

    def text(self, label: str, column: str) -> str:
        return str(self._table.at[self._lines[label.lower()], _key(column)]).lower()

    def number(self, label: str, column: str) -> float:
        return float(
            as_numbers(self._table, _key(column), self._path)[
                self._lines[label.lower()]
            ]
        )
