"""The files at the top of the output folder, which make it a BIDS derivative."""

import json
from pathlib import Path
from typing import Any

from .._core.utils.version import __version__
from ._config import Config
from ._files import read_json, write_json, write_text
from ._locks import locked

_NAME = "mne_pac_bursts"
_DESCRIPTION = "dataset_description.json"
# BIDS has no names yet for these kinds of derivative.
_IGNORED = [
    "*.h5",
    "*.html",
    "*_table.tsv",
    "*_table.json",
    "*_provenance.json",
    "group",
]
_README = (
    f"Results of {_NAME}. Open sub-*.html and group.html in a browser.\n\nEach table has "
    "a JSON sidecar with its columns' units. Text that starts with =, +, - or @ has an "
    "apostrophe in front, so that spreadsheets show it as text.\n"
)


def check_output_dir(root: Path, output_dir: Path) -> None:
    """Refuse a folder in which we would write into somebody's data."""
    if output_dir.exists() and not output_dir.is_dir():
        raise NotADirectoryError(
            f"{output_dir} is a file. Name a folder for the results."
        )
    inside = output_dir.is_relative_to(root) and not output_dir.is_relative_to(
        root / "derivatives"
    )
    description = output_dir / _DESCRIPTION
    if read_json(description):
        foreign = _NAME not in str(read_json(description).get("GeneratedBy"))
    else:  # it is missing or damaged, and then our README vouches for the folder
        foreign = description.exists() and _NAME not in _read(output_dir / "README")
    if inside or foreign:
        raise ValueError(
            f"{output_dir} is part of another data set. Choose a new folder, or "
            f"{root / 'derivatives' / _NAME}."
        )


def describe_dataset(output_dir: Path, config: Config) -> None:
    """Write the files at the top. Every run with this configuration writes the same."""
    tool = {"Name": _NAME, "Version": __version__, "Parameters": _parameters(config)}
    description = {
        "Name": f"{_NAME} results",
        "BIDSVersion": "1.10.0",
        "DatasetType": "derivative",
        "GeneratedBy": [tool],
    }
    with locked(output_dir, "dataset"):
        # What users have written in these two files stays.
        readme = _read(output_dir / "README")
        if readme != _README and _README.startswith(readme):
            write_text(output_dir / "README", _README)
        ignored = _read(output_dir / ".bidsignore").splitlines()
        if not set(_IGNORED) <= set(ignored):
            lines = dict.fromkeys([*_IGNORED, *ignored])
            write_text(output_dir / ".bidsignore", "\n".join(lines) + "\n")
        if read_json(output_dir / _DESCRIPTION) != description:
            write_json(output_dir / _DESCRIPTION, description)


def remove_description(output_dir: Path) -> None:
    """Remove the files at the top, once there are no results to describe."""
    with locked(output_dir, "dataset"):
        (output_dir / _DESCRIPTION).unlink(missing_ok=True)
        if _read(output_dir / "README") == _README:
            (output_dir / "README").unlink()
        if _read(output_dir / ".bidsignore").splitlines() == _IGNORED:
            (output_dir / ".bidsignore").unlink()


def is_described_with(output_dir: Path, config: Config) -> bool:
    """Tell whether these are the settings of the last run that had any result."""
    try:
        described = read_json(output_dir / _DESCRIPTION)["GeneratedBy"][0]["Parameters"]
        return described | {"group": None} == _parameters(config) | {"group": None}
    except (LookupError, TypeError):
        return False


def _parameters(config: Config) -> dict[str, Any]:
    """Return the settings as they are when read back from JSON."""
    further = {"participants": config.participants, "group": config.group}
    return dict(json.loads(json.dumps(config.parameters() | further)))


def _read(path: Path) -> str:
    return path.read_text("utf-8", errors="replace") if path.is_file() else ""
