"""Spike files as people and sorters save them."""

import h5py
import numpy as np
import openpyxl
import pandas as pd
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


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("electrode,unit,time\n1,1,0.5\n2,1,0.75\n", {"1/1": [0.5], "2/1": [0.75]}),
        ("Tetrode ID,cell,t\nA,1,0.5\nB,2,0.75\n", {"1": [0.5], "2": [0.75]}),
        ("side,ch,unit,t\nL,1,a,0.5\nR,1,a,0.75\n", {"L/a": [0.5], "R/a": [0.75]}),
        ("electrode,time\n1,0.5\n2,0.75\n", {"1": [0.5], "2": [0.75]}),
        ("unit,time\n#1,0.5\n#2,0.75\n", {"#1": [0.5], "#2": [0.75]}),
        ("#1\t0.5\n#2\t0.75\n", {"#1": [0.5], "#2": [0.75]}),
        ("#1,#2\n0.5,0.75\n1.5,\n", {"#1": [0.5, 1.5], "#2": [0.75]}),
        ("unit,time\nnone,0.5\nNA,0.75\n", {"none": [0.5], "NA": [0.75]}),
        ("# unit time_ms\n1 500\n2 750\n", {"1": [0.5], "2": [0.75]}),
        ("# unit,time_ms\n1,500\n2,750\n", {"1": [0.5], "2": [0.75]}),
        ("unit,time\n1,0.5\nunit,time\n2,0.75\n", {"1": [0.5], "2": [0.75]}),
        ("unit,time\na,0.5\nunit,time\nb,0.75\n", {"a": [0.5], "b": [0.75]}),
        ("unit,time\n-,-\na,0.5\nb,0.75\n", {"a": [0.5], "b": [0.75]}),
        ("unit,time\n-,ms\na,500\nb,750\n", {"a": [0.5], "b": [0.75]}),
        ("a,b\n-,-\n0.5,0.75\n1.5,\n", {"a": [0.5, 1.5], "b": [0.75]}),
        ("a,b\nms,ms\n500,750\n1500,\n", {"a": [0.5, 1.5], "b": [0.75]}),
        ("a (ms),b (s)\n500,0.75\n1500,\n", {"a": [0.5, 1.5], "b": [0.75]}),
        ("u1,u2,u3\n0.5,,0.75\n1.5,,\n", {"u1": [0.5, 1.5], "u2": [], "u3": [0.75]}),
        ("a,0.5,1.5\nb,0.75\n", {"a": [0.5, 1.5], "b": [0.75]}),
        ("Spike times\na,0.5\nb,0.75\n", {"a": [0.5], "b": [0.75]}),
        ('"x"\n"1" .5\n"2" 1.5\n"3" 2.5\n"4" 3.5\n', {"unit": [0.5, 1.5, 2.5, 3.5]}),
        ("1\t0.5\n2\t1,200.25\n", {"1": [0.5], "2": [1200.25]}),
        ("a \uff08ms\uff09,b [ms]\n500,750\n", {"a": [0.5], "b": [0.75]}),
        ("unit,time\n", {"unit": []}),
    ],
)
def test_units_are_neither_merged_nor_lost(tmp_path, text, expected):
    assert read(tmp_path, text) == expected


@pytest.mark.parametrize(
    "text",
    [
        "# time_ms\n500\n1250\n3125\n",
        "% spike times in ms\n500\n1250\n3125\n",
        "unit1 (ms)\n500\n1250\n3125\n",
        "Spike times [µs]\n5e5\n1.25e6\n3.125e6\n",
        "time\nms\n500\n1250\n3125\n",
        "ms_from_cue\n500\n1250\n3125\n",
        "0.5,1.25,3.125\n",
        "   5.0000000e-01   1.2500000e+00   3.1250000e+00\n",
        "0,5;1,25;3,125",
        "time (ms)\n500,1250,3125\n",
    ],
)
def test_one_unit_in_many_forms(tmp_path, text):
    assert read(tmp_path, text) == ONE


@pytest.mark.parametrize(
    "text",
    [
        "sample\n30,000\n60,000\n",
        "30,000\n60,000\n",
        "sample\tunit\n30,000\tunit\n60,000\tunit\n",
        'unit,sample\nunit,"30,000"\nunit,"60,000"\n',
    ],
)
def test_thousands_are_asked_about(tmp_path, text):
    keywords = dict(time_unit="samples", sfreq=30_000)
    with pytest.raises(ValueError, match="'30,000'.*decimal="):
        read(tmp_path, text, **keywords)
    assert read(tmp_path, text, decimal=".", **keywords) == {"unit": [1, 2]}


@pytest.mark.parametrize(
    ("text", "keywords", "message", "expected"),
    [
        ("# all in ms\nunit,time\na,500\n", {}, "line 1", {"a": [0.5]}),
        ("unit,time\na,0.5\nb,\n", {}, "left out: line 3", {"a": [0.5]}),
        ("unit,time\na,0.5\n# a,0.7\n", {}, "Line 3", {"a": [0.5]}),
        ("day,unit,time\nx,a,0.5\ny,a,1\n", {}, "'day'", {"a": [0.5, 1]}),
        ("a,b,note\n0.5,0.7,ok\n", {}, "'note'", {"a": [0.5], "b": [0.7]}),
        ("# a\n0.5\n# b\n0.1\n", {}, "remarks among", {"unit": [0.1, 0.5]}),
        ("unit,time\n# 1,0.5\n", {}, "Line 2", {"unit": []}),
        ("15000\n30000\n", {}, "whole numbers", {"unit": [15000, 30000]}),
        ("0.5\n", {"sfreq": 1000}, "sfreq is given", {"unit": [0.5]}),
        ("time_ms\n0.5\n", {"time_unit": "s"}, "in ms", {"unit": [0.5]}),
        ("trial,time\n1,0.5\n2,9.5\n", {}, "trial_column=", {"unit": [0.5, 9.5]}),
    ],
)
def test_guesses_are_never_silent(tmp_path, text, keywords, message, expected):
    with pytest.warns(RuntimeWarning, match=message):
        assert read(tmp_path, text, **keywords) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time (frames)\n5\n", "'frames'.*time_unit="),
        ("a (ms),b\n500.5,750.5\n", "Only some"),
        ("a\tabout 0.5\nb\t1.5\na\t2.5\n", "Line 1"),
        ("0.5s\n1.5\n2.5\n", "Line 1"),
        ("trial,time\n1,0.5\n#REF!,0.2\n2,0.1\n", "numbered, but for"),
        ("1,15000\n2,30000\n3,45000\n", "one number, or two columns"),
        ("time,unit\n0.5,1\n0.7\n", "Line 3.*no unit"),
        ("unit,time (ms)\na,512 ms\nb,700.5 ms\n", "Line 2"),
        ("a,a\n0.5,0.7\n", "name of its own"),
        ("a b\n0.5 0.7\n0.9\n", "which is empty"),
        ("unit,sample\na,30,000\n", "more fields"),
        ("".join(f"{70 * i}\t0.{i}\n" for i in range(1, 10)), "which the units"),
    ],
)
def test_more_unclear_files(tmp_path, text, message):
    with pytest.raises(ValueError, match=message):
        read(tmp_path, text)


def test_trials(tmp_path):
    path = tmp_path / "x.csv"
    path.write_text("trial,unit,time\n2,a,0.25\n1,a,0.5\n1,b,-1\n1,a,0.1\n4,b,0.3\n")
    with pytest.warns(RuntimeWarning, match="no row for the trials 3"):
        units = read_spikes(path)
    assert_equal(units, {"a": [[0.1, 0.5], [0.25], [], []], "b": [[-1], [], [], [0.3]]})
    assert_equal(
        read_spikes(path, trial_column=False), {"a": [0.1, 0.25, 0.5], "b": [-1, 0.3]}
    )
    path.write_text("trial,time\n0,0.5\n1,9.5\n")
    assert_equal(read_spikes(path, trial_column="trial"), {"unit": [[0.5], [9.5]]})


def test_electrodes_can_be_ignored(tmp_path):
    text = "channel,unit,time\n1,a,0.5\n2,a,0.75\n"
    assert read(tmp_path, text, electrode_column=False) == {"a": [0.5, 0.75]}


@pytest.mark.parametrize("seed", range(5))
def test_what_pandas_numpy_and_excel_write_is_read_back(tmp_path, seed):
    rng = np.random.default_rng(seed)
    labels, times = rng.integers(1, 4, 40), rng.uniform(0, 2000, 40)
    expected = {str(own): np.sort(times[labels == own]) for own in set(labels)}
    frame = pd.DataFrame({"unit": labels, "time": times})
    rows, path = frame.to_numpy(), tmp_path / "x.txt"
    for write in (
        lambda: frame.to_csv(path),
        lambda: frame.to_csv(path, sep=";", decimal=",", index=False),
        lambda: frame.to_csv(path, sep="\t", header=False, index=False),
        lambda: np.savetxt(path, rows),
        lambda: np.savetxt(path, rows, delimiter=",", header="unit,time"),
    ):
        write()
        assert_equal(read_spikes(path), expected)
    for array in (rows, rows[:, ::-1], frame.to_records(index=False)):
        np.save(tmp_path / "x.npy", array)
        assert_equal(read_spikes(tmp_path / "x.npy"), expected)
    savemat(tmp_path / "x.mat", {"spike_times": times, "spike_clusters": labels})
    assert_equal(read_spikes(tmp_path / "x.mat"), expected)


def test_workbook(tmp_path):
    book = openpyxl.Workbook()
    for row in [["Unit", "Time (ms)"], ["ä", 500], ["b", 1250], ["ä", 1_200_125]]:
        book.active.append(row)
    book.save(tmp_path / "x.xlsx")
    assert_equal(read_spikes(tmp_path / "x.xlsx"), UNITS)


def test_matlab_variables(tmp_path):
    path, rows = tmp_path / "x.mat", np.array([[1, 500], [2, 750], [1, 1500]])
    expected = {"1": [0.5, 1.5], "2": [0.75]}
    savemat(path, {"spike_times_ms": [500, 1250, 3125]})
    assert_equal(read_spikes(path), ONE)
    savemat(path, {"cluster_class": rows, "spikes": np.ones((3, 64))})
    assert_equal(read_spikes(path), expected)
    savemat(path, {"a": rows})
    assert_equal(read_spikes(path, time_column=1, time_unit="ms"), expected)
    for value, message in [
        (rows, "time_column="),
        ({"times": [0.5]}, "a struct"),
        ("text", "vector of spike times"),
        ([0.5, np.inf], "infinite"),
    ]:
        savemat(path, {"a": value})
        with pytest.raises(ValueError, match=message):
            read_spikes(path)
    with h5py.File(path, "w") as file:  # MATLAB's version 7.3
        file["spike_times"], file["unit"] = rows.T[1:] / 1000, rows.T[:1]
    assert_equal(read_spikes(path), expected)


@pytest.fixture
def phy(tmp_path):
    np.save(tmp_path / "spike_times.npy", np.array([15_000, 30_000, 60_000], np.uint64))
    np.save(tmp_path / "spike_clusters.npy", [7, 2, 7])
    (tmp_path / "params.py").write_text("sample_rate = 30000\n")
    return tmp_path


@pytest.mark.parametrize(
    "rate",
    ["30_000", "3E4", "3.0e+04 # Hz", "np.float64(30000.0)", "1\nsample_rate=30000"],
)
def test_phy_rate(phy, rate):
    (phy / "params.py").write_text(f"# sample_rate = 5\nsample_rate = {rate}\n")
    assert_equal(read_spikes(phy), {"2": [1], "7": [0.5, 2]})


@pytest.mark.parametrize("rate", ["30,000", "30.000", "3000 * 10", "fs"])
def test_phy_rate_that_is_no_plain_number(phy, rate):
    (phy / "params.py").write_text(f"sample_rate = {rate}\n")
    with pytest.raises(ValueError, match="sample_rate = .*sfreq="):
        read_spikes(phy)
    assert_equal(read_spikes(phy, sfreq=30_000)["2"], [1])


@pytest.mark.parametrize(
    "files",
    [
        {"cluster_group.tsv": "cluster_id\tgroup\tnote\n2\tnoise\tx\n7\tgood\tnoise\n"},
        {"cluster_group.tsv": "group,cluster_id\nNoise,2.0\nmua,7\n"},
        {"cluster_group.tsv": "2\tnoise\n"},
        {"cluster_groups.csv": "cluster_id\tgroup\n2\tnoise\n7\tunsorted\n"},
        {
            "cluster_info.tsv": "id\tKSLabel\tgroup\tsh\n2\tgood\tnoise\t0\n7\tmua\t\t0\n"
        },
        {
            "cluster_group.tsv": "cluster_id\tKSLabel\n2\tgood\n7\tnoise\n",
            "cluster_info.tsv": "cluster_id\tgroup\n2\tnoise\n7\tgood\n",
        },
    ],
)
def test_phy_noise_is_left_out(phy, files):
    for name, text in files.items():
        (phy / name).write_text(text)
    assert_equal(read_spikes(phy), {"7": [0.5, 2]})


def test_phy_files_that_disagree_or_are_misused(phy):
    (phy / "cluster_group.tsv").write_text("cluster_id\tgroup\n2\tgood\n")
    (phy / "cluster_info.tsv").write_text("cluster_id\tgroup\n2\tnoise\n")
    with pytest.warns(RuntimeWarning, match="Cluster 2 is 'good'"):
        assert list(read_spikes(phy)) == ["2", "7"]
    with pytest.warns(RuntimeWarning, match="Pass its folder"):
        read_spikes(phy / "spike_times.npy", time_unit="samples", sfreq=30_000)
    (phy / "cluster_info.tsv").write_text("cluster_id\tgroup\n7\tartefact\n")
    with pytest.warns(RuntimeWarning, match="'artefact' were kept"):
        read_spikes(phy)
    np.save(phy / "spike_times.npy", [0.5, 1, 2])
    with pytest.raises(ValueError, match="time_unit="):
        read_spikes(phy)
