"""What every result class has in common."""

import copy
import dataclasses
import html
import numbers
from collections.abc import Mapping, Sequence
from typing import Any, Self

import mne
import numpy as np

from ..utils.types import Array, PathLike
from .storage import read_state, write_state


@dataclasses.dataclass(kw_only=True, eq=False, repr=False)
class Result:
    """A stored outcome, with the channels and parameters that gave it."""

    info: mne.Info
    params: dict[str, Any]
    #: The artefacts that matter to this result; None if the data were not checked.
    findings: list[dict[str, Any]] | None = None

    @property
    def ch_names(self) -> list[str]:
        """The names of the channels in this result."""
        return list(self.info.ch_names)

    def copy(self) -> Self:
        """Return a deep copy.

        Returns
        -------
        result : object
            A result of the same class that shares nothing with this one.
        """
        return copy.deepcopy(self)

    def save(self, fname: PathLike, *, overwrite: bool = False) -> None:
        """Save to an HDF5 file, which appears whole or not at all.

        Parameters
        ----------
        fname : path-like
            The file to write, by convention ending in ``.h5``.
        overwrite : bool
            Whether to replace a file that exists.
        """
        state = {f.name: getattr(self, f.name) for f in dataclasses.fields(self)}
        write_state(fname, type(self).__name__, state, overwrite)

    @classmethod
    def _read(cls, fname: PathLike) -> Self:
        return cls(**read_state(fname, cls.__name__))

    def _describe(self) -> dict[str, str]:
        """Return short facts by heading; each must make sense without its heading."""
        raise NotImplementedError

    def __repr__(self) -> str:
        facts = " ".join(", ".join(self._describe().values()).split())
        return f"<{type(self).__name__} | {facts}>"

    def _repr_html_(self) -> str:
        facts = {**self._describe(), "Channels": ", ".join(self.ch_names)}
        rows = "".join(
            f"<tr><th>{heading}</th><td>{html.escape(fact)}</td></tr>"
            for heading, fact in facts.items()
        )
        return f"<table><caption>{type(self).__name__}</caption>{rows}</table>"


def record_params(arguments: Mapping[str, Any]) -> dict[str, Any]:
    """Copy a call's ``locals()`` as plain values, which can be saved and cannot change."""
    return {
        name: _plain(value)
        for name, value in arguments.items()
        if name not in ("inst", "self", "n_jobs", "verbose")
    }


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if value is None or isinstance(value, str | numbers.Real):
        return value
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, tuple):
        return tuple(map(_plain, value))
    if isinstance(value, list | range):
        return list(map(_plain, value))
    if hasattr(value, "__array__"):
        return np.asarray(value).tolist()
    return repr(value) if isinstance(value, slice) else type(value).__name__


def count(number: int, noun: str) -> str:
    """Return, for example, '1 pair' or '2 pairs'."""
    return f"{number} {noun}{'' if number == 1 else 's'}"


def describe_range(values: Array, unit: str) -> str:
    """Return, for example, '6-40 Hz'."""
    low, high = np.min(values), np.max(values)
    return f"{low:g} {unit}" if low == high else f"{low:g}-{high:g} {unit}"


def signal_unit(info: mne.Info, names: Sequence[str]) -> str:
    """Return the SI unit of the channels, for a label."""
    kinds = dict(zip(info.ch_names, info.get_channel_types(), strict=True))
    others = {"mag": "T", "grad": "T/m", "csd": "V/m²", "misc": "a.u."}
    return " or ".join(sorted({others.get(kinds[name], "V") for name in names}))


def long_table(axes: Sequence[Mapping[str, Any]], columns: Mapping[str, Array]) -> Any:
    """Return a DataFrame with a row per cell; each axis brings its label columns."""
    import pandas as pd

    shape = [len(next(iter(labels.values()))) for labels in axes]
    indices = np.indices(shape).reshape(len(shape), -1)
    table = {
        name: np.asarray(values)[index]
        for labels, index in zip(axes, indices, strict=True)
        for name, values in labels.items()
    }
    cells = {name: np.broadcast_to(val, shape).ravel() for name, val in columns.items()}
    return pd.DataFrame(table | cells)
