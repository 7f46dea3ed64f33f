"""Runs that are repeated, interrupted, shared or spread over workers."""

import os
import time

import pytest
from distributed import Client, LocalCluster

from mne_pac_bursts.bids import _participant, run_bids
from mne_pac_bursts.bids._workers import run_tasks, workers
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


def test_a_killed_run_goes_on_to_the_same_tables(pristine, root, out, config):
    process = start("bids", root, out, "participant", "--config", config)
    # Kill it while it is writing the second recording's files.
    while process.poll() is None and not list(out.glob("sub-01/ieeg/*acq-on*.tsv")):
        time.sleep(0.002)
    process.kill()
    assert process.wait() != 0
    summary = run_bids(root, out, config=config)
    assert FIRST in summary.skipped
    assert summary.done
    assert tables(out) == tables(pristine / "serial")
    assert not list(out.rglob("*.partial.*"))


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


def test_a_task_that_kills_its_process_fails_alone():
    def task(fatal):
        if fatal:
            os._exit(1)

    with workers(2, None):
        causes = run_tasks(task, [(False,), (True,), (False,)], "Tasks")
    assert list(causes) == [1]
    assert "died" in causes[1]


@pytest.fixture(scope="module")
def cluster():
    loopback = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        worker_dashboard_address="127.0.0.1:0",
        scheduler_kwargs=loopback,
    ) as own:
        yield own


@pytest.mark.parametrize("worker_dies", [False, True])
@pytest.mark.slow
def test_a_dask_cluster_gives_the_same_tables(
    pristine, root, out, config, cluster, worker_dies, monkeypatch
):
    died, pids = root.parent / "died", root.parent / "pids"
    pids.mkdir()

    def process(job):
        from mne_pac_bursts.bids._participant import process as real

        (pids / str(os.getpid())).touch()
        if worker_dies and job.name == FIRST and not died.exists():
            died.touch()
            os._exit(1)
        real(job)

    process.__module__ = "__main__"  # so that it is sent by value
    monkeypatch.setattr(_participant, "process", process)
    with Client(cluster) as client:
        client.wait_for_workers(2)
    address = cluster.scheduler_address
    assert (
        run(
            "bids",
            root,
            out,
            "participant",
            "--config",
            config,
            "--dask-scheduler",
            address,
        )
        == 0
    )
    assert died.exists() == worker_dies
    assert len({path.name for path in pids.iterdir()} - {str(os.getpid())}) >= 2
    assert tables(out) == tables(pristine / "serial")
