"""The report of one file."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import mne

from .._core.utils.checks import check_positive
from .._core.utils.types import PathLike
from ..report import Outcome, Report
from ._analyse import analyse, quietly
from ._config import read_config
from ._errors import describe_error


def report_recording(
    fname: PathLike,
    output: PathLike | None = None,
    *,
    recipe: str | None = None,
    config: PathLike | Mapping[str, Any] | None = None,
    line_freq: float | None = None,
    overwrite: bool = False,
) -> Path:
    """Analyse one recording, and write its report.

    Most formats have no channel types, so MNE reads every channel as EEG. Set the types in
    the configuration to get bipolar pairs.

    Parameters
    ----------
    fname : path-like
        A file that :func:`mne.io.read_raw` reads.
    output : path-like | None
        The HTML file; by default the recording's name with ``_report.html``, in the
        current folder.
    recipe, config : str | None, path-like | dict | None
        As for :func:`run_bids`. A spike file's path starts at the recording's folder.
    line_freq : float | None
        The mains frequency in Hz, if the file does not have it.
    overwrite : bool
        Whether to replace a report that exists.

    Returns
    -------
    path : pathlib.Path
        The report.
    """
    source, settings = Path(fname).expanduser(), read_config(config, recipe)
    path = Path(output or f"{source.stem}_report.html").expanduser()
    if not source.exists():
        raise FileNotFoundError(f"There is no file {source}.")
    if path.suffix.lower() not in (".html", ".htm") or not path.parent.is_dir():
        raise ValueError(
            f"The report must be an .html file in a folder that exists, not {path}."
        )
    if path.exists() and not overwrite:
        raise FileExistsError(
            f"{path} exists. Pass --overwrite (overwrite=True), or name another output."
        )
    spikes = settings.spikes.get("file")
    with quietly() as warnings:
        try:
            raw = mne.io.read_raw(source, preload=True)
        except Exception as error:  # each of MNE's readers fails in its own way
            raise ValueError(
                f"MNE cannot read {source}: {describe_error(error)}"
            ) from error
        if line_freq is not None:
            raw.info["line_freq"] = check_positive("line_freq", line_freq)
        result, facts = analyse(
            raw,
            settings,
            "",
            [],
            spikes and source.parent / spikes.replace("{name}", source.stem),
        )
    with quietly():
        report = Report(source.name)
        report.add_recording(Outcome(source.name, result, facts, warnings))
        report.save(path, overwrite=True)
    return path
