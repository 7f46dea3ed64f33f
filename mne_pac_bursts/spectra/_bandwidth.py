"""``find_bandwidth``: the filtering that a recording has had already."""

from __future__ import annotations

from typing import TYPE_CHECKING

from .._core.data.picks import check_instance, pick_names
from .._core.data.recording import Recording
from .._core.dsp.prefiltering import measure_bandwidths
from .._core.utils.docstrings import fill_doc
from .._core.utils.types import Instance, Picks

if TYPE_CHECKING:
    from pandas import DataFrame


@fill_doc
def find_bandwidth(inst: Instance, picks: Picks = None) -> DataFrame:
    """Find which frequencies earlier filters have left in each channel.

    ``info["highpass"]`` and ``info["lowpass"]`` hold one value for all channels, and
    know nothing of filtering that was done with ``picks`` or before the file was written.
    This function checks them against the spectrum of a few seconds of good data. Every
    analysis does the same, and warns if its bands were filtered out.

    Parameters
    ----------
    %(inst)s
    %(picks)s

    Returns
    -------
    table : pandas.DataFrame
        A row for each ``ch_name``, with its ``highpass`` and ``lowpass`` in Hz. They are
        0 and the Nyquist frequency for a channel that shows no filter. They are the
        header's values where the spectrum agrees with those, or cannot judge them.

    Notes
    -----
    A filter that the header does not name is found if the power falls by 30 dB within
    an octave (25 dB for a high-pass), as with MNE's default filters and with a
    Butterworth filter of order 4 run forward and backward. Gentler filters cannot be
    told from a steep 1/f background.

    Examples
    --------
    >>> import mne_pac_bursts
    >>> raw = mne_pac_bursts.simulate_bursts(20, rng=0).filter(None, 40, picks="C3")
    >>> raw.info["lowpass"]
    250.0
    >>> mne_pac_bursts.spectra.find_bandwidth(raw).lowpass.round(-1).tolist()
    [250.0, 250.0, 40.0]
    """
    import pandas as pd

    check_instance(inst)
    recording = Recording(inst, pick_names(inst.info, picks), allow_no_data=True)
    rows = [(name, *edges) for name, edges in measure_bandwidths(recording).items()]
    return pd.DataFrame(rows, columns=["ch_name", "highpass", "lowpass"])
