"""Which cells of a grid are neighbours."""

import re
from collections.abc import Sequence
from typing import Any

import mne
import numpy as np
import scipy

from .._core.data.picks import subset_info
from .._core.nulls.significance import label_clusters
from .._core.utils.checks import check_option, quote
from .._core.utils.messages import logger
from .._core.utils.types import Array
from ._grids import Grid
from ._on_grid import CHANNEL_AXES, CIRCULAR, is_named

#: The channel types for which MNE can find neighbours.
_SCALP_TYPES = ("eeg", "mag", "grad")
_FEWEST_TO_TRIANGULATE = 3


def channel_axis_of(grid: Grid) -> int:
    """Return the position of the axis of channels; in a bare array it is the first."""
    return next((i for i, name in enumerate(grid.coords) if name in CHANNEL_AXES), 0)


def find_neighbours(grid: Grid, adjacency: Any) -> Array | None:
    """Return which positions of the axis of channels touch, or None if none do."""
    if adjacency is None or adjacency is False:
        return None
    if isinstance(adjacency, str):
        check_option("adjacency", adjacency, ("auto",))
        if grid.info is None or len(grid.channels or ()) < 2:
            return None
        return _between_entries(grid, _from_layouts(grid.info), grid.info.ch_names)
    if (
        isinstance(adjacency, tuple)
        and len(adjacency) == 2
        and np.ndim(adjacency[0]) == 2
    ):
        matrix, names = adjacency
        return _between_entries(grid, _as_matrix(matrix, len(names)), names)
    size = grid.values.shape[1 + channel_axis_of(grid)]
    return _as_matrix(adjacency, size)


def _as_matrix(adjacency: Any, size: int) -> Array:
    if np.shape(adjacency) != (size, size):
        raise ValueError(
            f"adjacency must have a row and a column for each of the {size} channels, "
            f"but has the shape {np.shape(adjacency)}. Pass both outputs of "
            "mne.channels.find_ch_adjacency to match channels by name. Frequencies and "
            "times are joined for you."
        )
    matrix = adjacency.toarray() if scipy.sparse.issparse(adjacency) else adjacency
    linked = np.asarray(matrix) != 0
    return linked | linked.T | np.eye(size, dtype=bool)


def _plain(name: str) -> str:
    """MNE's templates have 'MEG0113' for 'MEG 0113', and 'MLC11' for 'MLC11-2908'."""
    return re.sub(r" |-\d{3,4}$", "", name)


def _from_layouts(info: mne.Info) -> Array:
    """Ask MNE for the neighbours within each type of scalp sensor."""
    linked = np.eye(len(info.ch_names), dtype=bool)
    kinds = np.array(info.get_channel_types())
    positions = np.array([ch["loc"][:3] for ch in info["chs"]])
    placed = np.isfinite(positions).all(axis=1) & positions.any(axis=1)
    for kind in _SCALP_TYPES:
        if len(lost := np.flatnonzero((kinds == kind) & ~placed)):
            logger.info(
                f"Clusters do not spread to {quote(info.ch_names[i] for i in lost)}, "
                "which have no position. Use set_montage(), or pass adjacency."
            )
        names = [info.ch_names[i] for i in np.flatnonzero((kinds == kind) & placed)]
        if len(names) < _FEWEST_TO_TRIANGULATE:
            continue
        try:
            with mne.use_log_level("error"):
                matrix, found = mne.channels.find_ch_adjacency(
                    subset_info(info, names), kind
                )
        except (ValueError, RuntimeError) as error:  # positions on a line, or on a spot
            logger.info(
                f"Clusters do not spread between the {kind} channels, for which MNE "
                f"finds no neighbours ({str(error).splitlines()[0]}). Pass adjacency."
            )
            continue
        theirs = {_plain(name): index for index, name in enumerate(found)}
        names = [name for name in names if _plain(name) in theirs]
        ours = [info.ch_names.index(name) for name in names]
        rows = [theirs[_plain(name)] for name in names]
        linked[np.ix_(ours, ours)] = _as_matrix(matrix, len(found))[np.ix_(rows, rows)]
    return linked


def _between_entries(grid: Grid, linked: Array, names: Sequence[str]) -> Array | None:
    """Two pairs touch if, at each end, their channels are the same or neighbours."""
    if grid.channels is None:
        raise ValueError(
            "adjacency names channels, but these results share no channel names. Pass "
            "the matrix alone, or coords with 'ch_name'."
        )
    rows = {name: index for index, name in enumerate(names)}
    touching = np.ones((len(grid.channels),) * 2, bool)
    for end in zip(*grid.channels, strict=True):
        if len(set(end)) == 1:  # one seed for all pairs, which need not be on the scalp
            continue
        if missing := [name for name in end if name not in rows]:
            raise ValueError(
                f"adjacency lacks the channels {quote(missing)}. Add them, or drop them "
                "from the results."
            )
        index = [rows[name] for name in end]
        touching &= linked[np.ix_(index, index)]
    return touching if touching.sum() > len(touching) else None


def cell_adjacency(grid: Grid, neighbours: Array | None, valid: Array) -> Any:
    """Return the sparse adjacency of the valid cells, in the order of the flat grid."""
    links = []
    for position, (name, values) in enumerate(grid.coords.items()):
        size = len(values)
        link = scipy.sparse.eye(size, format="lil")
        if neighbours is not None and position == channel_axis_of(grid):
            link = scipy.sparse.lil_matrix(neighbours.astype(float))
        elif not is_named(values):
            first = np.arange(size if name in CIRCULAR else size - 1)
            link[first, (first + 1) % size] = link[(first + 1) % size, first] = 1
        links.append(link.tocoo())
    kept = np.flatnonzero(valid)
    return mne.stats.combine_adjacency(*links).tocsr()[kept][:, kept].tocoo()


def label_arrangements(grid: Grid, neighbours: Array | None, mask: Array) -> Array:
    """Number the clusters from 1, in a mask that has arrangements on a further first axis."""
    channel_axis = None if neighbours is None else channel_axis_of(grid)
    ordered = [
        position + 1
        for position, values in enumerate(grid.coords.values())
        if not is_named(values) and position != channel_axis
    ]
    labels = label_clusters(mask, ordered, list(grid.coords)[-1] in CIRCULAR)
    if neighbours is None or channel_axis is None:
        return labels
    # Clusters of neighbouring channels merge wherever they hold the same cell.
    by_channel = np.moveaxis(labels, channel_axis + 1, 0).reshape(len(neighbours), -1)
    meetings = [np.empty((2, 0), int)]
    for pair in np.argwhere(np.triu(neighbours, 1)):
        both = by_channel[pair]
        meetings.append(both[:, both.all(axis=0)])
    edges = np.hstack(meetings)
    graph = scipy.sparse.coo_matrix(
        (np.ones(edges.shape[1]), tuple(edges)), shape=(labels.max() + 1,) * 2
    )
    # Label 0 meets nothing, and stays the first component.
    return scipy.sparse.csgraph.connected_components(graph, directed=False)[1][labels]
