"""Gathers the recordings' results, and collects a group's tests and figures."""

import contextlib
import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import mne
import numpy as np
import pandas as pd

from .. import stats
from ._notes import warn
from ._results import GroupResult, RecipeResult


class Group:
    """What a recipe's group step reads from and writes to."""

    def __init__(
        self,
        name: str,
        results: Mapping[str, RecipeResult],
        clinical: pd.DataFrame | None,
        alpha: float,
        n_permutations: int,
        rng: Any,
        scores: Sequence[str] = (),
    ) -> None:
        self.recordings = dict(results)
        self.options = next(iter(results.values())).options
        self.outcome = GroupResult(name=name)
        self.tables, self.tests = self.outcome.tables, self.outcome.tests
        self.tables["summary"] = self.rows("summary")
        self.alpha, self._n_permutations = alpha, n_permutations
        self._rng = np.random.default_rng(rng)
        self.clinical, self.scores = clinical, list(scores)
        #: Each participant's own averages, by name, condition and participant.
        self.averages: dict[str, dict[str, dict[str, stats.GrandAverage]]] = {}

    def rows(self, name: str) -> pd.DataFrame:
        """Join one table of all the recordings that have it."""
        tables = {
            subject: own.tables[name]
            for subject, own in self.recordings.items()
            if name in own.tables
        }
        if not tables:
            return pd.DataFrame()
        return (
            pd.concat(tables, names=["subject"])
            .reset_index(level=0)
            .reset_index(drop=True)
        )

    def gather(self, rows: pd.DataFrame, *keys: str) -> list[list[Any]]:
        """Return a list for each key, over the rows that have all; keys may hold fields."""
        found = []
        for row in rows.to_dict("records"):
            own = [
                self.recordings[row["subject"]].results.get(key.format(**row))
                for key in keys
            ]
            if all(result is not None for result in own):
                found.append(own)
        return [[own[index] for own in found] for index in range(len(keys))]

    @contextlib.contextmanager
    def attempt(self, name: str) -> Iterator[None]:
        """Skip, with a note, a test that these recordings do not allow."""
        try:
            yield
        except ValueError as error:
            self.outcome.notes.append(f"{name!r} was skipped. {error}")

    def compare(
        self,
        name: str,
        *lists: Sequence[Any],
        paired: bool = True,
        **options: Any,
    ) -> None:
        """Run a cluster test between conditions or groups."""
        if len(lists[0]):
            with self.attempt(name):
                self.tests[name] = stats.compare(
                    *lists,
                    paired=paired,
                    rng=self._rng,
                    alpha=self.alpha,
                    n_permutations=self._n_permutations,
                    **options,
                )

    def compare_with_surrogates(self, name: str, results: Sequence[Any]) -> None:
        """Run a cluster test against the recordings' own surrogates."""
        if results:
            with self.attempt(name):
                self.tests[name] = stats.compare_with_surrogates(
                    results, rng=self._rng, alpha=self.alpha
                )

    def correlate_with_clinical(
        self,
        table: pd.DataFrame,
        value: str,
        change: Sequence[str],
        by: Sequence[str],
        name: str = "clinical",
    ) -> pd.DataFrame | None:
        """Correlate with the scores in each condition, and with their change to the second."""
        if self.clinical is None:
            return None
        scores = self.scores
        keys = [key for key in ("subject", "condition") if key in self.clinical]
        joined = table[["subject", "condition", *by, value]].merge(
            self.clinical[[*keys, *scores]], on=keys
        )
        with self.attempt(name):
            self.tables[name] = stats.correlate_scores(
                joined, value, scores, by=["condition", *by]
            )
        if len(change) > 1 and "condition" in keys:
            with self.attempt(f"{name}_change"):
                self.tables[f"{name}_change"] = stats.correlate_scores(
                    joined, value, scores, change=(change[0], change[1]), by=by
                )
        return joined

    def panels(
        self, name: str, n_panels: int, width: float = 4.4, **keywords: Any
    ) -> list[Any]:
        """Start a figure, and return its panels."""
        import matplotlib.pyplot as plt

        if not n_panels:
            return []
        n_columns = n_panels if n_panels <= 3 else math.ceil(n_panels / 2)
        n_rows = math.ceil(n_panels / n_columns)
        fig, grid = plt.subplots(
            n_rows,
            n_columns,
            figsize=(width * n_columns, 3.7 * n_rows),
            layout="constrained",
            squeeze=False,
            **keywords,
        )
        for spare in grid.flat[n_panels:]:
            spare.remove()
        self.outcome.figures[name] = fig
        return list(grid.flat[:n_panels])

    def draw_maps(
        self, name: str, lists: Mapping[str, Sequence[Any]], measure: str | None = None
    ) -> None:
        """Draw grand averages on one colour scale."""
        with self.attempt(name):
            averages = {
                title: stats.grand_average(own, measure=measure)
                for title, own in lists.items()
                if own
            }
            top = max(np.nanmax(average.mean) for average in averages.values())
            bottom = min(np.nanmin(average.mean) for average in averages.values())
            low = -top if bottom < -top / 4 else bottom if bottom > top / 2 else 0
            for panel, (title, average) in zip(
                self.panels(name, len(averages), 5), averages.items(), strict=True
            ):
                average.plot(label=title, vlim=(low, top), axes=panel, show=False)

    def draw_test(
        self, name: str, panel: Any, label: str, fallback: Sequence[Any] = ()
    ) -> None:
        """Draw a cluster test or, if it was skipped, the mean alone."""
        if name in self.tests:
            self.tests[name].plot(label=label, axes=panel, show=False)
        elif len(fallback):
            with self.attempt(f"the figure of {name}"):
                stats.grand_average(fallback).plot(label=label, axes=panel, show=False)

    def finish(self) -> GroupResult:
        """List the clusters, drop empty figures, and warn of what was skipped."""
        import matplotlib.pyplot as plt

        clusters = {
            name: test.to_data_frame()
            for name, test in self.tests.items()
            if test.clusters
        }
        if clusters:
            self.tables["clusters"] = (
                pd.concat(clusters, names=["test"])
                .reset_index(level=0)
                .reset_index(drop=True)
            )
        for name, fig in list(self.outcome.figures.items()):
            if not any(panel.has_data() for panel in fig.axes):
                plt.close(self.outcome.figures.pop(name))
        if self.outcome.notes:
            warn(" ".join(self.outcome.notes))
        return self.outcome


def entitle(panel: Any, title: str) -> None:
    """Put a title above what a panel's title already says."""
    note = panel.get_title().rpartition("\n")[2]
    panel.set_title(
        f"{title}\n{note}" if note.startswith("dots") else title,
        fontsize="medium",
        parse_math=False,
    )


def crop_spectrum(spectrum: Any, band: tuple[float, float]) -> Any:
    """Return a part of an MNE spectrum."""
    power, freqs = spectrum.get_data("all", (), *band, return_freqs=True)
    return mne.time_frequency.SpectrumArray(
        power, spectrum.info, freqs, verbose="error"
    )
