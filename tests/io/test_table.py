"""Tables as people and spreadsheets save them."""

import csv

import numpy as np
import openpyxl
import pytest
from numpy.testing import assert_equal

from mne_pac_bursts.io import read_table

EVENTS = "onset\tduration\ttrial_type\n0.5\t2\trest\n10\t1.25\tBAD_move\n20\t3\tnone\n"


@pytest.fixture
def read(tmp_path):
    def read(content, required=("onset",), **keywords):
        path = tmp_path / "x.tsv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_table(path, required=required, **keywords)

    return read


def assert_events(table):
    assert_equal(table.get_seconds("onset"), [0.5, 10, 20])
    assert_equal(table.get_seconds("duration"), [2, 1.25, 3])
    assert table.get_labels("trial_type") == ["rest", "BAD_move", "none"]


@pytest.mark.parametrize(
    "content",
    [
        EVENTS,
        EVENTS.replace("\n", "\r\n").encode("utf-16"),
        EVENTS.replace("\t", ";").replace(".", ","),
        EVENTS.replace(".", ","),
        EVENTS.replace("\t", "   "),
        EVENTS.replace("\t", " ").replace(".", ","),
        EVENTS.replace("\t", " ").replace("duration", "duration (s)"),
        "Patient 3, day 2\n\n" + EVENTS.replace("\t", ","),
        "# " + EVENTS + "# checked, twice\n",
        EVENTS.replace(
            "onset\tduration\ttrial_type", "Onset\tDuration (s)\tTrial Type"
        ),
        EVENTS.replace("\n", "\n[s]\t[s]\t-\n", 1),
        EVENTS.replace("\n10", "\n\ufeffonset\tduration\ttrial_type\n10"),
        "onset_ms,trialType,Duration [msec]\n500,rest,2000\n10000,BAD_move,1250\n2e4,none,3000",
        "onset,trial_type,duration\nms,,s\n500,rest,2\n10000,BAD_move,1.25\n20000,none,3",
        "".join(
            f"| {line} |\n".replace("\t", " | ")
            for line in EVENTS.replace("\n", "\n---\t---\t---\n", 1).splitlines()
        ),
        '"onset" "duration" "trial_type"\n"1" .5 2 "rest"\n"2" 10 1.25 "BAD_move"\n"3" 20 3 "none"',
    ],
)
def test_one_table_in_many_forms(read, content):
    assert_events(read(content))


@pytest.mark.parametrize("delimiter", "\t,;")
@pytest.mark.parametrize("later", ["none", '"none', '"none"', 'none"'])
def test_unclosed_quote_swallows_no_row(read, delimiter, later):
    text = EVENTS.replace("rest", '"rest').replace("none", later)
    with pytest.warns(RuntimeWarning, match="not closed, in line 2"):
        table = read(text.replace("\t", delimiter))
    assert table.lines == [2, 3, 4]
    assert table.get_labels("trial_type", known=["none"]) == [
        "rest",
        "BAD_move",
        "none",
    ]


@pytest.mark.parametrize("delimiter", "\t,;")
def test_whatever_the_csv_module_writes_is_read_back(tmp_path, delimiter):
    rng = np.random.default_rng(0)
    notes = ["a b", 'a 5" screen', "x, y", "x; y", "two\nlines", '"quoted"', "#1", "é"]
    for quoting in [csv.QUOTE_MINIMAL, csv.QUOTE_ALL] * 10:
        onsets, written = rng.uniform(0, 5000, 8), rng.choice(notes, 8).tolist()
        with open(tmp_path / "x.csv", "w", newline="", encoding="utf-8") as file:
            writer = csv.writer(file, delimiter=delimiter, quoting=quoting)
            writer.writerows([("note", "onset"), *zip(written, onsets, strict=True)])
        table = read_table(tmp_path / "x.csv")
        assert_equal(table.get_numbers("onset"), onsets)
        assert table.get_text("note") == [note.replace("\n", " ") for note in written]


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        ("1.250 2.500", [1.25, 2.5]),
        ("1,250 0,5", [1.25, 0.5]),
        ("1,250 950.5", [1250, 950.5]),
        ("1,250 1,200,000", [1250, 1.2e6]),
        ("1.250 1.250,5", [1250, 1250.5]),
        ("1'250 1\u202f250 −3 NA - none", [1250, 1250, -3, np.nan, np.nan, np.nan]),
    ],
)
def test_numbers_that_prove_their_decimal_mark(read, fields, expected):
    text = "id\tdose\n" + "".join(f"a\t{field}\n" for field in fields.split(" "))
    assert_equal(read(text, ["dose"]).get_numbers("dose"), expected)


@pytest.mark.parametrize(
    ("text", "with_point", "with_comma"),
    [
        ("id\tdose\na\t800\nb\t1,250\n", 1250, 1.25),
        ("contacts\tdose\n1,2\t800\n0,1\t1,250\n", 1250, 1.25),
        ('id,dose\na,800\nb,"1,250"\n', 1250, 1.25),
        ("dose\n800\n1,250\n", 1250, 1.25),
        ("id;dose\na;800\nb;1.250\n", 1.25, 1250),
    ],
)
def test_ambiguous_numbers_are_asked_about(read, text, with_point, with_comma):
    with pytest.raises(ValueError, match="line 3.*1[.,]250.*'dose'.*decimal="):
        read(text, ["dose"]).get_numbers("dose")
    for decimal, value in {".": with_point, ",": with_comma}.items():
        table = read(text, ["dose"], decimal=decimal)
        assert_equal(table.get_numbers("dose"), [800, value])


def test_a_point_that_may_mark_thousands_is_warned_of(read):
    with pytest.warns(RuntimeWarning, match="may be 1.25 .* or 1250"):
        assert_equal(read("onset\n800\n1.250\n").get_numbers("onset"), [800, 1.25])


def test_rows_without_a_value_are_reported(read):
    table = read(EVENTS.replace("10", "n/a"))
    assert_equal(table.get_seconds("onset"), [0.5, np.nan, 20])
    with pytest.warns(RuntimeWarning, match="line 3.*BAD_move"):
        assert table.drop_missing("onset").lines == [2, 4]
    with pytest.warns(RuntimeWarning, match="Line 3.*looks like data"):
        assert len(read(EVENTS.replace("10", "# 10"))) == 2


def test_labels_in_two_spellings(read):
    table = read("onset\tkind\n1\trest\n2\tRest\n3\tRest\n4\tNA\n5\tNone\n")
    with pytest.warns(RuntimeWarning, match="'Rest', 'rest'"):
        assert table.get_labels("kind", known=["rest"]) == ["rest"] * 3 + [None, "None"]
    assert table.get_labels("kind", known=["rest", "Rest"])[:2] == ["rest", "Rest"]
    assert table.get_text("kind")[3] == "NA"


def test_columns_by_name(read):
    table = read("id\tUPDRS (off)\tUPDRS (on)\tx [mm]\n#1\t40\t20\t3\n", ["id"])
    assert table.get_text("ID") == ["#1"]
    assert table.get_numbers("updrs_on") == [20]
    assert table.get_unit("x") == "mm"
    assert "x" in table and "y" not in table
    with pytest.raises(ValueError, match="more than one column"):
        table.get_numbers("updrs")
    assert len(read("onset\tduration\n").get_seconds("duration")) == 0


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time\n1\n", "needs a header with the columns 'onset'"),
        ("", "empty"),
        ("onset (frames)\n1\n", "'frames'"),
        ("onset (samples)\n1\n", "sfreq="),
        ("kind,onset\na,30,000\n", "Line 2.*more fields"),
        ("onset\tonset\n1\t2\n", "more than one column"),
        ("onset a b\n1 2 3\n2 3\n", "Line 3.*which is empty"),
        ("onset\n0.5\n0.7\n1,25\n", "Line 4.*'1,25'"),
        ("onset\n1e999\n", "Line 2"),
    ],
)
def test_unclear_tables(read, text, message):
    with pytest.raises(ValueError, match=message):
        read(text).get_seconds("onset")


def test_workbook(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "x.xlsx"
    rows = [["Onset", "Duration", "trial_type"], ["0,5", 2, "rest"]]
    for row in [["Title"], [], *rows, [10, 1.25, "BAD_move"], [20, 3, "none"]]:
        book.active.append([None, *row])
    other = book.create_sheet("notes")
    other.append(["Read me"])
    book.save(path)
    assert_events(read_table(path))
    assert read_table(path).lines == [4, 5, 6]
    other.append(["day", 2])
    book.save(path)
    with pytest.raises(ValueError, match="'Sheet', 'notes'.*sheet="):
        read_table(path)
    assert_events(read_table(path, sheet="sheet", decimal=","))
    path.write_bytes(path.read_bytes()[:200])
    with pytest.raises(ValueError, match="not a readable .xlsx"):
        read_table(path)
