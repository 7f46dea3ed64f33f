"""Puts several recordings' results on one grid, or says how they differ."""

import dataclasses
from collections.abc import Mapping, Sequence
from typing import Any

import mne
import numpy as np

from .._core.data.history import read_history, write_history
from .._core.data.picks import subset_info
from .._core.nulls.significance import nanmean
from .._core.results.findings import join_findings
from .._core.utils.checks import check_option, quote
from .._core.utils.messages import logger, warn
from .._core.utils.types import Array
from ._grids import Grid, as_grid, is_spectrum
from ._on_grid import CHANNEL_AXES, is_named


def as_list(name: str, results: Any) -> list[Any]:
    """Return the results of the recordings as a list."""
    if not isinstance(results, Sequence | np.ndarray):
        raise TypeError(
            f"{name} must be a list with a result for each recording, got "
            f"{type(results).__name__}."
        )
    return list(results)


def stack(
    results: Sequence[Any],
    measure: str | None,
    coords: Mapping[str, Any] | None,
    channels: str = "same",
    against_zero: bool = False,
) -> Grid:
    """Return one grid whose values have the recordings on their first axis."""
    check_option("channels", channels, ("same", "shared"))
    kinds = {"Spectrum" if is_spectrum(r) else type(r).__name__ for r in results}
    if len(kinds) != 1:
        raise TypeError(
            f"The results must be of one kind, but there are {sorted(kinds) or 'none'}."
        )
    grids = [as_grid(result, measure, coords, against_zero) for result in results]
    _check_alike(grids)
    for name, values in grids[0].coords.items():
        if is_named(values):
            grids = _align_names(grids, name, channels == "shared" and name != "unit")
    first = grids[0]
    shared, known_channels = dict(first.coords), first.channels
    for name, values in first.coords.items():
        if is_named(values) and any((g.coords[name] != values).any() for g in grids):
            shared[name] = np.array([""])  # one each, under different names
        if name in CHANNEL_AXES and not shared[name][0]:
            known_channels = None
    if first.events is not None:
        shared["time"] = np.mean([grid.coords["time"] for grid in grids], axis=0)
    nulls = [grid.surrogates for grid in grids if grid.surrogates is not None]
    fewest = min((null.shape[-1] for null in nulls), default=0)
    with_nulls = fewest and measure is not None
    seconds = [grid.duration for grid in grids if grid.duration is not None]
    _warn_of_bad_channels(grids)
    return dataclasses.replace(
        first,
        values=np.array([grid.values for grid in grids]),
        coords={name: np.array(values) for name, values in shared.items()},
        surrogates=np.array([n[..., :fewest] for n in nulls]) if with_nulls else None,
        channels=known_channels,
        duration=np.array(seconds) if len(seconds) == len(grids) else None,
        info=_common_info(grids) if known_channels else None,
        findings=join_findings([grid.findings for grid in grids]),
    )


def _check_alike(grids: list[Grid]) -> None:
    first = grids[0]
    expected = first.label, first.events, list(first.coords)
    for index, grid in enumerate(grids):
        if (grid.label, grid.events, list(grid.coords)) != expected:
            raise ValueError(
                f"Result {index} has {grid.label} by {list(grid.coords)}, but the "
                f"first has {first.label} by {list(first.coords)}, or other events. "
                "Compute all with the same settings."
            )
        for name, values in grid.coords.items():
            if is_named(values):
                continue
            may_differ = name == "time" and first.events is not None
            if values.shape != first.coords[name].shape or not (
                may_differ or np.allclose(values, first.coords[name], equal_nan=True)
            ):
                raise _mismatch(grids, index, name, "Compute all on the same grid.")


def _mismatch(grids: list[Grid], index: int, name: str, fix: str) -> ValueError:
    shown = [np.array2string(grids[i].coords[name], threshold=8) for i in (index, 0)]
    return ValueError(
        f"The grids differ in {name}: result {index} has {shown[0]}, but the first has "
        f"{shown[1]}. {fix}"
    )


def _align_names(grids: list[Grid], axis: str, keep_shared: bool) -> list[Grid]:
    """Put an axis of names in the first result's order."""
    names = [grid.coords[axis].tolist() for grid in grids]
    # A single channel may have another name in each patient.
    if all(own == names[0] for own in names) or (
        not keep_shared and all(len(own) == 1 for own in names)
    ):
        return grids
    kept = [name for name in names[0] if all(name in own for own in names)]
    for index, own in enumerate(names):
        if not keep_shared and sorted(own) != sorted(names[0]):
            fix = "Use pick() to keep the same ones, or one each"
            more = "." if axis == "unit" else "; or pass channels='shared'."
            raise _mismatch(grids, index, axis, fix + more)
    if not kept:
        raise ValueError(
            f"No {axis} is in every result. Use pick() to keep one in each, and leave "
            "channels='shared' out."
        )
    if lost := sorted({name for own in names for name in own} - set(kept)):
        logger.info(f"Not in every result, and left out: {quote(lost, 100)}.")
    return [
        _take(grid, axis, [own.index(name) for name in kept])
        for grid, own in zip(grids, names, strict=True)
    ]


def _take(grid: Grid, axis: str, index: list[int]) -> Grid:
    position, null = list(grid.coords).index(axis), grid.surrogates
    channels, findings = grid.channels, grid.findings
    if channels and axis in CHANNEL_AXES:
        lost = _names(grid)
        channels = [channels[at] for at in index]
        lost = [name for name in lost if not any(name in own for own in channels)]
        findings = findings and [f for f in findings if f["ch_name"] not in lost]
    return dataclasses.replace(
        grid,
        values=grid.values.take(index, position),
        coords=grid.coords | {axis: grid.coords[axis][index]},
        surrogates=None if null is None else null.take(index, position),
        duration=None if grid.duration is None else grid.duration[index],
        channels=channels,
        findings=findings,
    )


def _names(grid: Grid) -> list[str]:
    return list(dict.fromkeys(name for own in grid.channels or () for name in own))


def _warn_of_bad_channels(grids: list[Grid]) -> None:
    """MNE's spectra keep their bad channels, which would pass into the group unseen."""
    bads = {
        index: found
        for index, grid in enumerate(grids)
        if grid.info is not None
        and (found := [name for name in _names(grid) if name in grid.info["bads"]])
    }
    if bads:
        warn(
            f"Channels that are marked bad take part (by result: {bads}). Drop them, "
            "and pass channels='shared'."
        )


def _common_info(grids: list[Grid]) -> mne.Info:
    """Return the channels at their mean positions, with no one's personal details."""
    names = _names(grids[0])
    infos = [grid.info for grid in grids if grid.info is not None]
    if len(infos) < len(grids) or not all(set(names) <= set(i.ch_names) for i in infos):
        return mne.create_info(names, 1.0)
    info = subset_info(infos[0], names)
    mne.io.anonymize_info(info, verbose="error")
    info.set_meas_date(None)
    info["subject_info"], info["bads"], info["description"] = None, [], None
    channels = [dict(zip(own.ch_names, own["chs"], strict=True)) for own in infos]
    for ch in info["chs"]:
        positions: Array = np.array(
            [
                own[ch["ch_name"]]["loc"][:3]
                for own in channels
                if own[ch["ch_name"]]["coord_frame"] == ch["coord_frame"]
            ]
        )
        if (known := positions.any(axis=1)).any():  # zeros stand for no position
            ch["loc"][:3] = nanmean(positions[known], 0)
    notched = {tuple(band) for own in infos for band in read_history(own)["notched"]}
    if notched:
        write_history(
            info, read_history(info) | {"notched": sorted(map(list, notched))}
        )
    return info
