"""The figures of spike-gamma."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from .canvas import Figures, add_figure, draw_each, draw_levels, entitle

if TYPE_CHECKING:
    from pandas import DataFrame

    from ...stats import ClusterResult


TITLES = {
    "contra": "Contralateral grips",
    "ipsi": "Ipsilateral grips",
    "contra - ipsi": "Contralateral less ipsilateral",
    "rt: low - high": "Fast less slow trials",
}


def draw_locking(figures: Figures, tests: Mapping[str, ClusterResult]) -> None:
    """Draw the maps of locking that could be tested."""
    shown = [name for name in TITLES if name in tests]
    for panel, name in zip(
        add_figure(figures, "maps", len(shown), 5.6), shown, strict=True
    ):
        draw_each(panel, {TITLES[name]: tests[name]})


def draw_firing_and_phase(
    figures: Figures,
    rate_test: ClusterResult | None,
    probability: DataFrame,
    offsets: DataFrame,
    over_time: DataFrame | None,
) -> None:
    """Draw the firing rate, spiking by gamma phase, and the offset between the sides."""
    probability = probability.assign(
        bin=(probability["phase"] / np.pi).map("{:.2f} π".format)
    )
    by_side = list(probability.groupby("side", sort=False))
    rate, *panels, histogram, course = add_figure(
        figures, "firing and phase", len(by_side) + 3
    )
    draw_each(rate, {"": rate_test})
    rate.set(xlabel="Mean time from the cue (s)", ylabel="Rate less its mean (Hz)")
    for panel, (side, rows) in zip(panels, by_side, strict=True):
        draw_levels(
            panel, rows, "change", "Change of spiking probability", "bin", "recording"
        )
        panel.set_xlabel("Gamma phase (0 is the peak)")
        entitle(panel, TITLES[side])
    if len(offsets):
        angles = offsets.loc[offsets["shift"] == 0, "offset"].dropna() % (2 * np.pi)
        histogram.hist(angles / np.pi, 12, range=(0, 2), edgecolor="white")
        histogram.set(xlabel="Phase offset between the sides (π rad)", ylabel="Units")
    if over_time is not None and len(over_time):
        course.plot(over_time["time"], over_time["toward_pi"], "o-")
        course.set(
            xlabel="Time from grip onset (s)", ylabel="Mean offset vector toward π"
        )
