"""Times of good data, in the form that ``during`` takes."""

import numpy as np

from .._core.data import spans as sp
from .._core.data.picks import check_instance, pick_names
from .._core.data.recording import Recording
from .._core.data.timeline import select_during
from .._core.utils.checks import check_positive
from .._core.utils.docstrings import fill_doc
from .._core.utils.types import Array, During, Instance, Picks


@fill_doc
def get_good_spans(
    inst: Instance,
    during: During = None,
    *,
    within: During = None,
    exclude: During = None,
    duration: float | None = None,
    picks: Picks = None,
) -> Array:
    """Combine conditions, such as the first 30 good seconds of rest with DBS on.

    Parameters
    ----------
    %(inst)s
    during, within : str | list of str | array-like | None
        Descriptions of annotations, or start and stop times. Only time in both is kept.
    exclude : str | list of str | array-like | None
        Time to leave out, given in the same way.
    duration : float | None
        Keep only this many seconds, from the start.
    %(picks)s

    Returns
    -------
    spans : ndarray, shape (n_spans, 2)
        Start and stop times without the BAD spans of any picked channel. There may be
        none. For Epochs, the epoch's number comes first in a third column.
    """
    check_instance(inst)
    names = pick_names(inst.info, picks)
    recording = Recording(inst, names, during=during, allow_no_data=True)
    timeline, marks = recording.timeline, recording.marks
    spans = sp.intersect(
        recording.usable(names, 0), select_during(timeline, marks, within, "within")
    )
    if exclude is not None:
        spans = sp.subtract(spans, select_during(timeline, marks, exclude, "exclude"))
    if duration is not None:
        left = (
            round(check_positive("duration", duration) * timeline.sfreq)
            - sp.pack(spans)[:, 0]
        )
        spans = sp.as_spans(
            np.column_stack(
                [spans[:, 0], spans[:, 0] + np.minimum(left, sp.lengths(spans))]
            )
        )
    return timeline.to_rows(spans)
