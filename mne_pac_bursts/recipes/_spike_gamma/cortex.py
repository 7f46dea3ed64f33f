"""What the cortex does at grip onset, whatever the units do."""

import numpy as np
import pandas as pd
import scipy

from ... import preprocessing
from .locking import Locking

# The high-pass of high-frequency activity in Hz, by the least bandwidth that allows it.
_HIGHPASSES = {400.0: 300.0, 200.0: 150.0}
# A fourth-order high-pass at these frequencies has settled long before this many seconds.
_EDGE = 0.05
_FEWEST_CONTACTS = 3


def measure_power(locking: Locking) -> None:
    """Add each contact's gamma and beta power, and their correlation across contacts."""
    options, result = locking.options, locking.result
    beta = locking.compute(
        {side: {"trials": trials} for side, trials in locking.sides.items()},
        options.beta,
        events=options.events[2],
        window=options.window,
    )
    for side in locking.sides:
        # The window is the same for all units, and so is the power.
        bands = {"gamma": locking.gamma[side, "onset"], "beta": beta[side]}
        table = pd.DataFrame(
            {"ch_name": beta[side].ch_names}
            | {
                f"{band}_power": own.get_data(measure="power")[0, :, 0]
                for band, own in bands.items()
            }
        )
        result._add_rows("power", locking.with_positions(table), side=side)
    contra = result.tables["power"].query("side == 'contra'")
    powers = np.log(contra[["gamma_power", "beta_power"]].dropna().to_numpy())
    if len(powers) >= _FEWEST_CONTACTS:
        row = {"r": np.corrcoef(powers.T)[0, 1], "n_contacts": len(powers)}
        result._add_rows("power_correlation", [row])


def measure_activity(locking: Locking) -> None:
    """Add the mean rectified high-frequency activity at the chosen contacts, by side."""
    raw, options, result = locking.raw, locking.options, locking.result
    sfreq = raw.info["sfreq"]
    bandwidth = min(raw.info["lowpass"], sfreq / 2)
    highpass = next((f for least, f in _HIGHPASSES.items() if bandwidth >= least), None)
    if highpass is None:
        result.notes.append(
            f"The data end at {bandwidth:g} Hz, too low for high-frequency activity."
        )
        return
    times, edge = raw.first_time + raw.times, round(_EDGE * sfreq)
    sections = scipy.signal.butter(4, highpass, "highpass", fs=sfreq, output="sos")
    for name in locking.chosen_names("contra"):
        signal = raw.get_data([raw.ch_names.index(name)])[0]
        level = np.full(len(signal), np.nan)
        spans = preprocessing.get_good_spans(raw, picks=[name], margin=0)
        for start, stop in np.round((spans - raw.first_time) * sfreq).astype(int):
            if stop - start > 4 * edge:
                fast = scipy.signal.sosfiltfilt(sections, signal[start:stop])
                level[start + edge : stop - edge] = np.abs(fast[edge:-edge])
        for side, trials in locking.sides.items():
            windows = trials[[options.events[2]]].to_numpy(float) + options.window
            parts = [level[slice(*ends)] for ends in np.searchsorted(times, windows)]
            mean = pd.Series(np.concatenate(parts)).mean()
            row = {"ch_name": name, "highpass": highpass, "activity": mean}
            result._add_rows("activity", [row], side=side)
