"""Parameter descriptions that the methods of many results share."""

import inspect
import re
from collections.abc import Callable
from typing import Any, TypeVar

from ..utils.docstrings import fill_doc

_Function = TypeVar("_Function", bound=Callable[..., Any])

_ENTRIES = {
    "any_picks": """\
picks : str | array-like | slice | list of tuple of str | None
    Channels by name, type or index, as in MNE. In a result for pairs this selects
    the pairs that have both of their channels among them, and a list of pairs of
    names is accepted too. None is everything.""",
    "measure": """\
measure : str | None
    One of the columns of values in :meth:`to_data_frame`; by default the first.""",
    "mapped_measure": """\
measure : str | None
    What to map. The default is the coupling, for bursts their ``"rate"`` (or
    ``"occupancy"``, ``"mean_duration"``, ``"mean_amplitude"``), for profiles their
    ``"depth"``, and for spikes ``"ppc"``.""",
    "ranges": """\
tmin, tmax : float | None
    The first and last of ``times`` to use, in seconds on the clock of ``times``.
fmin, fmax : float | None
    The lowest and highest frequency to use, in Hz. A band counts by its centre.
band : tuple of float | None
    The same as ``(fmin, fmax)``.
phase_band, amp_band : tuple of float | None
    The same for the two frequency axes of a comodulogram. A range for an axis
    that the result does not have is an error.""",
    "more_ranges": """\
**ranges : dict
    ``tmin``, ``tmax``, ``fmin``, ``fmax`` or ``band``, as for :meth:`crop`.""",
    "colours": """\
vlim : tuple of float | None
    The ends of the colour scale.
cmap : str | matplotlib.colors.Colormap | None
    The colours.""",
}


def fill_result_doc(function: _Function) -> _Function:
    """Fill in these entries, and then those of the whole package."""
    if function.__doc__:  # absent under python -OO
        function.__doc__ = re.sub(
            r"%\((\w+)\)s",
            lambda match: _ENTRIES.get(match[1], match[0]),
            inspect.cleandoc(function.__doc__),
        )
    return fill_doc(function)
