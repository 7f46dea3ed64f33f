"""HTML reports. Users' text goes only into escaped HTML and into figures."""

import html
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import mne
import pandas as pd

from .._core.results.storage import atomic_path
from ..bids._analyse import Outcome
from ..bursts import BurstCoupling, BurstSet
from ..pac import PACResult
from ..recipes import GroupResult, RecipeResult
from ..viz.curves import plot_spectra
from ._methods import write_methods

_MOST_PANELS = 9
_MOST_ROWS = 200


class Report:
    """A thin layer over ``mne.Report``."""

    def __init__(self, title: str) -> None:
        self._report = mne.Report(title=_safe(title), verbose="error")

    def add_html(self, title: str, content: str, section: str | None = None) -> None:
        """Add a block, whose content must be escaped already."""
        self._report.add_html(
            content, _safe(title), section=section and _safe(section), tags=("results",)
        )

    def add_list(
        self, title: str, items: Iterable[str], section: str | None = None
    ) -> None:
        """Add a list, unless it is empty."""
        if content := "".join(f"<li>{html.escape(item)}</li>" for item in items):
            self.add_html(title, f"<ul>{content}</ul>", section)

    def add_table(
        self,
        title: str,
        table: pd.DataFrame,
        section: str | None = None,
        header: bool = True,
    ) -> None:
        """Add a table that scrolls sideways."""
        with pd.option_context("display.max_colwidth", None):
            content = table.head(_MOST_ROWS).to_html(
                index=False,
                header=header,
                border=0,
                classes=f"table table-sm table-striped small{' text-nowrap' if header else ''}",
                na_rep="n/a",
                float_format="{:.3g}".format,
                justify="left",
            )
        more = (
            f"<p>The first {_MOST_ROWS} of {len(table)} rows.</p>"
            if len(table) > _MOST_ROWS
            else ""
        )
        self.add_html(
            title, f'<div style="overflow-x:auto">{content}</div>{more}', section
        )

    def add_figure(self, title: str, fig: Any, section: str | None = None) -> None:
        """Add a figure, and close it."""
        try:
            fig.suptitle(title, parse_math=False, fontweight="bold")
            self._report.add_figure(
                fig,
                _safe(title),
                section=section and _safe(section),
                tags=("results",),
                image_format="png",
            )
        finally:
            plt.close(fig)

    def add_methods(
        self,
        results: Iterable[RecipeResult],
        further: str = "",
        section: str | None = None,
    ) -> None:
        """Add the methods paragraph and its references."""
        text, references = write_methods(results, further)
        listed = "".join(
            f"<li>{html.escape(reference)}</li>" for reference in references
        )
        self.add_html(
            "Methods",
            f'<p>{html.escape(text)}</p><ul class="small">{listed}</ul>',
            section,
        )

    def add_recording(self, outcome: Outcome) -> None:
        """Add a section for one recording."""
        section, result = outcome.name, outcome.result
        self.add_list("Warnings", outcome.warnings, section)
        self.add_table(
            "Data used and left out",
            pd.DataFrame(outcome.facts.items()),
            section,
            header=False,
        )
        self.add_list("Steps", result.notes, section)
        for name in ("roles", "summary"):
            if name in result.tables:
                self.add_table(name.capitalize(), result.tables[name], section)
        for title, fig in _figures(result):
            self.add_figure(title, fig, section)
        self.add_methods([result], section=section)

    def add_group(self, group: GroupResult, section: str) -> None:
        """Add a group's figures and tests."""
        for name, fig in group.figures.items():
            self.add_figure(name, fig, section)
        for name, table in group.tables.items():
            if name != "summary" and len(table):
                self.add_table(name.replace("_", " ").capitalize(), table, section)

    def save(self, path: Path) -> None:
        """Write the report whole or not at all."""
        with atomic_path(path) as temporary:
            self._report.save(temporary, open_browser=False, verbose="error")


def _safe(title: str) -> str:
    """MNE puts titles into markup, links and scripts as they are."""
    return "".join(
        letter if letter.isalnum() or letter in " -_.,:" else "_" for letter in title
    )


def _figures(result: RecipeResult) -> Iterator[tuple[str, Any]]:
    chosen = list(result.tables["roles"]["ch_name"]) if "roles" in result.tables else []

    def shown(own: Any) -> list[str]:
        first = list(dict.fromkeys([*chosen, *own.ch_names]))[:_MOST_PANELS]
        return [name for name in own.ch_names if name in first]

    if spectra := {
        key.removesuffix("/spectrum"): own
        for key, own in result.results.items()
        if isinstance(own, mne.time_frequency.Spectrum)
    }:
        names = list(
            dict.fromkeys(name for own in spectra.values() for name in shown(own))
        )
        yield "Spectra", plot_spectra(spectra, names[:_MOST_PANELS])
    for key, own in result.results.items():
        title = key.replace("/", ", ").replace("pac", "PAC").removeprefix("all, ")
        if isinstance(own, PACResult):
            yield (
                title,
                own.plot(shown(own), show=False)
                if own.times is None
                else own.plot_time_course(show=False),
            )
        elif isinstance(own, BurstSet):
            yield title, own.plot(chosen or shown(own), show=False)
            yield (
                f"{title}, durations",
                own.plot_durations(chosen or shown(own), show=False),
            )
        elif not isinstance(own, mne.time_frequency.Spectrum) and not (
            isinstance(own, BurstCoupling) and own.params["length"] != "all"
        ):
            yield (
                title,
                own.copy().pick(own.pairs[:_MOST_PANELS]).plot(show=False)
                if hasattr(own, "pairs")
                else own.plot(show=False),
            )


def write_recordings(
    path: Path, title: str, outcomes: Iterable[Outcome], failures: Mapping[str, str]
) -> None:
    """Write the report of a participant, or of a single file."""
    report = Report(title)
    report.add_list(
        "Recordings that failed",
        [f"{name}: {cause}" for name, cause in failures.items()],
    )
    for outcome in outcomes:
        report.add_recording(outcome)
    report.save(path)


def count_warnings(outcomes: Sequence[Outcome]) -> list[str]:
    """List each of the recordings' warnings once, with where it arose."""
    places: dict[str, list[str]] = {}
    for outcome in outcomes:
        for message in outcome.warnings:
            places.setdefault(message, []).append(outcome.name)
    return [f"{message} ({', '.join(names)})" for message, names in places.items()]
