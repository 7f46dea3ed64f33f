"""Plots of phase-amplitude coupling."""

from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.figure import Figure

from .._core.data.picks import label_pair, select_pairs
from .._core.dsp.phase import direction, histogram_direction
from .._core.nulls.significance import nanmean
from .._core.utils.checks import check_count, check_number
from .._core.utils.types import Array, Band, Correction
from .figure import (
    add_legend,
    cell_edges,
    colour_limits,
    describe_test,
    draw_map,
    finish,
    label_phase_axis,
    make_panels,
)

if TYPE_CHECKING:
    from ..pac import PACResult


def plot_comodulograms(
    pac: "PACResult",
    picks: Any,
    measure: str,
    alpha: float | None,
    correction: Correction,
    epoch: int | None,
    time: float | None,
    vlim: tuple[float | None, float | None],
    cmap: Any,
    axes: Any,
    show: bool,
) -> Figure:
    """Draw one comodulogram for each pair."""
    kept = select_pairs(pac.info, pac.pairs, picks)
    index, averaged = _choose_segment(pac, epoch, time)
    if measure == "preferred_phase":
        values = direction(nanmean(np.exp(1j * pac.preferred_phase[index]), averaged))
        limits, default_cmap, label = (
            (-np.pi, np.pi),
            "hsv",
            "Preferred phase (rad)",
        )
    else:
        values = nanmean(
            (pac.data if measure == "pac" else pac.zscore)[index], averaged
        )
        limits = colour_limits(values[kept], vlim, symmetric=measure == "zscore")
        default_cmap, label = (
            ("viridis", pac._quantity()) if measure == "pac" else ("RdBu_r", "z-score")
        )
    outlines, note = None, ""
    if averaged:
        note = "\nmean over " + " and ".join(
            name for name, axis in (("epochs", 0), ("windows", -1)) if axis in averaged
        )
    elif alpha is not None and pac.surrogates.shape[-1]:
        outlines = pac.get_significant(alpha, correction)[index]
        note = f"\noutlined: {describe_test(alpha, correction)}"

    fig, panels = make_panels(len(kept), axes)
    for panel, pair in zip(panels, kept, strict=True):
        mesh = draw_map(
            panel,
            _band_axis(
                panel.xaxis, pac.phase_freqs, pac.phase_bands, pac.params["phase_bands"]
            ),
            _band_axis(
                panel.yaxis, pac.amp_freqs, pac.amp_bands[0], pac.params["amp_bands"]
            ),
            values[pair],
            limits,
            cmap or default_cmap,
            None if outlines is None else outlines[pair],
        )
        panel.set(xlabel="Phase frequency (Hz)", ylabel="Amplitude frequency (Hz)")
        panel.set_title(label_pair(pac.pairs[pair]) + note, fontsize="medium")
    bar = fig.colorbar(mesh, ax=panels)
    if measure == "preferred_phase":
        label_phase_axis(bar.ax.yaxis)
    bar.set_label(label)
    return finish(fig, panels, show)


def _choose_segment(
    pac: "PACResult", epoch: int | None, time: float | None
) -> tuple[tuple[Any, ...], tuple[int, ...]]:
    """Return an index for the chosen epoch and window, and the axes left to average."""
    index: list[Any] = [slice(None)] * len(pac.dims)
    if epoch is not None:
        if pac.epochs is None or check_count("epoch", epoch) >= len(pac.epochs):
            n_epochs = 0 if pac.epochs is None else len(pac.epochs)
            raise ValueError(
                f"epoch={epoch}, but this result has {n_epochs} separate epochs."
            )
        index[0] = epoch
    if time is not None:
        if pac.times is None:
            raise ValueError(
                f"time={time}, but this result was computed without window=."
            )
        half = pac.params["window"] / 2
        check_number("time", time, pac.times[0] - half, pac.times[-1] + half)
        index[-1] = int(np.abs(pac.times - time).argmin())
    averaged = [0] if pac.epochs is not None and epoch is None else []
    averaged += [-1] if pac.times is not None and time is None else []
    return tuple(index), tuple(averaged)


def _band_axis(axis: Any, freqs: Array, bands: Array, explicit: Any) -> Array:
    """Return the cells' edges. Explicit bands may overlap, so they are set side by side."""
    if explicit is None and len(freqs) > 1:
        return cell_edges(freqs)
    labels = [f"{low:g}–{high:g}" for low, high in bands]
    labels = [f"{freqs[0]:g}"] if explicit is None else labels
    every = -(-len(labels) // 6)
    axis.set_ticks(np.arange(len(labels))[::every], labels[::every])
    return np.arange(len(labels) + 1) - 0.5


def plot_histograms(
    pac: "PACResult",
    phase_freq: float | None,
    amp_freq: float | None,
    picks: Any,
    axes: Any,
    show: bool,
) -> Figure:
    """Draw the amplitude by phase in one cell of each pair."""
    kept = select_pairs(pac.info, pac.pairs, picks)
    cells = [pac._find_cell(phase_freq, amp_freq, pair) for pair in kept]
    histograms = nanmean(
        pac.histogram,
        tuple(axis for axis, dim in enumerate(pac.dims) if dim in ("epoch", "time")),
    )
    fig, panels = make_panels(len(kept), axes, sharey=True)
    for panel, pair, (row, column) in zip(panels, kept, cells, strict=True):
        heights = histograms[pair, row, column]
        width = 2 * np.pi / len(heights)
        panel.bar(
            pac.phases, 100 * (heights / heights.mean() - 1), width, edgecolor="white"
        )
        line = panel.axvline(
            float(histogram_direction(heights)), color="C1", linestyle="--"
        )
        add_legend(panel, [line], ["preferred phase"])
        panel.set(xlim=(-np.pi, np.pi), ylabel="Amplitude (% change from its mean)")
        label_phase_axis(panel.xaxis)
        bands = "phase {:g}–{:g} Hz, amplitude {:g}–{:g} Hz".format(
            *pac.phase_bands[row], *pac.amp_bands[row, column]
        )
        panel.set_title(f"{label_pair(pac.pairs[pair])}\n{bands}", fontsize="medium")
    return finish(fig, panels, show)


def plot_time_course(
    pac: "PACResult",
    phase_band: Band | None,
    amp_band: Band | None,
    picks: Any,
    axes: Any,
    show: bool,
) -> Figure:
    """Draw a region's mean coupling by window, or by epoch if there are no windows."""
    kept = select_pairs(pac.info, pac.pairs, picks)
    means = pac.summarize(phase_band, amp_band)["pac_mean"].to_numpy()
    if pac.times is None:
        x, label = pac.epochs, "Epoch"
        courses = means.reshape(-1, len(pac.pairs)).T
    else:
        x, label = pac.times, "Time of the window's centre (s)"
        courses = nanmean(means.reshape(-1, len(pac.pairs), len(pac.times)), 0)
    fig, (panel,) = make_panels(1, axes, size=(6.5, 3.0))
    lines = panel.plot(np.asarray(x), courses[kept].T, marker=".")
    add_legend(panel, lines, [label_pair(pac.pairs[pair]) for pair in kept])
    panel.set(xlabel=label, ylabel=pac._quantity(), ylim=(0, None))
    return finish(fig, [panel], show)
