"""No derivative holds a personal field."""

import datetime

import h5py
import mne
import numpy as np
import pytest

from mne_pac_bursts import preprocessing, read_bursts, read_pac, simulate_pac
from mne_pac_bursts._core.data.history import read_history
from mne_pac_bursts.bids import _derivatives, _participant
from mne_pac_bursts.bids._config import read_config
from mne_pac_bursts.bids._jobs import find_jobs
from mne_pac_bursts.recipes import run_recipe
from mne_pac_bursts.report import Outcome

SECRETS = ["Jane-Roe", "Doctor-Who", "SN-4711", "Ward-Nine", "1951-02", "2019-03-04"]


def readable_content(path):
    """HDF5 files are compressed, and h5io stores text as arrays of bytes."""
    if path.suffix != ".h5":
        return path.read_bytes()
    parts = []
    with h5py.File(path) as file:
        file.visititems(
            lambda name, node: (
                parts.append(np.asarray(node[()]).tobytes())
                if isinstance(node, h5py.Dataset)
                else None
            )
        )
    return b"".join(parts)


@pytest.fixture
def personal():
    raw = simulate_pac(8, 500, rng=0)
    raw.set_meas_date(datetime.datetime(2019, 3, 4, tzinfo=datetime.UTC))
    birthday = datetime.date(1951, 2, 3)
    raw.info["subject_info"] = {"last_name": "Jane-Roe", "birthday": birthday}
    raw.info["experimenter"] = "Doctor-Who"
    raw.info["device_info"] = {"type": "amplifier", "serial": "SN-4711"}
    raw.info["description"] = "Recorded on Ward-Nine"
    raw.info["chs"][0]["loc"][:3] = 0.01, 0.02, 0.03
    raw.info["line_freq"] = 50
    return preprocessing.remove_line_noise(raw)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_saved_results_and_reports_name_no_one(personal, root, out):
    options = {
        "pac": {"phase_freqs": [20], "amp_freqs": [100]},
        "bursts": {"freqs": [20]},
    }
    job = find_jobs(
        root, out, read_config({"options": options}, None), "01", None, None
    )[0]
    result = run_recipe("standard", personal, **options)
    result.results["all/pac"].save(root / "unstripped.h5")
    assert b"Jane-Roe" in readable_content(root / "unstripped.h5")

    _derivatives.save(
        job, Outcome(job.name, result), [0.0], _derivatives.fingerprint(job)
    )
    _participant.write_report([job], {})
    for path in out.rglob("*.*"):
        content = readable_content(path)
        assert not [secret for secret in SECRETS if secret.encode() in content], path
    for key, read in (
        ("Spectrum", mne.time_frequency.read_spectrum),
        ("Pac", read_pac),
        ("Bursts", read_bursts),
    ):
        info = read(next(out.rglob(f"*desc-all{key}_result.h5"))).info
        assert info["subject_info"] is info["meas_date"] is info["device_info"] is None
        assert info["chs"][0]["loc"][:3].tolist() == [0.01, 0.02, 0.03]
        original = result.results[f"all/{key.lower()}"].info
        assert read_history(info) == read_history(original)
        assert any(read_history(info).values())
        assert original["subject_info"]["last_name"] == "Jane-Roe"
