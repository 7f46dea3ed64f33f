"""Results that keep their epochs apart, with the events and metadata of the Epochs."""

from __future__ import annotations

import copy
import dataclasses
from typing import TYPE_CHECKING, Any, Self

import mne
import numpy as np

from ..utils.checks import suggest
from ..utils.types import Array, Instance
from .axes import Axis
from .labelled import LabelledResult

if TYPE_CHECKING:
    from pandas import DataFrame

EPOCH_FIELD_DIMS = dict.fromkeys(("epochs", "events", "metadata"), ("epoch",))


def epoch_fields(inst: Instance | None) -> dict[str, Any]:
    """Return copies of events, event_id and metadata; nothing for Raw or None.

    Pass ``recording.inst``, from which the bad epochs have been dropped.
    """
    if not isinstance(inst, mne.BaseEpochs):
        return {}
    return {
        "events": np.array(inst.events),
        "event_id": {str(name): int(code) for name, code in inst.event_id.items()},
        "metadata": copy.deepcopy(inst.metadata),
    }


@dataclasses.dataclass(kw_only=True, eq=False, repr=False)
class PerEpochResult(LabelledResult):
    """A result that may have an axis of epochs, and is then indexed as Epochs are.

    Attributes
    ----------
    epochs : ndarray | None
        ``epochs.selection``, if the epochs are kept apart.
    events, event_id, metadata : ndarray, dict, pandas.DataFrame | None
        Those of the Epochs, if the epochs are kept apart.
    """

    epochs: Array | None
    events: Array | None = None
    event_id: dict[str, int] | None = None
    metadata: DataFrame | None = None

    # Python would otherwise take anything that can be indexed for a list.
    __iter__ = None

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        # NumPy would do so too. This keeps a result one item of an array of objects.
        holder = np.empty((), object)
        holder[()] = self
        return holder.astype(dtype or object)

    def __getitem__(self, item: Any) -> Self:
        """Return a new result with some of the epochs.

        Parameters
        ----------
        item : str | list of str | int | slice | array-like
            As for :class:`mne.Epochs`: names or tags of conditions, a query of the
            metadata, positions, or a mask.

        Returns
        -------
        result : object
            The selection, which keeps its axis of epochs.
        """
        self._require_epochs("Selecting epochs")
        index = self._find_epochs(item)
        if not len(index):
            raise ValueError(f"{item!r:.80} selects none of the epochs.")
        return copy.copy(self)._keep({"epoch": index}).copy()

    @property
    def _n_epochs(self) -> int:
        return 0 if self.epochs is None else len(self.epochs)

    def _require_epochs(
        self, purpose: str, error: type[Exception] = ValueError
    ) -> None:
        if self.epochs is None:
            raise error(
                f"{purpose} needs a result that keeps its epochs apart, but {self} does "
                "not. Compute it from Epochs, and for PAC with average=False."
            )

    def _require_events(self, purpose: str) -> None:
        self._require_epochs(purpose)
        if self.events is None:
            raise ValueError(
                f"{purpose} needs the events and metadata of the Epochs, which files of "
                "format version 1 do not hold. Select by position, or compute the "
                "result again."
            )

    def _find_epochs(self, item: Any) -> Array:
        """Return the positions that ``epochs[item]`` would keep."""
        positions = np.arange(self._n_epochs)
        if isinstance(item, slice):
            return positions[item]
        keys = np.atleast_1d(item)
        if not keys.size:
            return positions[:0]
        if keys.ndim == 1 and keys.dtype.kind in "biu":
            return positions[keys]
        names = keys.tolist()
        if not all(isinstance(name, str) for name in names):
            raise TypeError(
                "Select epochs by condition, by a query of the metadata, or by "
                f"positions, a slice or a mask; got {item!r:.80}."
            )
        self._require_events(f"Selecting {item!r:.80}")
        # MNE does the matching, on Epochs whose events are at their own positions.
        events = np.array(self.events)
        events[:, 0] = positions
        stand_in = mne.EpochsArray(
            np.zeros((len(positions), 1, 1)),
            mne.create_info(1, 1.0),
            events,
            event_id=self.event_id,
            metadata=self.metadata,
            on_missing="ignore",
            verbose="error",
        )
        try:
            with mne.use_log_level("error"):
                return stand_in[item if isinstance(item, str) else names].events[:, 0]
        except KeyError as error:
            columns = [] if self.metadata is None else list(self.metadata.columns)
            raise KeyError(
                f"{item!r:.80} is neither a condition nor a valid query of the metadata, "
                f"whose columns are {columns}. {suggest(names[0], self.event_id or {})}"
            ) from error

    def _conditions(self) -> Array | None:
        """Return the name of each epoch's event."""
        if self.events is None:
            return None
        names = {code: name for name, code in (self.event_id or {}).items()}
        return np.array([names.get(code, str(code)) for code in self.events[:, 2]])

    def _by_condition(self) -> list[Self]:
        """Split into one result for each event type, in the order of ``event_id``."""
        self._require_events("Splitting by condition")
        codes = np.asarray(self.events)[:, 2]
        parts = []
        for name, code in (self.event_id or {}).items():
            if code in codes:
                parts.append(self[codes == code])
                parts[-1].comment = name
        return parts

    def _epoch_axis(self) -> Axis:
        columns, conditions = {"epoch": self.epochs}, self._conditions()
        if conditions is not None:
            columns["condition"] = conditions
        return Axis("epoch", np.asarray(self.epochs), columns)

    def _average_comment(self) -> str | None:
        """Name an average after its conditions, unless the user has named it."""
        conditions = self._conditions()
        if self.comment is not None or conditions is None:
            return self.comment
        return ", ".join(dict.fromkeys(conditions.tolist()))

    def _take(self, dim: str, index: Array) -> None:
        super()._take(dim, index)
        if dim == "epoch" and self.events is not None and self.event_id is not None:
            left = self.events[:, 2]
            self.event_id = {k: v for k, v in self.event_id.items() if v in left}
