"""Plots of bursts and of their coupling."""

from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure

from .._core.nulls.significance import divide
from .._core.results.result import signal_unit
from .._core.utils.types import Array, Numbers
from .figure import (
    add_legend,
    cell_edges,
    colour_limits,
    draw_map,
    finish,
    make_panels,
    readable_unit,
)

if TYPE_CHECKING:
    from ..bursts import BurstCoupling, BurstSet
    from ..bursts._traces import Trace


def plot_raster(bursts: "BurstSet", axes: Any, show: bool) -> Figure:
    """Draw a time-frequency panel for each channel."""
    fig, panels = make_panels(
        len(bursts.ch_names), axes, size=(8, 2.3), n_columns=1, sharex=True
    )
    edges = [cell_edges(np.nan_to_num(freqs)) for freqs in bursts.channel_freqs]
    if bursts.epochs is None:
        colours, label = _draw_bursts(bursts, panels, edges)
    else:
        probability = bursts.get_probability()
        for panel, values, y in zip(panels, probability, edges, strict=True):
            colours = draw_map(
                panel,
                cell_edges(bursts.times),
                y,
                values.T,
                colour_limits(probability),
                "viridis",
            )
        label = "Burst probability"
    for panel, name, y in zip(panels, bursts.ch_names, edges, strict=True):
        panel.set(
            title=name,
            ylabel="Frequency (Hz)",
            ylim=y[[0, -1]],
            xlim=bursts.times[[0, -1]],
        )
    panels[-1].set_xlabel("Time (s)")
    fig.colorbar(colours, ax=panels, label=label)
    return finish(fig, panels, show)


def _draw_bursts(
    bursts: "BurstSet", panels: list[Any], edges: list[Array]
) -> tuple[Any, str]:
    """Draw each burst as a bar, on white where the time is valid and grey elsewhere."""

    def bars(part: dict[str, Array], row: int) -> Array:
        own = part["ch_index"] == row
        x = (
            np.array([part["start"][own], part["stop"][own]]) + bursts.first_sample
        ) / bursts.info["sfreq"]
        y = edges[row][part["freq_index"][own] + [[0], [1]]]
        return np.stack([x[[0, 1, 1, 0]].T, y[[0, 0, 1, 1]].T], axis=-1)

    table = bursts.table
    heights = (
        table["peak_amplitude"]
        / bursts.thresholds[table["ch_index"], table["freq_index"]]
    )
    for row, panel in enumerate(panels):
        panel.set_facecolor("0.85")
        panel.add_collection(
            PolyCollection(list(bars(bursts.valid, row)), color="white")
        )
        marks = PolyCollection(
            list(bars(table, row)),
            array=heights[table["ch_index"] == row],
            clim=(1, heights.max(initial=1.1)),
        )
        panel.add_collection(marks)
    return marks, "Peak amplitude / threshold"


def plot_envelopes(traces: list["Trace"], axes: Any, show: bool) -> Figure:
    """Draw one envelope above another."""
    fig, panels = make_panels(
        len(traces), axes, size=(8, 1.8), n_columns=1, sharex=True
    )
    for panel, trace in zip(panels, traces, strict=True):
        scale, unit = readable_unit(trace.unit)
        (line,) = panel.plot(trace.times, scale * trace.envelope)
        level = panel.axhline(
            scale * trace.threshold, color="black", linewidth=1, linestyle="--"
        )
        shades = [
            panel.axvspan(*burst, color="C1", alpha=0.3, linewidth=0)
            for burst in trace.bursts
        ]
        panel.set(
            title=trace.title,
            ylabel=f"Amplitude ({unit})",
            ylim=(0, None),
            xlim=trace.times[[0, -1]],
        )
        if panel is panels[0]:
            handles = [line, level, *shades[:1]]
            labels = ["envelope", "threshold", "burst"][: len(handles)]
            add_legend(panel, handles, labels, loc="upper left", bbox_to_anchor=(1, 1))
    panels[-1].set_xlabel("Time (s)")
    return finish(fig, panels, show)


def plot_durations(
    bursts: "BurstSet", edges: Numbers | None, axes: Any, show: bool
) -> Figure:
    """Draw the durations of each channel, pooled over its frequencies."""
    histogram, table = bursts.get_duration_histogram(edges), bursts.to_data_frame()
    fig, (left, right) = make_panels(2, axes)
    scale, unit = readable_unit(signal_unit(bursts.info, bursts.ch_names))
    width, bars = 0.85 / len(bursts.ch_names), []
    for index, name in enumerate(bursts.ch_names):
        by_bin = histogram[histogram["ch_name"] == name].groupby(
            ["min_duration", "max_duration"]
        )
        counts, own = by_bin["n_bursts"].sum(), table[table["ch_name"] == name]
        x = np.arange(len(counts)) + 0.075 + index * width
        bars.append(
            left.bar(x, 100 * divide(counts.to_numpy(), len(own)), width, align="edge")
        )
        right.scatter(own["duration"], scale * own["mean_amplitude"], s=6, alpha=0.4)
    limits = [low for low, _ in counts.index] + [counts.index[-1][1]]
    left.set_xticks(
        np.arange(len(limits)), [f"{x:g}".replace("inf", "∞") for x in limits]
    )
    left.set(xlabel="Duration (s)", ylabel="Bursts (%)")
    right.set(xlabel="Duration (s)", ylabel=f"Mean amplitude ({unit})")
    add_legend(left, bars, bursts.ch_names)
    return finish(fig, [left, right], show)


def plot_overlap(coupling: "BurstCoupling", axes: Any, show: bool) -> Figure:
    """Draw overlap and chance against frequency."""
    fig, (panel,) = make_panels(1, axes, size=(5, 3.4))
    freqs, overlap = coupling.freqs, 100 * coupling["overlap"]
    significant = coupling["pvalue_maxstat"] <= 0.05
    handles = [
        *panel.plot(freqs, overlap, marker="."),
        *panel.plot(
            freqs, 100 * coupling["chance"], color="0.4", linestyle="--", marker="_"
        ),
        *panel.plot(freqs[significant], overlap[significant], "o", color="C1"),
    ]
    add_legend(panel, handles, ["observed", "chance", "p ≤ 0.05, maximum statistic"])
    panel.set(
        xlabel="Frequency (Hz)",
        ylabel="Overlap (% of reference burst time)",
        ylim=(0, None),
    )
    panel.set_title(_title(coupling), fontsize="medium")
    return finish(fig, [panel], show)


def plot_synchrony(coupling: "BurstCoupling", axes: Any, show: bool) -> Figure:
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
        panel.set(xlabel="Frequency (Hz)", ylabel=label)
    panels[1].set_title(_title(coupling), fontsize="medium")
    add_legend(panels[0], lines, ["in bursts", "before them"])
    return finish(fig, panels, show)


def _title(coupling: "BurstCoupling") -> str:
    return "{reference} with {others}, {length} bursts".format(**coupling._labels())
