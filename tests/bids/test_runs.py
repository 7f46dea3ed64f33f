"""Runs that are repeated, interrupted or shared."""

import glob
import time

import pytest

from mne_pac_bursts.bids import run_bids
from tests.bids.helpers import FIRST, run, snapshot, start, tables


def test_only_what_changed_is_done_again(root, out, config):
    before, one = snapshot(root), {"participant_label": "sub-01", "config": config}
    assert len(run_bids(root, out, dry_run=True, **one).planned) == 2
    assert not out.exists()
    assert len(run_bids(root, out, **one).done) == 2
    assert snapshot(root) == before
    results = snapshot(out / "sub-01")
    assert not run_bids(root, out, **one).done
    assert snapshot(out / "sub-01") == results

    with (root / "sub-01/ieeg" / f"{FIRST}_events.tsv").open("w") as events:
        events.write("onset\tduration\ttrial_type\n1\t0.5\tBAD_cough\n")
    assert run_bids(root, out, dry_run=True, **one).planned == [FIRST]
    other = one | {"config": {"options": {"notch_width": 3}}}
    assert len(run_bids(root, out, dry_run=True, **other).planned) == 2
    next(out.rglob("*acq-on*.h5")).unlink()
    assert len(run_bids(root, out, dry_run=True, **one).planned) == 2


@pytest.mark.slow
def test_a_killed_run_goes_on_to_the_same_tables(pristine, root, out, config):
    def is_writing_second():
        return list(out.glob(f"sub-01/ieeg/{FIRST}_desc-tables*")) and glob.glob(
            f"{out}/.sub-01.*.partial/sub-01/ieeg/*acq-on*"
        )

    process = start("bids", root, out, "participant", "--config", config)
    # Kill it while it is writing the second recording's files.
    while process.poll() is None and not is_writing_second():
        time.sleep(0.002)
    process.kill()
    assert process.wait() != 0
    summary = run_bids(root, out, config=config)
    assert FIRST in summary.skipped
    assert summary.done
    assert tables(out) == tables(pristine / "serial")
    assert [path.name for path in out.rglob(".*")] == [".bidsignore"]


@pytest.mark.slow
def test_participants_can_share_an_output_folder(pristine, root, out, config):
    processes = [
        start("bids", root, out, "participant", "--config", config, flag, label)
        for flag, label in (
            ("--participant-label", "01"),
            ("--participant_label", "sub-02"),
        )
    ]
    assert [process.wait() for process in processes] == [0, 0]
    assert tables(out) == tables(pristine / "serial")


@pytest.mark.slow
def test_a_truncated_recording_fails_alone(pristine, root, out, config, capsys):
    data = root / "sub-01/ieeg" / f"{FIRST}_ieeg.eeg"
    data.write_bytes(data.read_bytes()[: data.stat().st_size // 2])
    assert run("bids", root, out, "participant", "--config", config, "--n-jobs", 2) == 1
    (line,) = [line for line in capsys.readouterr().err.splitlines() if "error" in line]
    assert FIRST in line
    assert "truncated" in line
    expected = tables(pristine / "serial")
    assert tables(out) == {
        path: text for path, text in expected.items() if FIRST not in path.name
    }
    assert "truncated" in (out / "sub-01.html").read_text("utf-8")
