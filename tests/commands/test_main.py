"""What the command prints, and its exit status."""

import pytest

from mne_pac_bursts import bids
from mne_pac_bursts.commands import main


@pytest.mark.parametrize(
    ("summary", "status", "printed"),
    [
        ({"done": ["a"], "skipped": ["b", "c"]}, 0, "1 done, 2 up to date, 0 failed"),
        ({"failed": {"a": "Why.", "b": "Why."}}, 1, "error: a, b: Why."),
        ({"done": ["a"], "removed": ["group"]}, 0, "Run the group level again."),
        ({"done": ["a"], "outdated": ["b"]}, 0, "or another release: 'b'"),
    ],
)
def test_the_summary_is_told(summary, status, printed, monkeypatch, capsys):
    monkeypatch.setattr(bids, "run_bids", lambda **_: bids.RunSummary(**summary))
    assert main(["bids", "in", "out", "participant"]) == status
    assert printed in "".join(capsys.readouterr())


def test_a_refusal_is_one_line(tmp_path, capsys):
    assert main(["report", str(tmp_path / "absent.edf")]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert "absent.edf" in line
