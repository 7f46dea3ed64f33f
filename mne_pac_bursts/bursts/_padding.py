"""Continues stretches of a signal beyond their ends, so that no edge need be dropped."""

import numpy as np
import scipy

from .._core.data import spans as sp
from .._core.utils.types import Array, Spans

PADS = (None, "zeros", "reflect")


def pad_stretches(
    signal: Array, stretches: Spans, before: Array, lengths: Array, pad: str
) -> tuple[Array, Spans]:
    """Lay the padded stretches end to end, and return where each one lies.

    Each stretch gets ``before`` samples in front, and is filled up to its ``lengths``.
    """
    pieces = [np.empty(0)]
    for (start, stop), n_before, length in zip(stretches, before, lengths, strict=True):
        widths = n_before, length - n_before - (stop - start)
        if pad == "zeros":
            # An offset or a drift would end in a step, which has power in every band.
            pieces.append(np.pad(scipy.signal.detrend(signal[start:stop]), widths))
        else:
            pieces.append(np.pad(signal[start:stop], widths, mode="reflect"))
    return np.concatenate(pieces), sp.pack(np.column_stack([0 * lengths, lengths]))
