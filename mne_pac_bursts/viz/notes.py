"""What every figure says about its result: the comment, artefacts and notches."""

import textwrap
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.lines import Line2D
from matplotlib.patches import Polygon

from .._core.data.history import read_history
from .._core.results.findings import describe_findings
from .._core.results.result import Result
from .._core.utils.types import Array

#: Colour and hatching.
_ARTIFACT_STYLE, _NOTCH_STYLE = ("crimson", "//"), ("0.45", "\\\\")
_MOST_NOTCHES_NAMED = 4
_LETTERS_PER_INCH = 14


def add_notes(fig: Figure, panels: Sequence[Axes], result: Result) -> None:
    """Write the comment above the panels, and the artefacts and notches below them."""
    lines = []
    if result.findings:
        lines.append(f"Artefacts (red): {describe_findings(result.findings)}")
    if len(notched := _notched(result)):
        lines.append(f"Notched (grey): {_describe_notches(notched)}")
    if not any(panel.findobj(_is_mark) for panel in panels):
        lines = [
            line.replace(" (red)", "", 1).replace(" (grey)", "", 1) for line in lines
        ]
    colour = _ARTIFACT_STYLE[0] if result.findings else "0.3"
    style: dict[str, Any] = {"fontsize": "small", "color": colour, "parse_math": False}
    if _fills_figure(fig, panels):
        if result.comment is not None:
            fig.suptitle(str(result.comment), parse_math=False)
        if lines:
            fig.supxlabel(_wrap(lines, fig.bbox.width / fig.dpi), **style)
    elif lines:  # the rest of the figure is the user's, who also titles it
        panel = panels[-1]
        panel.annotate(
            _wrap(lines, panel.bbox.width / fig.dpi),
            (0.5, 0),
            (0, -3),
            xycoords=(panel.transAxes, panel.xaxis.label if panel.axison else panel),
            textcoords="offset points",
            ha="center",
            va="top",
            annotation_clip=False,
            **style,
        )


def mark_bands(
    panel: Axes,
    result: Result,
    ch_names: Collection[str],
    along: str,
    cells: Array | None = None,
) -> None:
    """Hatch the notches, and the frequencies that artefacts spoil in these channels.

    Call it after drawing. ``along`` is the frequency axis, "x" or "y". If that axis has
    bands side by side at 0, 1, 2 and so on, ``cells`` holds their edges in Hz.
    """
    _hatch(panel, _notched(result), along, cells, _NOTCH_STYLE)
    _hatch(panel, _spoiled(result, ch_names), along, cells, _ARTIFACT_STYLE)


def mark_rows(
    panel: Axes,
    result: Result,
    rows: Sequence[Collection[str]],
    cells: Array | None = None,
) -> None:
    """Do as ``mark_bands`` along x, in a panel whose rows each have their own channels."""
    _hatch(panel, _notched(result), "x", cells, _NOTCH_STYLE)
    for row, ch_names in enumerate(rows):
        extent = 1 - (row + 1) / len(rows), 1 - row / len(rows)
        _hatch(panel, _spoiled(result, ch_names), "x", cells, _ARTIFACT_STYLE, extent)


def _hatch(
    panel: Axes,
    bands: Any,
    along: str,
    cells: Array | None,
    style: tuple[str, str],
    extent: tuple[float, float] = (0, 1),
) -> None:
    """Hatch bands over this share of the panel, and underline them on the axis."""
    first, last = sorted(panel.get_xlim() if along == "x" else panel.get_ylim())
    # Frequencies are in data coordinates, and the other direction runs from 0 to 1.
    transform = getattr(panel, f"get_{along}axis_transform")()
    (colour, hatch), order = style, 1 if along == "x" else -1
    for low, high in _merge(bands if cells is None else _cells_met(bands, cells)):
        if high < first or low > last:
            continue
        ends = np.clip([low, high], first, last)
        corners = np.column_stack([ends[[0, 1, 1, 0]], np.repeat(extent, 2)])[
            :, ::order
        ]
        shade = Polygon(
            corners, fill=False, color=colour, hatch=hatch, alpha=0.45, lw=0.6
        )
        line = Line2D(
            *[ends, [0, 0]][::order], color=colour, lw=4, solid_capstyle="butt"
        )
        line.set(clip_on=False, in_layout=False, zorder=4, gid="spoiled band")
        for artist in (shade, line):  # add_artist leaves the limits of the axes alone
            artist.set_transform(transform)
            panel.add_artist(artist)


def _spoiled(result: Result, ch_names: Collection[str]) -> list[Array]:
    return [
        band
        for finding in result.findings or []
        if finding["ch_name"] in ch_names and finding.get("bands") is not None
        for band in np.reshape(finding["bands"], (-1, 2))
    ]


def _is_mark(artist: Any) -> bool:
    return bool(artist.get_gid() == "spoiled band")


def _notched(result: Result) -> Array:
    return _merge([] if result.info is None else read_history(result.info)["notched"])


def _merge(bands: Any) -> Array:
    """Sort ranges, and join those that meet."""
    merged: list[list[float]] = []
    for low, high in sorted(np.reshape(bands, (-1, 2)).tolist()):
        if merged and low <= merged[-1][1]:
            merged[-1][1] = max(merged[-1][1], high)
        else:
            merged.append([low, high])
    return np.reshape(merged, (-1, 2))


def _cells_met(bands: Any, cells: Array) -> Array:
    """Return the extent on the axis of each cell that any of the bands reaches into."""
    low, high = np.reshape(bands, (-1, 2)).T[..., None]
    met = ((low <= cells[:, 1]) & (high >= cells[:, 0])).any(axis=0)
    return np.flatnonzero(met)[:, None] + [-0.5, 0.5]


def _describe_notches(notched: Array) -> str:
    named = [f"{low:.4g}–{high:.4g}" for low, high in notched[:_MOST_NOTCHES_NAMED]]
    n_more = len(notched) - len(named)
    return f"{', '.join(named)} Hz" + (f" and {n_more} more" if n_more else "")


def _fills_figure(fig: Figure, panels: Sequence[Axes]) -> bool:
    """Tell whether the panels have a figure to themselves that makes room for notes."""
    if not isinstance(fig, Figure) or fig.get_suptitle() or fig.get_supxlabel():
        return False
    others = [own for own in fig.axes if own not in panels]
    return isinstance(fig.get_layout_engine(), ConstrainedLayoutEngine) and all(
        own.get_label() == "<colorbar>" for own in others
    )


def _wrap(lines: Sequence[str], inches: float) -> str:
    width = max(int(inches * _LETTERS_PER_INCH), 20)
    return "\n".join(
        textwrap.fill(line, width, break_on_hyphens=False) for line in lines
    )
