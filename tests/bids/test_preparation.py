"""What a data set and its settings say about leads and rates reaches the analysis."""

import numpy as np
import pytest

from mne_pac_bursts.bids._analyse import analyse_job
from tests.bids.helpers import jobs_of, noise, sidecar, write_recording, write_table

SPECTRA = {"line_freq": "none", **dict.fromkeys(["pac", "bursts", "waveform"], False)}


def pairs(root, config=None):
    config = {"options": {}} | (config or {})
    config["options"] = SPECTRA | config["options"]
    (job,) = jobs_of(root, config)
    return analyse_job(job)[0].summary["ch_name"].tolist()


def test_the_layout_is_that_of_the_settings(tmp_path):
    write_recording(tmp_path, "sub-01_task-a", names=[f"L{n}" for n in range(1, 9)])
    directional = {"options": {"layout": "1-3-3-1"}}
    assert len(pairs(tmp_path, directional)) == 3
    own = {"participants": {"01": {"layout": {"dbs": "rings"}}}}
    assert pairs(tmp_path, directional | own) == [f"L{n}-L{n + 1}" for n in range(1, 8)]
    with pytest.raises(ValueError, match="Sensite"):
        jobs_of(tmp_path, {"options": {"layout": "Sensite"}})
    (job,) = jobs_of(tmp_path, {"options": {"layout": 3389}})
    assert job.config.options["layout"] == "3389"


@pytest.mark.parametrize("table", ["channels.tsv", "electrodes.tsv"])
def test_contacts_of_different_groups_are_not_paired(tmp_path, table):
    names = ["L1", "L2", "L3", "L4"]
    prefix = write_recording(tmp_path, "sub-01_task-a", names=names)
    rows = (
        f"{name} | DBS | {group}" for name, group in zip(names, "aabb", strict=True)
    )
    write_table(sidecar(prefix, table), "name | type | group", *rows)
    assert pairs(tmp_path) == ["L1-L2", "L3-L4"]


def test_positions_show_where_the_rows_of_a_grid_end(tmp_path):
    names = [f"G{n + 1}" for n in range(6)]
    prefix = write_recording(tmp_path, "sub-01_task-a", names=names, kind="ECOG")
    rows = (f"G{n + 1} | {n % 3 * 10} | {n // 3 * 10} | 60" for n in range(6))
    write_table(sidecar(prefix, "electrodes.tsv"), "name | x | y | z", *rows)
    sidecar(prefix, "coordsystem.json").write_text('{"iEEGCoordinateUnits": "mm"}')
    assert pairs(tmp_path) == ["G1-G2", "G2-G3", "G4-G5", "G5-G6"]


def test_unlike_rates_are_joined_after_stimulation_is_removed(tmp_path):
    for label, sfreq in [("Off", 1000), ("On", 1375)]:
        times = np.arange(20 * sfreq) / sfreq
        # White noise of one spectral density at both rates, and a beta rhythm.
        data = noise(sfreq, 20, sfreq) * np.sqrt(sfreq / 1000)
        data[0] += 2e-5 * np.sin(2 * np.pi * 20 * times + 3 * np.sin(times))
        if label == "On":  # 165 Hz, whose harmonic at 1320 Hz is folded to 55 Hz
            data[0] += sum(
                2e-4 / k * np.cos(2 * np.pi * 165 * k * times) for k in range(1, 9)
            )
        write_recording(tmp_path, f"sub-01_task-a_acq-{label}", data, sfreq=sfreq)
    config = {"conditions": {"entity": "acquisition"}, "options": SPECTRA}
    with pytest.raises(ValueError, match=r"has 1375 Hz. Set sfreq .* to 1000 or less"):
        analyse_job(jobs_of(tmp_path, config)[0])

    config["options"] = SPECTRA | {"sfreq": 1000}
    result, facts, starts = analyse_job(jobs_of(tmp_path, config)[0])
    assert starts == [0, 20]
    assert facts["Recording"] == "40.0 s at 1000 and 1375 Hz"
    assert "165" in " ".join([*result.notes, *result.steps])
    off, on = (result.results[f"{label}/spectrum"] for label in ("Off", "On"))
    # The lines stood 15 to 45 dB above the noise.
    assert (on.get_data(fmin=5, fmax=450) < 4 * off.get_data(fmin=5, fmax=450)).all()
    assert np.ptp(result.summary["log_beta_power"]) < 0.05
