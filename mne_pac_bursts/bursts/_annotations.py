"""The methods of a BurstSet that export it as annotations."""

from __future__ import annotations

from typing import Any

import mne

from .._core.data.picks import check_channel
from .._core.utils.checks import check_type
from ._tables import to_data_frame
from ._tracks import BurstTracks


def to_annotations(self: BurstTracks, description: str = "burst") -> mne.Annotations:
    """Export the bursts of a Raw as channel-specific annotations.

    To put them on the Raw use :meth:`annotate`: MNE's ``set_annotations`` moves the
    onsets of a cropped recording that has no ``meas_date``.

    Parameters
    ----------
    description : str
        Their description. It may hold the fields ``{ch_name}`` and ``{freq}``.

    Returns
    -------
    annotations : mne.Annotations
        One for each burst.
    """
    columns = _annotation_columns(self, description)
    return mne.Annotations(**columns, orig_time=self.info["meas_date"])


def annotate(
    self: BurstTracks, raw: mne.io.BaseRaw, description: str = "burst"
) -> mne.io.BaseRaw:
    """Add the bursts to a Raw's annotations, in place, and leave the others as they are.

    Parameters
    ----------
    raw : mne.io.Raw
        The recording in which they were detected. It may have been cropped since.
    description : str
        As for :meth:`to_annotations`.

    Returns
    -------
    raw : mne.io.Raw
        The same Raw.
    """
    check_type("raw", raw, mne.io.BaseRaw, "an MNE Raw")
    for name in self.ch_names:
        check_channel(name, raw.ch_names)
    bursts = self._view()
    if self.epochs is None:  # the Raw may have been cropped since
        extent = raw.first_time, raw.first_time + raw.n_times / raw.info["sfreq"]
        bursts._cut(spans=self._timeline().from_rows(extent, "raw"))
    columns = _annotation_columns(bursts, description)
    if columns["description"]:
        # Unlike set_annotations, append leaves the onsets on their clock.
        raw.annotations.append(**columns)
    return raw


def _annotation_columns(bursts: BurstTracks, description: str) -> dict[str, Any]:
    """Return the bursts as keywords of ``mne.Annotations``.

    They get no extras, with which ``mne.Epochs`` fails to select by ``event_id``.
    """
    if bursts.epochs is not None:
        raise ValueError(
            "Bursts of Epochs have times relative to their events, so they cannot be "
            "annotations. Detect them on the Raw, or use to_data_frame()."
        )
    table = to_data_frame(bursts)
    rows = table[["ch_name", "freq"]].to_dict("records")
    try:
        descriptions = [description.format(**row) for row in rows]
    except (KeyError, IndexError, ValueError):
        raise ValueError(
            f"description={description!r} may hold only the fields {{ch_name}} and "
            f"{{freq}}."
        ) from None
    return {
        "onset": table["onset"].to_numpy(copy=True),
        "duration": table["duration"].to_numpy(copy=True),
        "description": descriptions,
        "ch_names": [(row["ch_name"],) for row in rows],
    }
