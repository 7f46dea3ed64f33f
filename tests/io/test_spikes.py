"""Spike files as people and sorters save them."""

import numpy as np
import pytest
from numpy.testing import assert_equal
from scipy.io import savemat

from mne_pac_bursts import read_spikes

CLEAN = "unit,time\nä,0.5\nb,1.25\nä,1200.125\n"
UNITS = {"ä": [0.5, 1200.125], "b": [1.25]}
ONE = {"unit": [0.5, 1.25, 3.125]}


def read(tmp_path, content, **keywords):
    (tmp_path / "x.CSV").write_bytes(
        content.encode() if isinstance(content, str) else content
    )
    return {
        name: list(times)
        for name, times in read_spikes(tmp_path / "x.CSV", **keywords).items()
    }


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.encode("utf-8-sig"),
        CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
        CLEAN.encode("utf-16-be"),
        CLEAN.replace(",", ";").replace(".", ","),
        "Spikes, patient 3\n\n" + CLEAN.replace("\n", "\n,\n"),
        CLEAN.replace("unit,time", " Unit , Spike Time (s)"),
        CLEAN.removeprefix("unit,time\n").replace(",", "  "),
        "sep=;\nTIME_MS;Cluster;amp\n500;ä;1\n1250;b;2\n1200125;ä;3\n",
        'unit,time\nä,0.5\nb,1.25\nä,"1,200.125"\n',
        "ä,b\n0.5,1.25\n1200.125,\n",
    ],
)
def test_tables(tmp_path, content):
    assert read(tmp_path, content) == UNITS


@pytest.mark.parametrize(
    "content",
    [
        "0.5\n1.25\n3.125",
        "time\n0,5\n1,25\n3,125\n",
        "0,5\n1,25\n3,125\n",
        "# sorted\nMy spikes\n3.125\n.5\n125e-2\n",
    ],
)
def test_one_column(tmp_path, content):
    assert read(tmp_path, content) == ONE


def test_legacy_encoding_is_warned_of(tmp_path):
    with pytest.warns(RuntimeWarning, match="Windows-1252"):
        assert read(tmp_path, CLEAN.encode("cp1252")) == UNITS


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("1,500\n2,250\n1,900\n", "decimal="),
        ("time\n0.5\noops\n1.5\n", "Line 3.*'oops'"),
        ("0.5\t1.5\n0.7\t1.1\n", "time_column="),
        ("unit,sample\na,30\n", "sfreq="),
        ("unit,time\na,1.5\n,2.5\n", "Line 3.*no unit"),
        ("unit,time\na,#REF!\nb,1.5\n", "Line 2.*REF"),
        ("1\tabout 0.5\n2\t1.5\n1\t2.5\n", "Line 1"),
        ("unit,time\na,0.5\nTotal,0.5\n", "summary"),
        ("", "no spike times"),
    ],
)
def test_unclear_files(tmp_path, content, message):
    with pytest.raises(ValueError, match=message):
        read(tmp_path, content)


def test_binary_formats(tmp_path):
    np.save(tmp_path / "x.npy", np.array([500, 1250, 3125]))
    assert_equal(read_spikes(tmp_path / "x.npy", time_unit="ms"), ONE)
    cells = np.array([np.array([0.5, 2]), np.array([1.25])], dtype=object)
    savemat(tmp_path / "x.mat", {"a": ONE["unit"], "b": cells})
    assert_equal(read_spikes(tmp_path / "x.mat", variable="a"), ONE)
    assert_equal(
        read_spikes(tmp_path / "x.mat", variable="b"), {"0": [0.5, 2], "1": [1.25]}
    )
    with pytest.raises(ValueError, match="variable="):
        read_spikes(tmp_path / "x.mat")
    np.save(tmp_path / "x.npy", cells)
    with pytest.raises(ValueError, match="plain numeric"):
        read_spikes(tmp_path / "x.npy")


def test_phy_folder(tmp_path):
    np.save(
        tmp_path / "spike_times.npy",
        np.array([[15_000], [30_000], [60_000]], np.uint64),
    )
    np.save(tmp_path / "spike_clusters.npy", [7, 2, 7])
    (tmp_path / "cluster_group.tsv").write_text(
        "cluster_id\tgroup\n2\tnoise\n7\tgood\n"
    )
    (tmp_path / "params.py").write_text("raise SystemExit\nsample_rate = 30000.\n")
    assert_equal(read_spikes(tmp_path), {"7": [0.5, 2]})


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (",0\n0,0.5\n1,1.25\n2,2.5\n", {"unit": [0.5, 1.25, 2.5]}),
        (",time,unit\n0,0.5,a\n1,1.25,b\n", {"a": [0.5], "b": [1.25]}),
        ("channel,unit,timestamp\n1,1,0.5\n2,1,0.75\n", {"1/1": [0.5], "2/1": [0.75]}),
    ],
)
def test_row_numbers_and_units_numbered_by_channel(tmp_path, text, expected):
    (tmp_path / "spikes.csv").write_text(text)
    np.testing.assert_equal(read_spikes(tmp_path / "spikes.csv"), expected)
