"""Spike times from NumPy and MATLAB files."""

import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import scipy

from .._core.utils.checks import quote, suggest
from .._core.utils.quality import is_about_quality
from .._core.utils.types import Array
from ._layout import Layout
from ._names import split_unit, to_key, to_time_unit
from ._numbers import CellNumber
from ._rows import Row
from ._spike_groups import ONLY_UNIT, Clock, Units
from ._spike_layout import has_role
from ._spike_table import Columns, SpikeTable

# Wave_clus saves the unit and the time in ms of each spike under this name.
_WAVE_CLUS = "cluster_class"
_RATE = re.compile(
    r"(spike)?(fs|sr|srate|sfreq|fsample|sampl(e|ing)(rate|freq(uency)?))"
)


def load_npy(path: Path) -> Array:
    """Load an array without running anything that the file holds."""
    try:
        with path.open("rb") as file:
            return np.lib.format.read_array(file, allow_pickle=False)
    except (ValueError, EOFError, OSError) as error:
        raise ValueError(
            f"{path} is not a plain numeric .npy file ({error})."
        ) from None


def read_npy(clock: Clock, chosen: Columns) -> Units:
    """Read a vector, a matrix with a row for each spike, or an array with named fields."""
    array = load_npy(clock.path)
    if array.dtype.names and array.ndim == 1:
        fields = {name: array[name] for name in array.dtype.names}
        return _read_columns(list(fields), list(fields.values()), clock, chosen)
    return _read_array(array, None, clock, chosen)


def read_mat(clock: Clock, chosen: Columns, variable: str | None) -> Units:
    """Read a variable, with the vectors beside it that give each spike's unit or trial."""
    name, array, labels = _load_mat(clock.path, variable, chosen)
    stated = "ms" if name == _WAVE_CLUS else to_time_unit(split_unit(name)[1] or "")
    for key in filter(_names_time_unit, labels):
        stated = stated or _read_time_unit(labels[key])
    for key in [key for key in labels if _RATE.fullmatch(to_key(key))]:
        if (rate := labels.pop(key)).size == 1 and _is_vector(rate):
            clock = replace(clock, rate_in_file=f"{key} = {rate.item():g}")
    labels = {
        key: values.ravel()
        for key, values in labels.items()
        if _is_vector(values) and values.size == array.size > 1
    }
    if labels and _is_vector(array):
        header = [f"time ({stated})" if stated else "time", *labels]
        return _read_columns(header, [array.ravel(), *labels.values()], clock, chosen)
    if name == _WAVE_CLUS and array.shape[1:] == (2,):
        return _read_columns(["unit", "time (ms)"], list(array.T), clock, chosen)
    return _read_array(array, stated, clock, chosen)


def _names_time_unit(name: str) -> bool:
    return bool(re.fullmatch(r"(spike)?(times?|t)?units?", to_key(name)))


def _read_time_unit(text: Array) -> str | None:
    """Return the unit that a variable spells out, as in time_unit = 'ms'."""
    if text.dtype.kind != "U":
        return None
    parts = text.ravel().tolist()
    # Version 7.3 stores the code of each letter.
    word = "".join(chr(int(p)) if p.isdecimal() and len(p) < 4 else p for p in parts)
    return to_time_unit(word)


def _is_vector(values: Array) -> bool:
    longest = max(values.shape, default=1)
    return values.dtype.kind in "iuf" and values.size in (0, longest)


def _read_array(
    array: Array, stated: str | None, clock: Clock, chosen: Columns
) -> Units:
    """Interpret a vector, a table of units and times, or a cell array."""

    def seconds(values: Any) -> Array:
        values = np.asarray(values)
        if not _is_vector(values):
            kind = "a struct" if values.dtype.names else values.dtype
            raise ValueError(
                f"{clock.path} holds {kind} of shape {values.shape}, where a vector of "
                "spike times should be. Save one vector for each unit."
            )
        return clock.to_seconds(values.astype(float).ravel(), stated)

    is_table = array.dtype.kind in "iuf" and array.ndim == 2 and not _is_vector(array)
    if is_table and (array.shape[1] == 2 or chosen.time is not None):
        clock = replace(clock, time_unit=clock.time_unit or stated)
        return _read_columns([], list(array.T), clock, chosen)
    if any(own is not None and own is not False for own in (chosen.unit, chosen.trial)):
        raise ValueError(
            f"{clock.path} has no columns of units or trials: its times have the shape "
            f"{array.shape}. Leave out unit_column and trial_column, or add time_column."
        )
    if array.dtype != object or array.ndim not in (1, 2):
        return {ONLY_UNIT: seconds(array)}
    if array.size == max(array.shape):
        return {str(index): seconds(cell) for index, cell in enumerate(array.ravel())}
    return {str(index): list(map(seconds, own)) for index, own in enumerate(array.T)}


def _read_columns(
    header: list[str], columns: list[Array], clock: Clock, chosen: Columns
) -> Units:
    """Read arrays by the rules for a table in a text file."""

    def text(value: Any) -> str:
        if isinstance(value, int | float):
            return "" if value != value else CellNumber(repr(value))
        return (
            value.decode(errors="replace") if isinstance(value, bytes) else str(value)
        )

    rows = zip(*(map(text, column.tolist()) for column in columns), strict=True)
    body = [Row(line, list(fields)) for line, fields in enumerate(rows, 1)]
    layout = Layout([], header, [split_unit(name)[1] for name in header], body, "")
    return SpikeTable(clock.path, layout, ".", clock).get_units(chosen)


def _load_mat(
    path: Path, variable: str | None, chosen: Columns
) -> tuple[str, Array, dict[str, Array]]:
    """Return the name and the value of the variable, and those that may describe it."""
    import h5py

    def is_label(name: str) -> bool:
        if (
            is_about_quality(name)
            or _RATE.fullmatch(to_key(name))
            or _names_time_unit(name)
        ):
            return True
        return name in (chosen.unit, chosen.electrode, chosen.trial) or any(
            has_role(name, role) for role in ("unit", "electrode", "trial")
        )

    def load(content: Mapping[str, Any], unpack: Any) -> Any:
        names = [name for name in content if not name.startswith(("__", "#"))]
        name = _choose_variable(path, variable, names)
        others = [other for other in names if other != name and is_label(other)]
        return name, unpack(content[name]), {o: unpack(content[o]) for o in others}

    def unpack_hdf5(node: Any) -> Array:
        if not isinstance(node, h5py.Dataset):
            return np.zeros(1, [("struct", float)])
        if node.attrs.get("MATLAB_empty"):
            return np.array([])
        values = np.asarray(node[()]).T  # MATLAB stores by column
        if node.attrs.get("MATLAB_class") in (b"char", b"logical", "char", "logical"):
            return values.astype(str)  # stored as numbers, but no times
        if values.dtype == object:
            for index in np.ndindex(values.shape):
                values[index] = unpack_hdf5(node.file[values[index]])
        return values

    try:
        if h5py.is_hdf5(path):
            with h5py.File(path) as content:
                return load(content, unpack_hdf5)
        return load(scipy.io.loadmat(path), np.asarray)
    except KeyError as error:
        raise ValueError(error.args[0]) from None
    except (OSError, ValueError, IndexError, scipy.io.matlab.MatReadError) as error:
        raise ValueError(
            f"{path} is damaged, or not a MATLAB file ({error})."
        ) from None


def _choose_variable(path: Path, variable: str | None, names: list[str]) -> str:
    if variable is not None:
        if variable not in names:
            raise KeyError(
                f"{path} has no variable {variable!r}. {suggest(variable, names)}"
            )
        return variable
    with_spike = [name for name in names if "spike" in name.lower()]
    for likely in (
        names,
        [name for name in names if name == _WAVE_CLUS],  # its 'spikes' are waveforms
        [name for name in with_spike if not has_role(name, "unit")],
    ):
        if len(likely) == 1:
            return likely[0]
    raise KeyError(
        f"{path} has the variables {quote(names)}. Choose one with variable=."
    )
