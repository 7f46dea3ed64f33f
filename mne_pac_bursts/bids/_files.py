"""Atomic writing of tables and of the data set's description."""

import json
import re
from pathlib import Path
from typing import Any

import pandas as pd

from .._core.results.storage import atomic_path
from .._core.utils.version import __version__
from ._columns import describe_columns
from ._config import Config

_NAME = "mne_pac_bursts"
# BIDS has no names yet for these kinds of derivative.
_IGNORED = (
    "*.h5",
    "*.html",
    "*_table.tsv",
    "*_table.json",
    "*_provenance.json",
    "group",
)


def write_text(path: Path, text: str) -> None:
    """Write a file whole or not at all."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with atomic_path(path) as temporary:
        temporary.write_text(text, "utf-8", newline="\n")


def write_json(path: Path, content: Any) -> None:
    """Write JSON whole or not at all."""
    write_text(path, json.dumps(content, indent=2, ensure_ascii=False) + "\n")


def write_table(path: Path, table: pd.DataFrame, recipe: str, name: str) -> list[Path]:
    """Write a TSV file and its sidecar."""
    table = table.rename(columns=_as_text)
    for column in table.select_dtypes(exclude=["number", "bool"]):
        table[column] = table[column].map(_as_text)
    write_text(
        path,
        table.to_csv(
            sep="\t",
            index=False,
            na_rep="n/a",
            float_format="%.9g",
            lineterminator="\n",
        ),
    )
    write_json(
        path.with_suffix(".json"), describe_columns(recipe, name, list(table.columns))
    )
    return [path, path.with_suffix(".json")]


def _as_text(value: Any) -> Any:
    """Keep a spreadsheet from running a name as a formula."""
    if not isinstance(value, str):
        return value
    return (
        "'" + value
        if value.lstrip().startswith(("=", "+", "-", "@"))
        else value or "n/a"
    )


def make_label(text: str, taken: set[str]) -> str:
    """Return a BIDS label, of letters and digits, that is not yet taken in any letter case."""
    first, *others = re.findall(r"[A-Za-z0-9]+", text) or ["x"]
    label = base = (first + "".join(word[0].upper() + word[1:] for word in others))[:60]
    while label.lower() in taken:
        label = f"{base}{len(taken)}" if label == base else f"{label}x"
    taken.add(label.lower())
    return label


def check_output_dir(root: Path, output_dir: Path) -> None:
    """Refuse a folder in which we would write into somebody's data."""
    inside = output_dir.is_relative_to(root) and not output_dir.is_relative_to(
        root / "derivatives"
    )
    description = output_dir / "dataset_description.json"
    if inside or (
        description.is_file() and _NAME.encode() not in description.read_bytes()
    ):
        raise ValueError(
            f"{output_dir} is part of another data set. Choose a new folder, or "
            f"{root / 'derivatives' / _NAME}."
        )


def describe_dataset(output_dir: Path, config: Config) -> None:
    """Write the files at the top. Every run with this configuration writes the same."""
    parameters = config.parameters() | {
        "participants": config.participants,
        "group": config.group,
    }
    description = {
        "Name": f"{_NAME} results",
        "BIDSVersion": "1.10.0",
        "DatasetType": "derivative",
        "GeneratedBy": [
            {"Name": _NAME, "Version": __version__, "Parameters": parameters}
        ],
    }
    write_json(output_dir / "dataset_description.json", description)
    write_text(output_dir / ".bidsignore", "\n".join(_IGNORED) + "\n")
    write_text(
        output_dir / "README",
        f"Results of {_NAME}. Open sub-*.html and group.html in a browser.\n\nEach "
        "table has a JSON sidecar with its columns' units. Text that starts with =, "
        "+, - or @ has an apostrophe in front, so that spreadsheets show it as "
        "text.\n",
    )
