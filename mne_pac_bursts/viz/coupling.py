"""Plots of the coupling between the bursts of several sites."""

from typing import Any, TypeAlias

import numpy as np
from matplotlib.figure import Figure

from .figure import (
    add_legend,
    cell_edges,
    colour_scale,
    describe_test,
    finish,
    make_panels,
    show_neutral,
    wrap_label,
)
from .notes import add_notes, mark_bands, mark_rows
from .rows import draw_bars, draw_rows, make_row_panel

#: A BurstCoupling. Its module imports this one.
Coupling: TypeAlias = Any

_ALPHA, _ROUNDING = 0.05, 1e-12


def plot_overlap(coupling: Coupling, axes: Any, show: bool) -> Figure:
    """Draw overlap and chance against frequency."""
    fig, (panel,) = make_panels(1, axes, size=(5, 3.4))
    factor, label = 100, "Overlap (% of reference burst time)"
    if coupling._derived:
        factor, label = 1, wrap_label(coupling._full_label("overlap"))
    freqs, overlap = coupling.freqs, factor * coupling["overlap"]
    chance = factor * coupling["chance"]
    handles = {
        "observed": panel.plot(freqs, overlap, marker=".")[0],
        "chance": panel.plot(freqs, chance, color="0.4", linestyle="--", marker="_")[0],
    }
    if not coupling._derived:
        significant = coupling["pvalue_maxstat"] <= _ALPHA + _ROUNDING
        (dots,) = panel.plot(freqs[significant], overlap[significant], "o", color="C1")
        handles[describe_test(_ALPHA, "maxstat")] = dots
    add_legend(panel, list(handles.values()), list(handles))
    panel.set(xlabel="Frequency (Hz)", ylabel=label)
    if coupling._freqs_differ:
        panel.set(
            xlabel="Frequency of the reference (Hz)", xticks=freqs[~np.isnan(freqs)]
        )
    show_neutral(panel, coupling._neutral, overlap)
    panel.set_title(_title(coupling), fontsize="medium")
    mark_bands(panel, coupling, coupling.ch_names, "x")
    add_notes(fig, [panel], coupling)
    return finish(fig, [panel], show)


def plot_overlap_by_channel(coupling: Coupling, axes: Any, show: bool) -> Figure:
    """Draw the overlap above chance, with a row for each of the other channels."""
    names, values = coupling.ch_names[1:], coupling["corrected"]
    label, title = wrap_label(coupling._full_label("corrected")), _title(coupling)
    significant = coupling.measures["pvalue_maxstat_all"] <= _ALPHA + _ROUNDING
    if not coupling._derived:
        title += f"\noutlined: {describe_test(_ALPHA, 'maxstat')}"
    if coupling._freqs_differ:
        peaks = coupling.other_freqs[:, 0]
        names = [
            f"{name}, no peak" if np.isnan(peak) else f"{name}, {peak:g} Hz"
            for name, peak in zip(names, peaks, strict=True)
        ]
    fig, panel = make_row_panel(len(names), axes)
    neutral = coupling._neutral or 0.0
    if len(coupling.freqs) == 1:
        draw_bars(panel, names, values[:, 0], neutral, significant[:, 0])
        panel.set_xlabel(label)
    else:
        edges, scale = cell_edges(coupling.freqs), colour_scale(values, neutral)
        fig.colorbar(
            draw_rows(panel, names, edges, values, scale, significant), label=label
        )
        panel.set_xlabel("Frequency (Hz)")
        reference, *others = coupling.ch_names
        mark_rows(panel, coupling, [(reference, other) for other in others])
    panel.set_title(title, fontsize="medium")
    add_notes(fig, [panel], coupling)
    return finish(fig, [panel], show)


def plot_synchrony(coupling: Coupling, axes: Any, show: bool) -> Figure:
    """Draw each form of synchrony against frequency, in bursts and before them."""
    labels = {
        "psi": "Phase synchrony index",
        "imaginary": "Its imaginary part",
        "ppc": "Pairwise consistency",
    }
    fig, panels = make_panels(3, axes, size=(3.4, 3.2), sharey=True)
    for panel, (name, label) in zip(panels, labels.items(), strict=True):
        lines = [
            panel.plot(
                coupling.freqs, coupling[f"{name}_{period}"], marker=".", color=colour
            )[0]
            for period, colour in (("burst", "C0"), ("before", "0.4"))
        ]
        steps = [" then ".join(coupling._derived)] if coupling._derived else []
        panel.set(
            xlabel="Frequency (Hz)", ylabel=wrap_label(", ".join([label, *steps]))
        )
        mark_bands(panel, coupling, coupling.ch_names, "x")
    panels[1].set_title(_title(coupling), fontsize="medium")
    add_legend(panels[0], lines, ["in bursts", "before them"])
    add_notes(fig, panels, coupling)
    return finish(fig, panels, show)


def _title(coupling: Coupling) -> str:
    return f"{coupling._describe_sites()}, {coupling.params['length']} bursts"
