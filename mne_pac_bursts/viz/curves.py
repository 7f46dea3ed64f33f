"""Plots of profiles, coherence and waveforms."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from .._core.data.picks import label_pair
from .._core.dsp.phase import bin_centres
from .._core.results.findings import findings_in, join_notches
from .._core.results.pair_result import CurveResult
from .._core.results.result import Result
from .._core.utils.types import Array, Correction
from .figure import (
    add_legend,
    describe_test,
    finish,
    label_phase_axis,
    make_panels,
    readable_unit,
    show_neutral,
    wrap_label,
)
from .notes import add_notes, mark_bands


def plot_curves(
    result: CurveResult,
    alpha: float | None,
    correction: Correction,
    axes: Any,
    show: bool,
) -> Figure:
    """Draw each pair's curve over the central 95 % of its surrogates."""
    fig, panels = make_panels(len(result.pairs), axes, sharey=True)
    x, label = result._axes()[-1].values, result._full_label(result._measure_name(None))
    has_null = result.surrogates.shape[-1] > 0
    significant = (
        result.get_significant(alpha, correction) if has_null and alpha else None
    )
    for index, panel in enumerate(panels):
        handles: dict[str, Any] = {
            "observed": panel.plot(
                x, result.data[index], marker="." if len(x) == 1 else ""
            )[0]
        }
        if has_null:
            low, high = np.percentile(result.surrogates[index], [2.5, 97.5], axis=-1)
            handles["95 % of surrogates"] = panel.fill_between(
                x, low, high, color="0.85"
            )
        if significant is not None and alpha:
            marked = significant[index]
            (dots,) = panel.plot(x[marked], result.data[index, marked], ".", color="C1")
            handles[describe_test(alpha, correction)] = dots
        panel.set(
            title=label_pair(result.pairs[index]),
            xlabel="Frequency (Hz)",
            ylabel=wrap_label(label),
        )
        if result._circular:
            label_phase_axis(panel.xaxis)
        else:
            mark_bands(panel, result, result.pairs[index], "x")
        if result._neutral is not None:
            show_neutral(panel, result._neutral, result.data)
    add_legend(panels[-1], list(handles.values()), list(handles))
    add_notes(fig, panels, result)
    return finish(fig, panels, show)


def plot_waveforms(
    waveforms: Mapping[str, Array],
    units: Sequence[str],
    axes: Any,
    show: bool,
    source: Result | None = None,
) -> Figure:
    """Draw one average cycle for each channel; ``source`` holds the Info and findings."""
    fig, panels = make_panels(len(waveforms), axes)
    for panel, (name, waveform), si_unit in zip(
        panels, waveforms.items(), units, strict=True
    ):
        scale, unit = readable_unit(si_unit)
        phases = bin_centres(len(waveform))
        sine = (2 * np.mean(waveform * np.exp(-1j * phases)) * np.exp(1j * phases)).real
        lines = panel.plot(
            phases,
            scale * waveform,
            "-",
            phases,
            scale * (sine + waveform.mean()),
            "k:",
        )
        panel.set(title=name, ylabel=f"Mean signal ({unit})")
        label_phase_axis(panel.xaxis)
    add_legend(panels[-1], lines, ["phase-locked average", "best-fitting sine"])
    if source is not None:
        add_notes(fig, panels, source)
    return finish(fig, panels, show)


def plot_spectra(
    spectra: Mapping[str, Any],
    names: Sequence[str],
    findings: list[dict[str, Any]] | None = None,
) -> Figure:
    """Draw a panel for each channel, with a line for each spectrum that has it.

    The notches of every spectrum are marked, and so are the ``findings``.
    """
    source = Result(
        info=join_notches([spectrum.info for spectrum in spectra.values()]),
        params={},
        findings=findings_in(findings, names),
    )
    fig, panels = make_panels(len(names), None, size=(4.0, 2.8))
    for panel, name in zip(panels, names, strict=True):
        lines, lowest = {}, np.inf
        for label, spectrum in spectra.items():
            if name in spectrum.ch_names:
                shown = (spectrum.freqs > 0) & (spectrum.freqs <= 250)
                power = spectrum.get_data("all", ())[
                    spectrum.ch_names.index(name), shown
                ]
                levels = 10 * np.log10(np.where(power > 0, power, np.nan))
                (lines[label],) = panel.plot(spectrum.freqs[shown], levels, linewidth=1)
                if np.isfinite(levels).any():
                    lowest = min(
                        lowest, np.nanpercentile(levels, 25) - 15
                    )  # notches go far down
        panel.set(title=name, xlabel="Frequency (Hz)", ylabel="Power (dB)")
        panel.set_ylim(bottom=lowest if np.isfinite(lowest) else None)
        if len(lines) > 1:
            add_legend(panel, list(lines.values()), list(lines))
        mark_bands(panel, source, [name], "x")
    add_notes(fig, panels, source)
    return finish(fig, panels, False)
