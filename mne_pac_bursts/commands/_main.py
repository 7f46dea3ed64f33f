"""Runs the command, and turns its outcome into messages and an exit status."""

from __future__ import annotations

import os
import sys
import warnings
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from .._core.utils.checks import quote
from ._parser import make_parser

if TYPE_CHECKING:
    from ..bids import RunSummary


def main(argv: Sequence[str] | None = None) -> int:
    """Run ``mne-pac-bursts``.

    Parameters
    ----------
    argv : list of str | None
        The arguments; by default those of the process.

    Returns
    -------
    status : int
        0 if all went well, 1 if a recording failed, and 2 if nothing could be run.
    """
    arguments = vars(make_parser().parse_args(argv))
    os.environ.setdefault("MPLBACKEND", "agg")
    for stream in (sys.stdout, sys.stderr):
        if hasattr(
            stream, "reconfigure"
        ):  # a name must not crash a terminal that lacks its letters
            stream.reconfigure(errors="backslashreplace")
    try:
        return _run(arguments.pop("command"), arguments)
    except (ValueError, TypeError, OSError, ImportError, MemoryError) as error:
        print(f"mne-pac-bursts: error: {' '.join(str(error).split())}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print(
            "mne-pac-bursts: stopped. Run it again to go on from here.", file=sys.stderr
        )
        return 130


def _run(command: str, arguments: dict[str, Any]) -> int:
    from .. import bids

    if command == "config":
        print(bids.get_default_config(**arguments), end="")
        return 0
    if command == "report":
        # The report holds the analyses' warnings, so any that reach us are failed runs.
        with warnings.catch_warnings(
            record=True, action="always", category=RuntimeWarning
        ) as caught:
            path = bids.report_recording(**arguments)
        failures = [w.message for w in caught if w.category is RuntimeWarning]
        for failure in failures:
            print(f"mne-pac-bursts: error: {failure}", file=sys.stderr)
        print(f"Report: {path}")
        return 1 if failures else 0
    return _tell(
        bids.run_bids(**arguments) if command == "bids" else bids.run_demo(**arguments)
    )


def _tell(summary: RunSummary) -> int:
    for name in summary.planned:
        print(f"would process {name}")
    causes: dict[str, list[str]] = {}
    for name, cause in summary.failed.items():
        causes.setdefault(cause, []).append(name)
    for cause, names in causes.items():
        print(f"mne-pac-bursts: error: {', '.join(names)}: {cause}", file=sys.stderr)
    if summary.done or summary.skipped:
        print(
            f"{len(summary.done)} done, {len(summary.skipped)} up to date, "
            f"{len(summary.failed)} failed"
        )
        if summary.warnings:
            print(
                f"{sum(map(len, summary.warnings.values()))} warnings are listed in "
                "the reports"
            )
        for path in summary.reports:
            print(f"Report: {path}")
    if summary.removed:
        print(f"Removed results that no longer hold: {quote(summary.removed)}")
    if "group" in summary.removed:
        print("Run the group level again.")
    if summary.outdated:
        print(
            "mne-pac-bursts: warning: the output folder still holds results from other "
            f"settings or another release: {quote(summary.outdated)}",
            file=sys.stderr,
        )
    return 1 if summary.failed else 0
