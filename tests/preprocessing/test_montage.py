"""Leads found from names, and bipolar pairs against plain subtraction."""

import mne
import numpy as np
import pytest
from numpy.testing import assert_allclose

from mne_pac_bursts.preprocessing import find_leads, set_bipolar_montage
from tests.helpers import as_epochs, as_raw


def contacts(names, types="dbs"):
    return as_raw(
        np.random.default_rng(0).standard_normal((len(names), 400)),
        100,
        names,
        types,
        50,
    )


@pytest.mark.parametrize(
    "template",
    ["LFP_R_{}_STN_MT", "STN L{}", "ECOG_RIGHT_{}", "M1_{}", "LFP-R-{}", "GPi{:02}"],
)
def test_contacts_are_sorted_by_number(template):
    names = [template.format(number) for number in (10, 8, 11, 9)]
    (levels,) = find_leads(contacts(names)).values()
    assert levels == [[template.format(number)] for number in (8, 9, 10, 11)]


def test_pairs_never_cross_leads_or_types():
    names = ["L0", "L1", "R0", "R1", "R2", "R3", "alone1", "C3", "C4"]
    raw = set_bipolar_montage(contacts(names, ["dbs"] * 4 + ["ecog"] * 3 + ["eeg"] * 2))
    assert raw.ch_names == ["alone1", "C3", "C4", "L0-L1", "R0-R1", "R2-R3"]
    assert raw.get_channel_types()[3:] == ["dbs", "dbs", "ecog"]
    assert not find_leads(raw) and not find_leads(contacts(["STN 0-1", "STN 1-2"]))


@pytest.mark.parametrize("epoched", [False, True])
def test_values_positions_bridges_and_annotations(epoched):
    raw = contacts(["a0", "a1", "a2", "a3"])
    for index, ch in enumerate(raw.info["chs"]):
        ch["loc"][:3] = [0, 0, index]
    raw.info["bads"] = ["a1"]
    raw.annotations.append(
        [1, 2, 3], 0.5, ["BAD_all", "BAD_a3", "BAD_a1"], [[], ["a3"], ["a1"]]
    )
    inst = as_epochs(raw, 1, reject_by_annotation=False) if epoched else raw
    before = np.moveaxis(inst.get_data(), -2, 0)
    assert set_bipolar_montage(inst, outer=True) is inst
    assert inst.ch_names == ["a0-a2", "a2-a3", "a0-a3"] and not inst.info["bads"]
    assert_allclose(
        np.moveaxis(inst.get_data(), -2, 0), before[[0, 2, 0]] - before[[2, 3, 3]]
    )
    assert [ch["loc"][2] for ch in inst.info["chs"]] == [1, 2.5, 1.5]
    assert inst.annotations.onset.tolist() == [1, 2]
    assert list(inst.annotations.ch_names) == [(), ("a2-a3", "a0-a3")]


def test_directional_lead():
    names = ["S_0", "S_1a", "S_1b", "S_1c", "S_2A", "S_2B", "S_2C", "S_3"]
    raw = contacts(names)
    raw.info["bads"] = ["S_1b"]
    data, rings = raw.get_data(), set_bipolar_montage(raw.copy())
    assert rings.ch_names == ["S_0-S_1", "S_1-S_2", "S_2-S_3"]
    assert_allclose(
        rings.get_data()[1], data[[1, 3]].mean(axis=0) - data[4:7].mean(axis=0)
    )
    segments = set_bipolar_montage(raw, directional="segments").ch_names
    assert segments[:5] == ["S_0-S_1a", "S_1a-S_2A", "S_2A-S_3", "S_0-S_2B", "S_2B-S_3"]


@pytest.mark.parametrize(
    "names",
    [
        ["L1_1", "L1_2", "L2_1"],
        ["S0", "S1", "S8", "S9"],
        ["S1", "S01", "S2"],
        ["S 0-1", "S 0-2"],
    ],
)
def test_ambiguous_names_show_the_way_out(names):
    raw = contacts(names)
    with pytest.raises(ValueError, match=r"leads=\[\["):
        set_bipolar_montage(raw)
    assert raw.ch_names == names
    assert set_bipolar_montage(raw, [names[:2]]).ch_names[-1] == "-".join(names[:2])


def test_bad_leads():
    raw = contacts(["a", "b", "c"], ["dbs", "dbs", "ecog"])
    for leads, message in (
        (None, "No lead"),
        ([["a", "c"]], "one type"),
        ([["a", "x"]], "no channel"),
        (["a", "b"], "must list"),
    ):
        with pytest.raises(ValueError, match=message):
            set_bipolar_montage(raw, leads)


def test_real_recording(gripforce, tmp_path):
    set_bipolar_montage(gripforce).save(tmp_path / "x_ieeg.fif")
    loaded = mne.io.read_raw_fif(tmp_path / "x_ieeg.fif")
    assert loaded.get_channel_types() == ["misc"] + ["dbs"] * 2 + ["ecog"] * 5
    assert loaded.ch_names[1] == "LFP_RIGHT_0-LFP_RIGHT_1"


def test_montage_after_an_applied_projector():
    names, types = ["S0", "S1", "S2", "C3", "C4"], ["dbs"] * 3 + ["eeg"] * 2
    data = np.random.default_rng(0).standard_normal((5, 500))
    raw = as_raw(data.copy(), names=names, types=types)
    raw.set_eeg_reference(projection=True).apply_proj()
    set_bipolar_montage(raw).pick(["S1-S2"])
    np.testing.assert_allclose(raw.get_data()[0], data[1] - data[2])


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        (["S_0", "S_1_a", "S_1_b", "S_2"], [[["S_0"], ["S_1_a", "S_1_b"], ["S_2"]]]),
        (
            ["E1_A", "E2_A", "E1_B", "E2_B"],
            [[["E1_A"], ["E2_A"]], [["E1_B"], ["E2_B"]]],
        ),
        (["STN L0-L1", "STN L1-L2"], []),
    ],
)
def test_letters_after_a_separator_and_short_pair_names(names, expected):
    raw = as_raw(np.zeros((len(names), 9)), names=names, types="dbs")
    assert list(find_leads(raw).values()) == expected


def test_picking_by_type_keeps_a_bad_contact_in_its_lead():
    raw = as_raw(np.eye(4), names=["S0", "S1", "S2", "S3"], types="dbs")
    raw.info["bads"] = ["S1"]
    assert set_bipolar_montage(raw, picks="dbs").ch_names == ["S0-S2", "S2-S3"]


def test_projectors_are_kept_and_not_applied_again():
    names = ["S0", "S1", "S2", "C3", "C4", "Cz"]
    raw = contacts(names, ["dbs"] * 3 + ["eeg"] * 3)
    raw.set_eeg_reference(projection=True).apply_proj().drop_channels("Cz")
    vector = {"col_names": ["C3"], "row_names": None, "nrow": 1, "ncol": 1}
    raw.add_proj(mne.Projection(data=vector | {"data": np.ones((1, 1))}, desc="later"))
    before = raw.get_data()
    set_bipolar_montage(raw, drop_contacts=False)
    assert [proj["active"] for proj in raw.info["projs"]] == [True, False]
    assert raw.ch_names == [*names[:5], "S0-S1", "S1-S2"]
    assert_allclose(raw.get_data()[:5], before)
    assert_allclose(raw.pick(["S1-S2"]).get_data()[0], before[1] - before[2])
