"""Results whose values lie on named axes: selection and export, written once.

A subclass describes itself in ``_axes``, ``_field_dims`` and ``_measures``. Every method
here works from those three.
"""

from __future__ import annotations

import copy
import dataclasses
import re
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, Self

import numpy as np

from ..data.picks import check_channel, select_pairs, subset_info
from ..utils.checks import check_option, quote
from ..utils.messages import warn
from ..utils.types import Array, Band
from .axes import Axis, index_ranges, take
from .docstrings import fill_result_doc
from .findings import findings_in
from .result import Result, long_table

if TYPE_CHECKING:
    from pandas import DataFrame
    from xarray import DataArray

# After such a step the values no longer have the unit of the measure.
_WITHOUT_UNIT = ("ratio", "relative", "z-score", "product")


@dataclasses.dataclass(kw_only=True, eq=False, repr=False)
class LabelledResult(Result):
    """A result with named axes."""

    def _axes(self) -> list[Axis]:
        """Return the axes of the measures, in order."""
        raise NotImplementedError

    def _field_dims(self) -> dict[str, tuple[str, ...]]:
        """Name the leading axes of each attribute that selection must cut down."""
        raise NotImplementedError

    def _measures(self) -> dict[str, Array]:
        """Return the arrays that have all the axes, by table column; the main one first."""
        raise NotImplementedError

    def _label(self, measure: str) -> str:
        """Say what a measure is, with its unit, for an axis or a colour bar."""
        return measure

    def _full_label(self, measure: str) -> str:
        """Add to the label whatever has been done to the values."""
        label, steps = self._label(measure), self.params.get("derived", [])
        if (
            len(steps) > 1
        ):  # what was done to an average matters more than the averaging
            steps = [step for step in steps if not step.endswith("of epochs")]
        if any(word in step for step in steps for word in _WITHOUT_UNIT):
            label = re.sub(r" \([^()]*\)$", "", label)
        return f"{label}, {' then '.join(steps)}" if steps else label

    @fill_result_doc
    def pick(self, picks: Any) -> Self:
        """Keep some of the channels or pairs, in place.

        Parameters
        ----------
        %(any_picks)s

        Returns
        -------
        result : object
            This result.

        See Also
        --------
        drop_channels, crop
        """
        return self._keep(self._index_picks(picks))

    def drop_channels(
        self,
        ch_names: str | Sequence[str],
        on_missing: Literal["raise", "warn", "ignore"] = "raise",
    ) -> Self:
        """Drop channels, and every pair that has one of them, in place.

        Parameters
        ----------
        ch_names : str | list of str
            The channels.
        on_missing : "raise" | "warn" | "ignore"
            What to do about a name that this result does not have.

        Returns
        -------
        result : object
            This result.

        See Also
        --------
        pick
        """
        check_option("on_missing", on_missing, ("raise", "warn", "ignore"))
        names = [ch_names] if isinstance(ch_names, str) else list(ch_names)
        missing = [name for name in names if name not in self.ch_names]
        if missing and on_missing == "raise":
            check_channel(missing[0], self.ch_names)
        if missing and on_missing == "warn":
            warn(f"There is no channel {quote(missing)} to drop.")
        if len(missing) == len(names):
            return self
        axis = self._channel_axis()
        dropped = np.array([bool(set(own) & set(names)) for own in axis.channels or []])
        optional = {name for own in axis.channels or [] for name in own}
        if dropped.all() or set(names) & (set(self.ch_names) - optional):
            raise ValueError(f"Dropping {quote(names)} would leave nothing.")
        return self._keep({axis.name: np.flatnonzero(~dropped)})

    @fill_result_doc
    def crop(
        self,
        tmin: float | None = None,
        tmax: float | None = None,
        fmin: float | None = None,
        fmax: float | None = None,
        *,
        band: Band | None = None,
        phase_band: Band | None = None,
        amp_band: Band | None = None,
    ) -> Self:
        """Keep a range of times or frequencies, in place.

        Parameters
        ----------
        %(ranges)s

        Returns
        -------
        result : object
            This result.

        See Also
        --------
        pick, get_data

        Notes
        -----
        Later corrections for many tests count only the cells that are left. They are
        valid only if the range was chosen without looking at the result.

        Examples
        --------
        >>> import mne_pac_bursts
        >>> raw = mne_pac_bursts.simulate_pac(10, 500, rng=0)
        >>> pac = raw.compute_pac([10, 20, 30], [100, 140], n_surrogates=0)
        >>> pac.crop(phase_band=(13, 30)).phase_freqs.tolist()
        [20.0, 30.0]
        """
        ranges = tmin, tmax, fmin, fmax, band, phase_band, amp_band
        return self._keep(index_ranges(self._axes(), *ranges))

    @fill_result_doc
    def get_data(
        self,
        picks: Any = None,
        *,
        measure: str | None = None,
        tmin: float | None = None,
        tmax: float | None = None,
        fmin: float | None = None,
        fmax: float | None = None,
        band: Band | None = None,
        phase_band: Band | None = None,
        amp_band: Band | None = None,
    ) -> Array:
        """Return a copy of the values, or of a part of them.

        Parameters
        ----------
        %(any_picks)s
        %(measure)s
        %(ranges)s

        Returns
        -------
        data : ndarray
            With the axes of ``dims``.

        See Also
        --------
        to_data_frame, to_xarray
        """
        axes, values = self._axes(), self._measure(measure)
        ranges = tmin, tmax, fmin, fmax, band, phase_band, amp_band
        indices = self._index_picks(picks) | index_ranges(axes, *ranges)
        everything = {axis.name: np.arange(len(axis.values)) for axis in axes}
        return values[np.ix_(*(everything | indices).values())]

    def to_data_frame(self) -> DataFrame:
        """Return a row for each cell.

        Returns
        -------
        table : pandas.DataFrame
            The labels of each axis, and then the measures. The description of the class
            lists the columns.
        """
        return long_table([axis.labels for axis in self._axes()], self._measures())

    @fill_result_doc
    def to_xarray(self, measure: str | None = None) -> DataArray:
        """Return a copy of the values with their labels. This needs xarray.

        Parameters
        ----------
        %(measure)s

        Returns
        -------
        array : xarray.DataArray
            With the axes of ``dims``. The label columns of :meth:`to_data_frame` are
            further coordinates.
        """
        try:
            import xarray
        except ImportError as error:
            raise ImportError(
                "to_xarray() needs xarray. Install it with: pip install xarray"
            ) from error
        axes, name = self._axes(), self._measure_name(measure)
        coords = {
            column: (axis.name, np.array(values))
            for axis in axes
            for column, values in ({axis.name: axis.values} | axis.labels).items()
        }
        notes = {"long_name": self._full_label(name), "comment": self.comment}
        return xarray.DataArray(
            self._measure(name).copy(),
            coords,
            [axis.name for axis in axes],
            name,
            {key: note for key, note in notes.items() if note is not None},
        )

    def _measure_name(self, measure: str | None) -> str:
        """Return the measure's name; None and "data" stand for the main one."""
        names = list(self._measures())
        if measure is None or (isinstance(measure, str) and measure == "data"):
            return names[0]
        check_option("measure", measure, names)
        return measure

    def _measure(self, measure: str | None) -> Array:
        return self._measures()[self._measure_name(measure)]

    def _channel_axis(self) -> Axis:
        for axis in self._axes():
            if axis.channels is not None:
                return axis
        raise ValueError(f"{self} has no axis of channels to choose from.")

    def _index_picks(self, picks: Any) -> dict[str, Array]:
        if picks is None:
            return {}
        axis = self._channel_axis()
        return {axis.name: np.array(select_pairs(self.info, axis.channels, picks))}

    def _keep(self, indices: Mapping[str, Array]) -> Self:
        """Keep these positions along the named axes, in place."""
        for dim, index in indices.items():
            self._take(dim, index)
        return self

    def _view(self, picks: Any = None, **ranges: Any) -> Self:
        """Select without changing this result. The two may share their arrays."""
        indices = self._index_picks(picks)
        if ranges:
            indices |= index_ranges(self._axes(), **ranges)
        return copy.copy(self)._keep(indices)

    def _take(self, dim: str, index: Array) -> None:
        """Cut down one axis. Attributes are replaced, and never changed in place."""
        (axis,) = (axis for axis in self._axes() if axis.name == dim)
        for field, dims in self._field_dims().items():
            if dim in dims:
                setattr(self, field, take(getattr(self, field), index, dims.index(dim)))
        if axis.channels is not None:
            self._keep_channels([name for at in index for name in axis.channels[at]])

    def _keep_channels(self, names: Sequence[str]) -> None:
        self.info = subset_info(self.info, list(dict.fromkeys(names)))
        self.findings = findings_in(self.findings, names)
