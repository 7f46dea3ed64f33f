"""Leads as labs name them, against the levels that those names stand for."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from mne_pac_bursts.preprocessing import find_leads, set_bipolar_montage
from tests.helpers import as_raw

DIRECTIONAL = [[1], [2, 3, 4], [5, 6, 7], [8]]
CARTESIA_X = [[1, 2, 3], [4, 5, 6], [7, 8, 9], [10, 11, 12], [13, 14, 15], [16]]
CARTESIA_HX = [*CARTESIA_X[:4], [13], [14], [15], [16]]


def contacts(template, labels, types="dbs", positions=()):
    names = [template.format(label) for label in labels]
    data = np.random.default_rng(0).standard_normal((len(names), 100))
    raw = as_raw(data, 100, names, types)
    for ch, position in zip(raw.info["chs"], positions, strict=False):
        ch["loc"][:3] = np.add(position, [12, -15, 5]) / 1000
    return raw


def found(raw, labels, **keywords):
    """The leads, with each contact's label in place of its name."""
    label = dict(zip(raw.ch_names, labels, strict=True))
    return [
        [[label[name] for name in level] for level in levels]
        for levels in find_leads(raw, **keywords).values()
    ]


def chain(*numbers):
    return [[number] for number in numbers]


def rows(n_rows, length, first=1):
    numbers = np.arange(first, first + n_rows * length).reshape(n_rows, length)
    return [chain(*row) for row in numbers.tolist()]


def lead_positions(levels, spacing=2.0):
    """Segments lie 0.65 mm from the axis of a tilted lead."""
    points = [
        [0.65 * (len(level) > 1) * f(2 * np.pi * k / 3) for f in (np.cos, np.sin)]
        + [depth * spacing]
        for depth, level in enumerate(levels)
        for k in range(len(level))
    ]
    return np.array(points) @ np.array([[1, 0, 0], [0, 0.8, 0.6], [0, -0.6, 0.8]])


def test_eight_contacts_are_taken_for_a_directional_lead():
    raw = contacts("LFP_R_{:02}_STN_MT", range(1, 9))
    data = raw.get_data()
    with pytest.warns(
        RuntimeWarning, match="1-3-3-1.*layout='rings'.*LFP_R_#"
    ) as caught:
        set_bipolar_montage(raw)
    assert len(caught) == 1
    assert raw.ch_names[0] == "LFP_R_01_STN_MT-LFP_R_02+03+04_STN_MT"
    rings = [data[0], data[1:4].mean(axis=0), data[4:7].mean(axis=0), data[7]]
    assert_allclose(raw.get_data(), -np.diff(rings, axis=0))


@pytest.mark.parametrize(
    ("layout", "levels"),
    [
        ("1-3-3-1", DIRECTIONAL),
        ("Medtronic SenSight B33005", DIRECTIONAL),
        ("LeadModelDef.LEAD_B33015", DIRECTIONAL),
        ("Abbott Directed 6172 (short)", DIRECTIONAL),
        ("Boston Scientific Vercise Cartesia", DIRECTIONAL),
        ("Vercise Cartesia X", CARTESIA_X),
        ("cartesia-hx", CARTESIA_HX),
        ("DB-2201", chain(*range(1, 9))),
        ("rings", chain(*range(1, 9))),
        ("Medtronic 3389", chain(1, 2, 3, 4)),
    ],
)
@pytest.mark.parametrize("first", [0, 1, 9])
def test_stated_layouts_give_no_warning(layout, levels, first):
    labels = range(1, levels[-1][-1] + 1)
    raw = contacts("STN_{}", [label + first - 1 for label in labels])
    assert found(raw, labels, layout=layout) == [levels]


@pytest.mark.parametrize(
    ("template", "labels", "expected", "message"),
    [
        ("STN_L{}", range(1, 17), [CARTESIA_X], "Cartesia X"),
        (
            "DBS{}",
            range(1, 17),
            [DIRECTIONAL, [[9], [10, 11, 12], [13, 14, 15], [16]]],
            "two",
        ),
        ("STN_L{}", range(2, 9), [DIRECTIONAL[1:]], "1-3-3-1"),
        ("STN_L{}", [1, 2, 4, 5, 6, 7, 8], [[[1], [2, 4], [5, 6, 7], [8]]], "1-3-3-1"),
        ("STN_L{}", range(6), [chain(*range(6))], "row of rings"),
    ],
)
def test_guesses_are_named(template, labels, expected, message):
    with pytest.warns(RuntimeWarning, match=f"taken to be .*{message}"):
        assert found(contacts(template, labels), labels) == expected


def test_a_guessed_first_number_is_named():
    labels = range(1, 8)
    with pytest.warns(RuntimeWarning, match="taken to be number 1. If it is number 0"):
        assert found(contacts("S{}", labels), labels, layout="1-3-3-1") == [
            DIRECTIONAL[:3]
        ]


@pytest.mark.parametrize(
    "labels",
    [
        ["01", "020304", "050607", "08"],
        ["1", "234", "567", "8"],
        ["0", "123", "456", "7"],
        ["8", "91011", "121314", "15"],
        ["1", "2_3_4", "5_6_7", "8"],
        ["1", "2+3+4", "5+6+7", "8"],
        ["1", "2-3-4", "5-6-7", "8"],
        ["01", "0203", "050607", "08"],
        ["0", "1abc", "2ABC", "3"],
        ["1", "2A2B2C", "3A3B3C", "4"],
        ["234", "567"],
    ],
)
@pytest.mark.parametrize("layout", [None, "B33005"])
def test_merged_segments_are_levels(labels, layout):
    raw = contacts("LFP_R_{}_STN_MT", labels[::-1])
    assert found(raw, labels[::-1], layout=layout) == [chain(*labels)]
    assert not find_leads(set_bipolar_montage(raw))


@pytest.mark.parametrize(
    "names",
    [
        ["LFP_Stn_L_02", "LFP_Stn_L_03", "LFP_Stn_L_13"],
        ["STN_01", "STN_12", "STN_23"],
        ["STN12", "STN23", "STN34", "STN45"],
        ["R89", "R910", "R1011"],
        ["R810", "R811"],
        ["LFP_R_0102_STN", "LFP_R_0203_STN"],
        ["LFP_R_0_1", "LFP_R_1_2"],
        ["L0L1", "L1L2"],
        ["STN_bip1", "STN_bip2"],
        ["LFP_Stn_L_1A1B", "LFP_Stn_L_1A1C", "LFP_Stn_L_1B1C"],
        ["LFP_R_1-234_STN", "LFP_R_234-567_STN"],
        ["STN_1a-1b", "STN_1b-1c", "STN_1a-2a"],
        ["STN_L0-STN_L2", "STN_L0-STN_L3"],
        ["STN_L1a-GPi_R3", "STN_L2a-GPi_R3"],
        ["S1-S2+S3+S4", "S1-S5+S6+S7"],
    ],
)
def test_pairs_are_not_paired_again(names):
    raw = contacts("{}", names)
    assert not find_leads(raw) and not find_leads(raw, layout="B33005")
    with pytest.raises(ValueError, match="bipolar already"):
        set_bipolar_montage(raw)


def test_two_digits_that_may_be_a_pair():
    raw = contacts("LFP_Stn_L_{}", ["02", "03"])
    with pytest.warns(
        RuntimeWarning, match="taken to be bipolar pairs.*layout='rings'"
    ):
        assert not find_leads(raw)
    assert not find_leads(raw, layout="bipolar")
    assert found(raw, [2, 3], layout="rings") == [chain(2, 3)]
    with pytest.warns(RuntimeWarning, match="taken to be contacts.*layout='bipolar'"):
        assert find_leads(contacts("STN_{:02}", [1, 2, 3]))
    for labels in ([0, 1, 2], [1, 2, 3, 4], [12, 13, 14, 15], [102, 103, 104]):
        assert found(contacts("STN_{:02}", labels), labels) == [chain(*labels)]


@pytest.mark.parametrize(
    ("kind", "labels", "expected"),
    [
        (
            "seeg",
            [1, 2, 3, 4, 12, 13, 14, 15],
            [chain(1, 2, 3, 4), chain(12, 13, 14, 15)],
        ),
        ("seeg", [1, 2, 3, 12, 13], [chain(1, 2, 3), chain(12, 13)]),
        ("seeg", range(1, 9), rows(1, 8)),
        ("seeg", range(1, 17), rows(1, 16)),
        ("seeg", [2, 3], [chain(2, 3)]),
        ("ecog", range(1, 9), rows(1, 8)),
    ],
)
def test_rules_for_dbs_leads_spare_other_electrodes(kind, labels, expected):
    assert found(contacts("A{:02}", labels, kind), labels) == expected


def test_other_names_of_shafts_and_strips():
    labels = ["1a", "2a", "1b", "2b"]
    assert found(contacts("G{}", labels, "ecog"), labels) == [
        chain("1a", "2a"),
        chain("1b", "2b"),
    ]
    labels = ["0", "1a", "1b", "2"]
    assert found(contacts("S{}", labels, "seeg"), labels) == [
        [["0"], ["1a", "1b"], ["2"]]
    ]
    raw = contacts("{}", ["POL C2", "EEG C3-Ref", "EEG C4-Ref", "POL C5"], "seeg")
    assert found(raw, [2, 3, 4, 5]) == [chain(2, 3, 4, 5)]
    assert not find_leads(set_bipolar_montage(raw))
    assert found(contacts("S1_2_{}", [2, 3, 4], "seeg"), [2, 3, 4]) == [chain(2, 3, 4)]
    labels = ["1-1", "1-2", "2-1", "2-2"]
    with pytest.warns(RuntimeWarning, match="Two numbers vary"):
        assert found(contacts("D{}", labels, "seeg"), range(1, 5)) == rows(2, 2)
    with pytest.warns(RuntimeWarning, match="without a neighbour.*'A9'"):
        assert found(contacts("A{}", [1, 2, 9], "seeg"), [1, 2, 9]) == [chain(1, 2)]
    raw = contacts("LFP_{}_STN", range(1, 9), "seeg")
    with pytest.warns(RuntimeWarning, match="named like a DBS lead"):
        find_leads(raw)
    assert found(raw, range(1, 9), layout="1-3-3-1") == [DIRECTIONAL]


def test_grids_are_paired_within_rows():
    labels = range(1, 49)
    raw = contacts("G{}", labels, "ecog")
    with pytest.warns(RuntimeWarning, match="rows of 8.*layout='6x8'"):
        assert found(raw, labels) == rows(6, 8)
    assert found(raw, labels, layout="8 x 6") == rows(8, 6)
    assert found(raw, labels, layout="strip") == rows(1, 48)
    raw.drop_channels(["G8", "G9"]).info["bads"] = ["G16"]
    pairs = set_bipolar_montage(raw, layout="6x8").ch_names
    assert pairs[5:12] == [
        "G6-G7",
        *(f"G{n}-G{n + 1}" for n in range(10, 15)),
        "G17-G18",
    ]


@pytest.mark.parametrize(
    ("n_rows", "length"), [(8, 6), (6, 8), (2, 4), (4, 2), (3, 3), (1, 12)]
)
def test_positions_show_the_rows(n_rows, length):
    labels = range(1, n_rows * length + 1)
    points = 10.0 * np.array([[*divmod(n - 1, length), 0] for n in labels])
    points += np.random.default_rng(0).normal(0, 0.3, points.shape)
    raw = contacts("G{}", labels, "ecog", points)
    assert found(raw, labels) == rows(n_rows, length)
    if n_rows == 8:
        with pytest.warns(RuntimeWarning, match="not neighbours"):
            find_leads(raw, layout="6x8")
        raw.info["chs"][6]["loc"][:3] = np.nan
        with pytest.warns(RuntimeWarning, match="rows of 6"):
            assert found(raw, labels) == rows(8, 6)


@pytest.mark.parametrize(
    "levels", [DIRECTIONAL, CARTESIA_X, CARTESIA_HX, chain(*range(1, 9))]
)
@pytest.mark.parametrize("spacing", [2.0, 3.0])
def test_positions_show_the_levels(levels, spacing):
    labels = range(1, levels[-1][-1] + 1)
    raw = contacts("DBS{}", labels, "dbs", lead_positions(levels, spacing))
    assert found(raw, labels) == [levels]


def test_positions_and_groups_tell_two_leads_apart():
    labels = range(8)
    left = lead_positions(chain(0, 1, 2, 3))
    raw = contacts("E{}", labels, "dbs", [*left, *(left + np.array([24, 0, 0]))])
    assert found(raw, labels) == rows(2, 4, 0)
    raw = contacts("E{}", labels)
    groups = {f"E{n}": "left" if n < 4 else "right" for n in labels} | {"gone": "n/a"}
    assert list(find_leads(raw, groups=groups)) == ["E#", "E# (right)"]
    assert found(raw, labels, groups=groups, layout={"left": "bipolar"}) == [
        chain(4, 5, 6, 7)
    ]
    assert "E3-E4" not in set_bipolar_montage(raw, groups=groups).ch_names
    labels = [0, 1, 2, 3, 8, 9, 10, 11]
    expected = [chain(0, 1, 2, 3), chain(8, 9, 10, 11)]
    assert found(contacts("E{}", labels), labels, layout="3389") == expected


def test_placeholder_positions_prove_nothing():
    raw = contacts("S{}", range(1, 9), "dbs", np.zeros((8, 3)))
    with pytest.warns(RuntimeWarning, match="1-3-3-1"):
        assert found(raw, range(1, 9)) == [DIRECTIONAL]


def test_layouts_by_lead():
    counts = {"GPi_L": 8, "GPi_R": 8, "G": 16, "Strip": 4}
    names = [f"{stem}{n + 1}" for stem, count in counts.items() for n in range(count)]
    raw = contacts("{}", names, ["dbs"] * 16 + ["ecog"] * 20)
    for layout in (
        {"GPi_R": "rings", "dbs": "1-3-3-1", "ecog": "4x4"},
        {"GPi_L#": "B33005", "gpi_r": "DB-2201", "G": "4x4"},
    ):
        leads = find_leads(raw, layout=layout)
        assert [len(levels) for levels in leads.values()] == [4, 8, 4, 4, 4, 4, 4]
        assert list(leads)[2] == "G# (1-4)"


def test_segments_face_each_other_when_one_is_absent():
    for labels, expected in (
        ([1, 2, 4, 5, 6, 7, 8], {"S2-S5", "S4-S7", "S1-S6"}),
        (["0", "1b", "1c", "2a", "2b", "2c", "3"], {"S1b-S2b", "S1c-S2c", "S0-S2a"}),
    ):
        raw = set_bipolar_montage(
            contacts("S{}", labels), layout="1-3-3-1", directional="segments"
        )
        assert expected <= set(raw.ch_names)


@pytest.mark.parametrize(
    ("keywords", "error", "message"),
    [
        ({"layout": "1-3-3-1"}, ValueError, "has 8 contacts, and does not fit the 4"),
        ({"layout": "1-1-1"}, ValueError, "does not fit"),
        ({"layout": "SenSite"}, ValueError, "Did you mean 'SenSight'"),
        ({"layout": "3389 Cartesia"}, ValueError, "unknown"),
        ({"layout": {"GPi": "rings"}}, ValueError, "no lead, group or channel type"),
        ({"layout": [1, 3, 3, 1]}, TypeError, "must be a string"),
        ({"groups": {"left": ["S0", "S1"]}}, TypeError, "leads="),
        ({"layout": "rings", "leads": [["S0", "S1"]]}, ValueError, "not both"),
    ],
)
def test_bad_layouts(keywords, error, message):
    raw = contacts("S{}", range(4))
    with pytest.raises(error, match=message):
        set_bipolar_montage(raw, **keywords)
    assert raw.ch_names == ["S0", "S1", "S2", "S3"]


def test_what_is_not_used_is_reported():
    raw = contacts("G{}", range(1, 9), "ecog")
    for keywords in ({"layout": "1-3-3-1"}, {"groups": {"other": "a"}}):
        with pytest.warns(RuntimeWarning, match="was not used"):
            assert found(raw, range(1, 9), **keywords) == rows(1, 8)


@pytest.mark.parametrize("seed", range(12))
def test_order_does_not_matter_and_pairs_form_no_lead(seed):
    rng = np.random.default_rng(seed)
    template = rng.choice(
        ["LFP_R_{:02}_STN_MT", "STN L{}", "LFP-right-{}", "Lead1-{}", "E{}"]
    )
    layout, levels = [("1-3-3-1", DIRECTIONAL), ("Cartesia HX", CARTESIA_HX)][seed % 2]
    labels = rng.permutation(levels[-1][-1]) + 1
    raw = contacts(template, labels)
    assert found(raw, labels, layout=layout) == [levels]
    directional = rng.choice(["rings", "segments"])
    assert not find_leads(
        set_bipolar_montage(raw, layout=layout, directional=directional, outer=True)
    )
