"""Chooses the figures that stand for a recording's results."""

from collections.abc import Iterator
from typing import Any

import mne

from ..bursts import BurstCoupling, BurstSet
from ..diagnosis import PACDiagnosis
from ..pac import PACResult
from ..preprocessing import Artifacts
from ..recipes import RecipeResult
from ..viz.curves import plot_spectra

_MOST_PANELS = 9


def draw_results(result: RecipeResult) -> Iterator[tuple[str, Any]]:
    """Yield titles and figures one by one, so that only one figure is open at a time."""
    chosen = list(result.tables["roles"]["ch_name"]) if "roles" in result.tables else []

    def shown(analysis: Any) -> list[str]:
        names = dict.fromkeys([*chosen, *analysis.ch_names])
        first = [name for name in names if name in analysis.ch_names][:_MOST_PANELS]
        return [name for name in analysis.ch_names if name in first]

    spectra = {
        key.removesuffix("/spectrum"): analysis
        for key, analysis in result.results.items()
        if isinstance(analysis, mne.time_frequency.Spectrum)
    }
    if spectra:
        names = dict.fromkeys(
            name for spectrum in spectra.values() for name in shown(spectrum)
        )
        yield "Spectra", plot_spectra(spectra, list(names)[:_MOST_PANELS])
    for key, analysis in result.results.items():
        title = key.replace("/", ", ").replace("pac", "PAC").removeprefix("all, ")
        if isinstance(analysis, mne.time_frequency.Spectrum | Artifacts | PACDiagnosis):
            continue
        if isinstance(analysis, BurstCoupling) and analysis.params["length"] != "all":
            continue
        if isinstance(analysis, PACResult) and analysis.times is not None:
            yield title, analysis.plot_time_course(show=False)
        elif isinstance(analysis, PACResult):
            yield title, analysis.plot(shown(analysis), show=False)
        elif isinstance(analysis, BurstSet):
            picks = chosen or shown(analysis)
            yield title, analysis.plot(picks, show=False)
            yield f"{title}, durations", analysis.plot_durations(picks, show=False)
        elif hasattr(analysis, "pairs"):
            some = analysis.copy().pick(analysis.pairs[:_MOST_PANELS])
            yield title, some.plot(show=False)
        else:
            yield title, analysis.plot(show=False)
