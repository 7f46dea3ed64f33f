"""Files of every released format must open whole.

For a new format version, run this file: it adds a folder, and never changes an old one.
"""

import json
from pathlib import Path

import mne
import numpy as np
import pandas as pd
import pytest

import mne_pac_bursts as mpb
from mne_pac_bursts._core.results import storage
from mne_pac_bursts._core.results.storage import FORMAT_VERSION
from tests._core.results.examples import FINDING

DATA = Path(__file__).parent / "data"
READERS = {
    "pac": mpb.read_pac,
    "bursts": mpb.read_bursts,
    "burst_coupling": mpb.read_burst_coupling,
    "profile": mpb.read_phase_profile,
    "coherence": mpb.spectra.read_coherence,
    "spike_phase": mpb.read_spike_phase,
    "pac_epochs": mpb.read_pac,
    "bursts_epochs": mpb.read_bursts,
    "burst_events": mpb.read_bursts,
    "burst_average": mpb.bursts.read_burst_average,
}
NEW_IN_VERSION_2 = {"pac_epochs", "bursts_epochs", "burst_average", "burst_events"}


def simulated_results():
    raw, few = mpb.simulate_bursts(12, rng=0), {"n_surrogates": 19}
    pairs, bursts = [("C3", "STN_L")], raw.detect_bursts([20])
    task, spikes, trials = mpb.simulate_spike_task(3, 500, n_channels=1, rng=0)
    epochs = mne.Epochs(
        raw,
        [[1000, 0, 1], [4000, 0, 2]],
        {"left": 1, "right": 2},
        -1.5,
        1.5,
        metadata=pd.DataFrame({"rt": [0.3, 0.5], "note": ["β", "late"]}),
    )
    by_epoch = epochs.detect_bursts([20], picks="C3")
    by_epoch.comment, by_epoch.findings = "simulated", [FINDING | {"ch_name": "C3"}]
    return {
        "pac_epochs": epochs.compute_pac(
            [20], [80], picks="C3", n_bins=4, average=False, **few
        ),
        "bursts_epochs": by_epoch,
        "burst_events": epochs.detect_bursts(method="events", pad="zeros", picks="C3"),
        "burst_average": by_epoch.average("time"),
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
    if fields.get("metadata") is not None:
        fields["metadata"] = fields["metadata"].to_dict("split")
    return json.loads(json.dumps(fields, default=lambda value: value.tolist()))


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_every_version_has_files(version):
    names = {path.stem for path in (DATA / f"format_{version}").glob("*.h5")}
    assert names == set(READERS) - (NEW_IN_VERSION_2 if version == 1 else set())


@pytest.mark.parametrize(
    "path",
    sorted(DATA.glob("format_*/*.h5")),
    ids=lambda path: f"{path.parent.name}-{path.stem}",
)
def test_files_open_whole(path):
    folder, name = path.parent, path.stem
    result = READERS[name](folder / f"{name}.h5")
    saved, found = json.loads((folder / f"{name}.json").read_text()), as_plain(result)
    np.testing.assert_equal({field: found[field] for field in saved}, saved)
    assert len(result.to_data_frame())
    assert result.plot(show=False).axes


@pytest.mark.parametrize("name", sorted(set(READERS) - NEW_IN_VERSION_2))
def test_version_1_says_what_it_lacks(name, tmp_path):
    old = READERS[name](DATA / "format_1" / f"{name}.h5")
    old.save(tmp_path / "again.h5")
    for result in (old, READERS[name](tmp_path / "again.h5")):
        for field in ("findings", "comment", "events", "metadata", "other_freqs"):
            assert getattr(result, field, None) is None
        with pytest.raises(ValueError, match="no record of a check.*version 1"):
            _ = result.artifacts
        np.testing.assert_equal(
            result.copy().pick(result.ch_names).get_data(), old.get_data()
        )
        if name != "bursts":
            assert not np.nan_to_num((result - old).get_data()).any()


@pytest.mark.parametrize("name", ["pac_epochs", "bursts_epochs"])
def test_epochs_of_version_1_have_no_conditions(name, tmp_path, monkeypatch):
    new = READERS[name](DATA / "format_2" / f"{name}.h5")
    added = ("findings", "comment", "events", "event_id", "metadata")
    fields = {key: value for key, value in vars(new).items() if key not in added}
    with monkeypatch.context() as patch:
        patch.setattr(storage, "FORMAT_VERSION", 1)
        storage.write_state(tmp_path / "old.h5", type(new).__name__, fields, False)
    old = READERS[name](tmp_path / "old.h5")
    assert "condition" in new.to_data_frame() and "condition" not in old.to_data_frame()
    np.testing.assert_equal(old[1].get_data(), new["right"].get_data())
    np.testing.assert_equal(old.average().get_data(), new.average().get_data())
    with pytest.raises(ValueError, match="version 1 do not hold. Select by position"):
        old["right"]


if __name__ == "__main__":
    (folder := DATA / f"format_{FORMAT_VERSION}").mkdir()
    for name, result in simulated_results().items():
        result.save(folder / f"{name}.h5")
        (folder / f"{name}.json").write_text(json.dumps(as_plain(result)) + "\n")
