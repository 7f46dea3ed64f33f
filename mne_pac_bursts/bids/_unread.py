"""Names the marks of quality that a data set keeps where BIDS has none."""

import re
from collections.abc import Iterator

import mne

from .._core.utils.checks import quote
from .._core.utils.messages import warn
from .._core.utils.quality import find_spoiled, is_about_quality
from ._channels import brain_channels, match_names
from ._config import Config
from ._electrodes import electrode_tables
from ._sidecars import Descriptions, open_table
from ._sources import Source

_TABLE_OF_MARKS = re.compile(
    r"(?i)(annot(ation)?s?|art[ie]facts?|bad(s|_?segments|_?channels)|markers)"
    r"\.(tsv|csv|txt|xlsx|fif)$"
)


def describe_unread(source: Source, tables: Descriptions) -> Iterator[str]:
    """Yield warnings. As a job's notes, they make its results stale when they change."""
    for path in source.find_beside(_TABLE_OF_MARKS):
        yield (
            f"{path.name} was not read. If it marks spoiled time, add those rows to "
            f"{source.name}_events.tsv with a trial_type that starts with BAD. Give "
            "spoiled channels the status bad in channels.tsv."
        )
    try:
        for table, name in tables.rows_of(source, scans=True):
            for column in filter(is_about_quality, table.columns):
                if find_spoiled(column, [text := table.get_label(name, column)]):
                    yield (
                        f"{source.path.name} has {text!r} in the column {column!r} of "
                        f"{table.path.name}, but was analysed like any other. To leave "
                        "it out, move it to sourcedata, or select the other recordings."
                    )
    except (ValueError, OSError) as error:
        cause = str(error).replace(str(source.root), source.root.name)
        yield f"It is not known whether a table excludes this recording. {cause}"


def warn_of_spoiled_channels(
    raw: mne.io.BaseRaw, source: Source, config: Config
) -> None:
    """Warn of channels in use that a column outside the specification calls spoiled."""
    for path in filter(
        None, [source.nearest("channels.tsv"), *electrode_tables(source)]
    ):
        table = open_table(path, ["name"], config.decimal)
        names = table.get_text("name")
        for index, column in enumerate(table.columns):
            rows = find_spoiled(column, table.get_text(index))
            listed = [name for row in rows if (name := names[row])]
            if used := match_names(listed, brain_channels(raw)):
                warn(
                    f"By the column {column!r} of {path}, the channels {quote(used)} are "
                    "spoiled, but they were used. To leave them out, give them the status "
                    "bad in channels.tsv, or list them as bad in [channels]."
                )
