"""Conditions that are compared share thresholds, channels and cleaning."""

import itertools

import mne
import numpy as np
import pandas as pd
import pytest

from mne_pac_bursts.bids import run_bids
from mne_pac_bursts.bids._analyse import analyse_job
from mne_pac_bursts.bids._covariates import (
    read_covariates,
    read_groups_of_participants,
)
from mne_pac_bursts.bids._load import load
from tests.bids.helpers import jobs_of, noise, sidecar, write_recording, write_table

BURSTS = {
    "bursts": {"freqs": [20], "min_duration": 0},
    "line_freq": "none",
    **dict.fromkeys(["pac", "spectrum", "waveform"], False),
}
EVENTS = "onset | duration | trial_type"


def touch(root, *names):
    """Make recordings that can be found, but not read."""
    for name in names:
        parts = [part for part in name.split("_") if part.startswith(("sub-", "ses-"))]
        write_table(root.joinpath(*parts, "ieeg", f"{name}_ieeg.edf"))


def occupancies(root, conditions):
    config = {"conditions": conditions, "options": BURSTS}
    tables = [analyse_job(job)[0].summary for job in jobs_of(root, config)]
    return pd.concat(tables).set_index("condition")["burst_occupancy"].to_dict()


@pytest.mark.parametrize(
    "names",
    [
        ["task-a_acq-Off_run-1", "task-a_acq-On_run-1"],
        ["task-a_acq-Off_run-1", "task-a_acq-On_run-2"],
        ["task-a_acq-Off", "task-a_acq-On_run-1"],
        ["ses-1_task-a_acq-Off", "ses-2_task-a_acq-On"],
    ],
)
def test_conditions_share_a_threshold_however_they_are_numbered(tmp_path, names):
    for name, size in zip(names, [10, 1], strict=True):
        write_recording(tmp_path, f"sub-01_{name}", size * noise())
    # The top quarter of both together is the top half of the stronger one.
    assert occupancies(tmp_path, {"entity": "acquisition"}) == pytest.approx(
        {"Off": 0.5, "On": 0}, abs=0.03
    )


@pytest.mark.parametrize("in_table", [True, False])
def test_events_in_different_runs_share_a_threshold(tmp_path, in_table):
    for run, (event, size) in enumerate([("rest", 10), ("move", 1)]):
        prefix = write_recording(
            tmp_path,
            f"sub-01_task-a_run-{run}",
            size * noise(),
            extension=".edf",
            marks=None if in_table else mne.Annotations(0, 10, event),
        )
        if in_table:
            write_table(sidecar(prefix, "events.tsv"), EVENTS, f"0 | 10 | {event}")
    assert occupancies(tmp_path, {"events": ["rest", "move"]}) == pytest.approx(
        {"rest": 0.5, "move": 0}, abs=0.03
    )


@pytest.mark.parametrize("seed", range(20))
def test_every_analysis_holds_all_of_its_participants_conditions(tmp_path, seed):
    grid = list(itertools.product("12", ["Off", "On", "Low"], "123"))
    rng = np.random.default_rng(seed)
    chosen = [grid[index] for index in rng.choice(18, rng.integers(1, 9), False)]
    touch(tmp_path, *("sub-01_ses-{}_task-a_acq-{}_run-{}".format(*c) for c in chosen))
    jobs = jobs_of(tmp_path, {"conditions": {"entity": "acquisition"}})
    assert all(set(job.conditions) == {c[1] for c in chosen} for job in jobs)
    assert sum(len(job.sources) for job in jobs) == len(chosen)
    assert len({job.name for job in jobs}) == len(jobs)


def test_what_is_complete_stays_apart_and_what_is_pooled_or_left_out_is_named(tmp_path):
    config = {"conditions": {"entity": "acquisition"}}
    touch(
        tmp_path,
        *(f"sub-01_ses-{s}_task-a_acq-{a}_run-1" for s in "12" for a in ("Off", "On")),
    )
    jobs = jobs_of(tmp_path, config)
    assert [job.name for job in jobs] == [f"sub-01_ses-{s}_task-a_run-1" for s in "12"]
    assert not any(job.notes for job in jobs)
    touch(tmp_path, "sub-01_ses-3_task-a_acq-OFF", "sub-01_ses-3_task-a")
    (job,) = jobs_of(tmp_path, config)
    assert job.conditions == ("Off", "On", "Off", "On", "Off")
    assert "'sub-01_ses-3_task-a_ieeg.edf', which was left out" in job.notes[0]
    assert "were pooled" in job.notes[1]


def test_joined_recordings_share_their_channels(tmp_path):
    data = noise(n_channels=4)
    write_recording(tmp_path, "sub-01_task-a_run-1", data, names="ABCD")
    flat = np.vstack([data[2:0:-1], np.zeros_like(data[:1])])
    write_recording(tmp_path, "sub-01_task-a_run-2", flat, names="CBA")
    (job,) = jobs_of(tmp_path, {"conditions": {"entity": "run"}})
    with pytest.warns(
        RuntimeWarning, match=r"\['D'\] are not in all|'A' are flat|a copy"
    ):
        raws, _ = load(job)
    for raw in raws:
        assert (raw.ch_names, raw.info["bads"]) == (["A", "B", "C"], ["A"])
        np.testing.assert_allclose(raw.get_data()[1:], data[1:3], atol=1e-10)


def counterbalanced(root, where):
    """Write the tables of a design with ON first, OFF first, and a control."""
    write_table(
        root / "participants.tsv",
        "participant_id | condition | first | second | order | dose",
        "sub-01 | PD | ON | OFF | A | 1,250",
        "sub-02 | pd | off | on | B | 800",
        "sub-03 | none | n/a | no s2 | n/a | n/a",
    )
    for subject, values in [("01", ["ON", "OFF"]), ("02", ["off", "on"])]:
        top = root / f"sub-{subject}"
        for session, value in zip(["01", "02"], values, strict=True):
            name = f"sub-{subject}_ses-{session}"
            row = f"ieeg/{name}_task-a_ieeg.vhdr | {value}"
            if where == "scans":
                path = top / f"ses-{session}" / f"{name}_scans.tsv"
                write_table(path, "filename | med", row)
        write_table(
            top / f"sub-{subject}_sessions.tsv",
            f"session_id | {'other' if where == 'scans' else 'med'} | updrs",
            f"ses-01 | {values[0]} | 1{subject}",
            f"ses-02 | {values[1]} | 2{subject}",
        )
    for name, size in [
        ("sub-01_ses-01", 1),
        ("sub-01_ses-02", 10),
        ("sub-02_ses-01", 10),
        ("sub-02_ses-02", 1),
        ("sub-03_ses-01", 1),
    ]:
        write_recording(root, f"{name}_task-a", size * noise())


@pytest.mark.parametrize(
    ("where", "settings"),
    [
        ("sessions", {"column": "med"}),
        ("scans", {"column": "med"}),
        ("participants", {"column": {"01": "first", "ses-02": "second"}}),
        (
            "participants",
            {
                "column": "order",
                "orders": {"a": {"1": "on", "2": "off"}, "b": {"1": "off", "2": "on"}},
            },
        ),
    ],
)
def test_a_column_gives_sessions_their_conditions(tmp_path, where, settings):
    counterbalanced(tmp_path, where)
    settings |= {"entity": "session", "rename": {"on": "on", "off": "off"}}
    config = {"conditions": settings, "group": {"covariates": ["updrs"]}}
    jobs = jobs_of(tmp_path, config)
    assert [job.conditions for job in jobs] == [("on", "off"), ("off", "on"), (None,)]
    scores = read_covariates(jobs[:2], {job.name: ["off", "on"] for job in jobs})
    assert scores["updrs"].tolist() == [201, 101, 102, 202]


def test_a_column_of_orders_is_not_taken_for_conditions(tmp_path):
    counterbalanced(tmp_path, "sessions")
    with pytest.raises(ValueError, match="explain its values with orders"):
        jobs_of(tmp_path, {"conditions": {"entity": "session", "column": "order"}})


def test_a_patient_whom_the_column_lacks_is_named(tmp_path):
    counterbalanced(tmp_path, "sessions")
    (tmp_path / "sub-02" / "sub-02_sessions.tsv").unlink()
    jobs = jobs_of(tmp_path, {"conditions": {"entity": "session", "column": "med"}})
    assert [len(job.notes) for job in jobs] == [0, 1, 0]
    assert "pooled as one" in jobs[1].notes[0]


def test_a_change_of_the_column_makes_results_outdated(tmp_path):
    counterbalanced(tmp_path, "sessions")
    config = {"conditions": {"entity": "session", "column": "med"}}
    before = jobs_of(tmp_path, config, "02")[0].fingerprint()
    path = tmp_path / "sub-02" / "sub-02_sessions.tsv"
    write_table(path, "session_id | med", "ses-01 | on", "ses-02 | off")
    assert jobs_of(tmp_path, config, "02")[0].fingerprint() != before
    write_table(path, "session_id | med", "ses-01 | on", "ses-01 | off")
    assert ["repeats" in (job.fault or "") for job in jobs_of(tmp_path, config)] == [
        False,
        True,
        False,
    ]


def test_patients_and_controls_go_through_both_levels(tmp_path, out):
    counterbalanced(root := tmp_path / "bids", "sessions")
    config = {
        "conditions": {"entity": "session", "column": "med", "rename": {"OFF": "off"}},
        "options": BURSTS,
        "group": {"between": "condition"},
    }
    summary = run_bids(root, out, config=config)
    assert (summary.failed, summary.warnings) == ({}, {})
    warned = run_bids(root, out, "group", config=config).warnings.get("group", [])
    assert not [text for text in warned if "lack" in text or "no group" in text]

    def table(name):
        path = next(out.glob(f"group/*desc-{name}_table.tsv"))
        return pd.read_csv(path, sep="\t", keep_default_na=False)

    rates = table("participants").set_index(["condition", "participant"])["burst_rate"]
    assert (rates["off"] > 0.5).all()
    assert (rates["ON"] == 0).all()
    contrasts = table("contrasts").query("measure == 'burst_rate'")
    assert contrasts["n"].tolist() == [2]
    between = table("between").query("measure == 'burst_rate'")
    assert sorted(between["condition"]) == ["all / ON", "all / off"]
    assert {*between["first"], *between["second"]} == {"none", "pd"}


def test_scores_may_have_any_name_and_ambiguous_numbers_are_asked_about(tmp_path):
    counterbalanced(tmp_path, "sessions")
    config = {"group": {"scores": {"condition": "dose"}, "between": "med"}}

    def read():
        jobs = jobs_of(tmp_path, config, "01")
        return read_covariates(jobs, {job.name: ["all"] for job in jobs})

    with pytest.raises(ValueError, match=r"'1,250' .* participants = .* \[decimal\]"):
        read()
    config["decimal"] = {"participants": "."}
    assert read()["condition (score)"].tolist() == [1250, 1250]
    assert read()["condition"].tolist() == ["all", "all"]
    with pytest.raises(ValueError, match="sub-01 has both 'on' and 'off'"):
        read_groups_of_participants(jobs_of(tmp_path, config))
