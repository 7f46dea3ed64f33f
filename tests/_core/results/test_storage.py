"""Result files: round trips, damage and newer formats."""

import datetime
from pathlib import Path

import h5io
import numpy as np
import pandas as pd
import pytest

from mne_pac_bursts import read_pac
from mne_pac_bursts._core.results import storage
from tests.helpers import assert_same_result


@pytest.fixture
def pac(coupled):
    coupled.rename_channels({"ECOG1": "a/β <b>"}).set_meas_date(1e9)
    return coupled.compute_pac(
        [20], [100], window=4, filter_params={"fir_window": "hann"}
    )


def test_round_trip_and_overwrite(pac, tmp_path):
    pac.save(tmp_path / "x.h5")
    loaded = read_pac(tmp_path / "x.h5")
    assert_same_result(pac, loaded)
    assert loaded.info["meas_date"] == pac.info["meas_date"]
    with pytest.raises(FileExistsError, match="overwrite=True"):
        pac.save(tmp_path / "x.h5")
    loaded.pick("ECOG2").save(tmp_path / "x.h5", overwrite=True)
    assert read_pac(tmp_path / "x.h5").ch_names == ["ECOG2"]


def test_failed_write_keeps_the_old_file(pac, tmp_path, monkeypatch):
    pac.save(tmp_path / "x.h5")

    def fail(path, *args, **keywords):
        path.write_bytes(b"half")
        raise OSError("disk full")

    monkeypatch.setattr(h5io, "write_hdf5", fail)
    with pytest.raises(OSError, match="disk full"):
        pac.save(tmp_path / "x.h5", overwrite=True)
    assert [path.name for path in tmp_path.iterdir()] == ["x.h5"]
    assert_same_result(pac, read_pac(tmp_path / "x.h5"))


@pytest.mark.parametrize("damage", ["truncated", "flipped", "text"])
def test_damage_is_noticed(pac, tmp_path, damage):
    path = tmp_path / "x.h5"
    pac.save(path)
    content = bytearray(path.read_bytes())
    content[content.index(pac.data.tobytes())] ^= damage == "flipped"
    path.write_bytes({"truncated": content[:-2000], "text": b"x"}.get(damage, content))
    with pytest.raises(ValueError, match="damaged"):
        read_pac(path)


def test_newer_format_and_other_kind(pac, tmp_path, monkeypatch):
    storage.write_state(
        tmp_path / "other.h5", "BurstSet", {"x": np.zeros((0, 2))}, False
    )
    with pytest.raises(ValueError, match="holds a BurstSet"):
        read_pac(tmp_path / "other.h5")
    with monkeypatch.context() as patch:
        patch.setattr(storage, "FORMAT_VERSION", 99)
        pac.save(tmp_path / "new.h5")
    with pytest.raises(ValueError, match="version 99.*upgrade"):
        read_pac(tmp_path / "new.h5")


def round_trip(value, path):
    storage.write_state(path, "Test", {"value": value}, True)
    return storage.read_state(path, "Test")["value"]


def test_tables_keep_their_types(tmp_path):
    days = pd.to_datetime(["2020-03-01 10:00", None, "2020-07-01 10:00"])
    table = pd.DataFrame(
        {
            "rt": np.array([0.1, np.nan, np.inf], "float32"),
            "n": [1, 2, 2**62],
            "hit": [True, False, True],
            "word": ["a/β", None, "nan"],
            "mixed": pd.array([1, "1", None], object),
            "hand": pd.Categorical(["r", None, "l"], ["r", "l", "both"], ordered=True),
            "bin": pd.cut([1, 5, 9], 2),
            "score": pd.array([1, None, 3], "Int64"),
            "when": days,
            "local": days.tz_localize("Europe/Berlin"),
            "delay": days - days[0],
            "day": [datetime.date(2020, 1, day) for day in (1, 2, 3)],
            "keys": [["a"], [], ["a", "b"]],
            7: [0, 0, 0],
        },
        index=[4, 4, 0],
    )
    indexed = table.set_index(["n", "hit"])
    for own in (table, table[:0], table[[]], indexed, pd.DataFrame({"a": [1]})):
        pd.testing.assert_frame_equal(round_trip(own, tmp_path / "x.h5"), own)
    with pytest.warns(RuntimeWarning, match="'file' holds .*Path.*saved as text"):
        found = round_trip(pd.DataFrame({"file": [Path("a")]}), tmp_path / "x.h5")
    assert list(found["file"]) == ["a"]


def test_text_arrays_stay_arrays(tmp_path):
    names = np.array([["C3", "β"]])
    np.testing.assert_array_equal(
        round_trip(names, tmp_path / "x.h5"), names, strict=True
    )
