"""Files of every released format must open whole.

For a new format version, run this file: it adds a folder, and never changes an old one.
"""

import json
from pathlib import Path

import numpy as np
import pytest

import mne_pac_bursts as mpb
from mne_pac_bursts._core.results.storage import FORMAT_VERSION

DATA = Path(__file__).parent / "data"
READERS = {
    "pac": mpb.read_pac,
    "bursts": mpb.read_bursts,
    "burst_coupling": mpb.read_burst_coupling,
    "profile": mpb.read_phase_profile,
    "coherence": mpb.spectra.read_coherence,
    "spike_phase": mpb.read_spike_phase,
}


def simulated_results():
    raw, few = mpb.simulate_bursts(12, rng=0), {"n_surrogates": 19}
    pairs, bursts = [("C3", "STN_L")], raw.detect_bursts([20])
    task, spikes, trials = mpb.simulate_spike_task(3, 500, n_channels=1, rng=0)
    return {
        "pac": raw.compute_pac([20], [80, 100], pairs=pairs, n_bins=4, window=6, **few),
        "bursts": bursts,
        "burst_coupling": bursts.compute_overlap("STN_L", "C3", **few),
        "profile": raw.compute_phase_profile(
            pairs=pairs, n_bins=6, smooth_bins=1, **few
        ),
        "coherence": mpb.spectra.compute_coherence(raw, pairs, [15, 20], **few),
        "spike_phase": task.compute_spike_phase(
            spikes,
            (60, 80),
            trials=trials[["go", "onset"]],
            n_points=2,
            min_spikes=10,
            rng=0,
            **few,
        ),
    }


def as_plain(result):
    """Return every field without the help of the storage code."""
    fields = vars(result) | {"info": [result.info.ch_names, result.info["sfreq"]]}
    return json.loads(json.dumps(fields, default=lambda value: value.tolist()))


@pytest.mark.parametrize("version", [1])
@pytest.mark.parametrize("name", READERS)
def test_files_open_whole(version, name):
    folder = DATA / f"format_{version}"
    result = READERS[name](folder / f"{name}.h5")
    saved, found = json.loads((folder / f"{name}.json").read_text()), as_plain(result)
    np.testing.assert_equal({field: found[field] for field in saved}, saved)
    assert len(result.to_data_frame())
    assert result.plot(show=False).axes


if __name__ == "__main__":
    (folder := DATA / f"format_{FORMAT_VERSION}").mkdir()
    for name, result in simulated_results().items():
        result.save(folder / f"{name}.h5")
        (folder / f"{name}.json").write_text(json.dumps(as_plain(result)) + "\n")
