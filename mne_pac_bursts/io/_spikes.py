"""``read_spikes``: spike times from the files that sorters and people write."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any, Literal

import numpy as np
import scipy

from .._core.utils.checks import check_option, check_positive, quote, suggest
from .._core.utils.text import read_text, split_rows
from .._core.utils.types import Array, PathLike
from ._spike_table import ONLY_UNIT, read_table

_PER_SECOND = {"s": 1.0, "ms": 1e3, "us": 1e6}


def read_spikes(
    fname: PathLike,
    *,
    time_unit: Literal["s", "ms", "us", "samples"] | None = None,
    sfreq: float | None = None,
    time_column: str | int | None = None,
    unit_column: str | int | None = None,
    variable: str | None = None,
    decimal: Literal[".", ","] | None = None,
    encoding: str | None = None,
) -> dict[str, Any]:
    """Read spike times.

    Parameters
    ----------
    fname : path-like
        A text file (CSV, TSV or other), ``.npy``, ``.mat``, or a Phy or Kilosort folder.
        Text may have a title, a header, a column of units, or a column for each unit.
        Clusters that Phy labels as noise are left out.
    time_unit : "s" | "ms" | "us" | "samples" | None
        By default what the header says, as in ``time (ms)``; samples for Phy; else seconds.
    sfreq : float | None
        The rate in Hz at which samples are counted, from 0. Phy's ``params.py`` has it.
    time_column, unit_column : str | int | None
        The columns by name or position, where the header does not make them clear.
    variable : str | None
        The variable of a ``.mat`` file: a vector, a cell array with a vector for each
        unit, or a cell array of trials by units. It is needed unless there is only one,
        or only one with "spike" in its name.
    decimal : "." | "," | None
        The decimal mark of a text file, where it cannot be told.
    encoding : str | None
        The encoding of a text file that is neither UTF-8 nor UTF-16.

    Returns
    -------
    spikes : dict
        By the unit's name, its sorted times in seconds; or a list of those by trial.
    """
    path = Path(fname).expanduser()
    check_option("time_unit", time_unit, (None, *_PER_SECOND, "samples"))
    check_option("decimal", decimal, (None, ".", ","))
    if not path.exists():
        raise FileNotFoundError(f"There is no file or folder {path}.")
    units: dict[str, Any]
    stated = None
    if path.is_dir():
        (units, rate), stated = _read_phy(path), "samples"
        sfreq = sfreq or rate
    elif path.suffix.lower() == ".npy":
        units = _from_array(path, _load_npy(path))
    elif path.suffix.lower() == ".mat":
        units = _from_array(path, _load_mat(path, variable))
    else:
        try:
            units, stated = read_table(
                path, time_column, unit_column, decimal, encoding
            )
        except IndexError:
            raise ValueError(
                f"{path} has too few columns for time_column={time_column} and "
                f"unit_column={unit_column}."
            ) from None
    kind = time_unit or stated or "s"
    if kind == "samples" and sfreq is None:
        raise ValueError(f"The times in {path} are samples. Pass their rate as sfreq=.")
    per_second = (
        check_positive("sfreq", sfreq) if kind == "samples" else _PER_SECOND[kind]
    )

    def seconds(times: Any) -> Any:
        if isinstance(times, list):
            return [seconds(trial) for trial in times]
        return np.sort(times[~np.isnan(times)]) / per_second

    return {name: seconds(times) for name, times in units.items()}


def _load_npy(path: Path) -> Array:
    try:
        return np.load(path, allow_pickle=False)
    except (ValueError, EOFError, OSError) as error:
        raise ValueError(
            f"{path} is not a plain numeric .npy file ({error})."
        ) from None


def _from_array(path: Path, array: Array) -> dict[str, Any]:
    """Interpret a vector, a table of unit and time, or a cell array."""

    def vector(values: Any) -> Array:
        values = np.asarray(values)
        if values.dtype.kind not in "iuf" or values.size not in (
            0,
            max(values.shape, default=1),
        ):
            raise ValueError(
                f"{path} holds {values.dtype} of shape {values.shape}, where a vector "
                "of spike times should be. Save one vector for each unit."
            )
        return values.astype(float).ravel()

    if array.dtype == object:
        if array.size == max(array.shape):
            return {
                str(index): vector(cell) for index, cell in enumerate(array.ravel())
            }
        return {
            str(index): [vector(cell) for cell in cells]
            for index, cells in enumerate(array.T)
        }
    if (
        array.dtype.kind == "f"
        and array.ndim == 2
        and array.shape[1] == 2
        and len(array) > 1
    ):
        whole = (array % 1 == 0).all(axis=0)
        if whole.sum() == 1:
            labels, times = array[:, whole].ravel(), array[:, ~whole].ravel()
            return {
                f"{label:.0f}": times[labels == label] for label in np.unique(labels)
            }
    return {ONLY_UNIT: vector(array)}


def _load_mat(path: Path, variable: str | None) -> Array:
    import h5py

    def choose(keys: Any) -> str:
        names = [name for name in keys if not name.startswith(("__", "#"))]
        likely = (
            names
            if len(names) == 1
            else [name for name in names if "spike" in name.lower()]
        )
        if variable is None and len(likely) != 1:
            raise KeyError(
                f"{path} has the variables {quote(names)}. Choose one with variable=."
            )
        if variable is not None and variable not in names:
            raise KeyError(
                f"{path} has no variable {variable!r}. {suggest(variable, names)}"
            )
        return variable or likely[0]

    def unpack(node: Any) -> Array:
        if not isinstance(node, h5py.Dataset):
            raise KeyError(
                f"The variable in {path} is a struct. Save a vector or a cell array."
            )
        if node.attrs.get("MATLAB_empty"):
            return np.array([])
        values = node[()].T  # MATLAB stores by column
        if values.dtype == object:
            for index in np.ndindex(values.shape):
                values[index] = unpack(node.file[values[index]])
        return values

    try:
        if h5py.is_hdf5(path):
            with h5py.File(path) as content:
                return unpack(content[choose(content)])
        content = scipy.io.loadmat(path)
        return np.asarray(content[choose(content)])
    except KeyError as error:
        raise ValueError(error.args[0]) from None
    except (OSError, ValueError, IndexError, scipy.io.matlab.MatReadError) as error:
        raise ValueError(
            f"{path} is damaged, or not a MATLAB file ({error})."
        ) from None


def _read_phy(folder: Path) -> tuple[dict[str, Array], float | None]:
    label_files = [
        p
        for name in ("clusters", "templates")
        if (p := folder / f"spike_{name}.npy").exists()
    ]
    if not (folder / "spike_times.npy").exists() or not label_files:
        raise ValueError(
            f"{folder} is no Phy folder: it needs spike_times.npy and "
            "spike_clusters.npy."
        )
    times, labels = (
        _load_npy(path).ravel() for path in (folder / "spike_times.npy", label_files[0])
    )
    if len(times) != len(labels):
        raise ValueError(
            f"{folder} has {len(times)} spike times but {len(labels)} cluster labels."
        )
    noise = set()
    if (groups := folder / "cluster_group.tsv").exists():
        noise = {
            row.fields[0]
            for row in split_rows(read_text(groups))[0]
            if row.fields[-1].lower() == "noise"
        }
    rate = None
    if (params := folder / "params.py").exists():  # read as text, never run
        found = re.search(
            r"^\s*sample_rate\s*=\s*([\d.]+(e\+?\d+)?)", read_text(params), re.MULTILINE
        )
        rate = float(found[1]) if found else None
    units = {
        str(label): times[labels == label].astype(float) for label in np.unique(labels)
    }
    return {name: own for name, own in units.items() if name not in noise}, rate
