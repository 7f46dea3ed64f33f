"""Small builders and slow, obvious references that several test modules use."""

import mne
import numpy as np
import pandas as pd
from scipy.signal import hilbert


def as_raw(data, sfreq=1000.0, names=None, types="ecog", first_samp=0):
    data = np.atleast_2d(data)
    names = names or [f"ch{index}" for index in range(len(data))]
    info = mne.create_info(list(names), sfreq, types)
    return mne.io.RawArray(data, info, first_samp=first_samp, verbose="error")


def as_epochs(raw, duration, **keywords):
    keywords = {"preload": True, "verbose": "error"} | keywords
    return mne.make_fixed_length_epochs(raw, duration, **keywords)


def mne_analytic(signal, sfreq, low, high, **keywords):
    filtered = mne.filter.filter_data(
        signal, sfreq, low, high, verbose="error", **keywords
    )
    return hilbert(filtered)


def angle_between(first, second):
    return np.abs(np.angle(np.exp(1j * (np.asarray(first) - second))))


def most_false_positives(n_runs, alpha=0.05):
    """The nominal rate plus 2.5 standard errors."""
    return alpha + 2.5 * np.sqrt(alpha * (1 - alpha) / n_runs)


def texts_of(fig):
    from matplotlib.text import Text

    fig.canvas.draw()
    return [text.get_text() for text in fig.findobj(Text)]


def assert_same_result(first, second):
    assert type(first) is type(second)
    for name, value in vars(first).items():
        other = getattr(second, name)
        if name == "info":
            assert value.ch_names == other.ch_names
            assert value.get_channel_types() == other.get_channel_types()
            assert value["sfreq"] == other["sfreq"]
        elif isinstance(value, pd.DataFrame):
            pd.testing.assert_frame_equal(other, value)
        else:
            np.testing.assert_equal(other, value, err_msg=name)
