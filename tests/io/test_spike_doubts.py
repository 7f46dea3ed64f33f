"""Files whose numbers could pass for spike times in seconds, and are not."""

import numpy as np
import pytest
import scipy

from mne_pac_bursts import read_spikes


def read(tmp_path, text, name="spikes.csv", **options):
    (tmp_path / name).write_text(text)
    return read_spikes(tmp_path / name, **options)


def test_a_binned_train_is_refused(tmp_path):
    train = np.random.default_rng(0).poisson(0.1, 200)
    np.savetxt(tmp_path / "s.txt", train, "%d")
    np.save(tmp_path / "s.npy", train)
    scipy.io.savemat(tmp_path / "s.mat", {"spikes": train > 0})
    for path in tmp_path.iterdir():
        with pytest.raises(ValueError, match="number of spikes in each bin"):
            read_spikes(path)


@pytest.mark.parametrize(
    "text", ["ISI (s)\n0.05\n0.02\n", "unit,n_spikes,rate\n1,300,2.5\n2,400,3.5\n"]
)
def test_intervals_and_rates_are_no_times(tmp_path, text):
    with pytest.raises(ValueError, match="holds no spike times"):
        read(tmp_path, text)


def test_units_at_different_depths_stay_apart(tmp_path):
    rows = "1.5,1,0.5\n1.5,1,0.9\n-0.25,1,0.7\n"
    units = read(tmp_path, "depth (mm),unit,time\n" + rows)
    assert {name: times.tolist() for name, times in units.items()} == {
        "1.5/1": [0.5, 0.9],
        "-0.25/1": [0.7],
    }
    with pytest.warns(RuntimeWarning, match="differ in the column 'dtt'"):
        read(tmp_path, "dtt,unit,time\n" + 4 * rows)


@pytest.mark.parametrize(
    ("times", "name", "why"),
    [
        ([500.5, 700], "spike_times_ms.txt", "its name says ms"),
        (np.arange(30) * 25, "spikes.txt", "whole numbers"),
        (np.arange(30) * 300.25, "spikes.txt", "only 30 spikes in 8707.25 s"),
    ],
)
def test_milliseconds_without_a_unit_are_doubted(tmp_path, times, name, why):
    text = "\n".join(map(str, times))
    with pytest.warns(RuntimeWarning, match=why):
        read(tmp_path, text, name)
    (found,) = read(tmp_path, text, name, time_unit="ms").values()
    np.testing.assert_allclose(found, np.divide(times, 1000))
