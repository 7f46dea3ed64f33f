import dataclasses
import datetime

import mne
import numpy as np
import pytest


@pytest.fixture(scope="module")
def scalp_pac():
    """A PAC result of two cells on 32 EEG channels, and a way to give it other values."""
    montage = mne.channels.make_standard_montage("biosemi32")
    info = mne.create_info(montage.ch_names, 250, "eeg").set_montage(montage)
    info["subject_info"] = {
        "last_name": "Private",
        "birthday": datetime.date(1950, 1, 1),
    }
    raw = mne.io.RawArray(np.random.default_rng(0).standard_normal((32, 1500)), info)
    pac = raw.compute_pac([16, 20], [70], n_surrogates=0, check_artifacts=False)
    return lambda data, **fields: dataclasses.replace(pac, data=data, **fields)
