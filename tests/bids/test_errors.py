"""Errors speak of the user's files, and of settings that the command has."""

import pytest

from mne_pac_bursts.bids import _derivatives, run_bids
from mne_pac_bursts.bids._config import read_config
from mne_pac_bursts.bids._errors import describe_error, explained, name_settings
from tests.bids.helpers import FIRST

STANDARD = read_config(None, None)


@pytest.mark.parametrize(
    ("error", "expected"),
    [
        (AssertionError(), "A check failed in test_"),
        (KeyError("onset"), "(KeyError: 'onset')"),
        (ValueError(), "(ValueError)"),
        (ValueError("shapes differ"), "shapes differ"),
        (MemoryError(), "not enough memory"),
    ],
)
def test_errors_of_other_packages_name_the_file(error, expected):
    with pytest.raises(ValueError) as raised, explained(["a_ieeg.edf"], STANDARD):
        raise error
    assert str(raised.value).startswith("a_ieeg.edf: ")
    assert expected in str(raised.value)
    assert "AssertionError" not in str(raised.value)


@pytest.mark.parametrize(
    ("advice", "place"),
    [
        ("Pass line_freq=50.", "line_freq is set in [options]"),
        ("Use fewer than n_surrogates=9.", "n_surrogates is set in [options.pac]"),
        ("Use set_channel_types().", "types in [channels]"),
        ("Call preprocessing.clean(raw).", "clean in [options]"),
    ],
)
def test_advice_for_python_is_given_for_the_configuration_too(advice, place):
    assert place in name_settings(advice, STANDARD)


def test_no_setting_is_named_that_the_configuration_lacks():
    assert name_settings("Pass during=.", STANDARD) == "Pass during=."
    study = read_config(None, "spike-gamma")
    assert name_settings("Pass amp_freqs=.", study) == "Pass amp_freqs=."


def test_temporary_names_are_not_shown():
    name = "/out/.sub-01.0123456789ab.partial/sub-01/.a.tsv.0123456789ab.partial.tsv"
    assert describe_error(OSError(28, "No space", name)).endswith("'/out/sub-01/a.tsv'")


@pytest.mark.slow
def test_a_full_disk_leaves_no_file_behind(root, out, monkeypatch):
    def write_state(path, *arguments, **settings):
        raise OSError(28, "No space left on device", str(path))

    monkeypatch.setattr(_derivatives, "write_state", write_state)
    config = {"options": {"pac": False, "bursts": False, "clean": False}}
    cause = run_bids(root, out, config=config, participant_label="01").failed[FIRST]
    assert f"{FIRST}_ieeg.vhdr" in cause
    assert str(out / "sub-01" / "ieeg") in cause
    assert [path.name for path in out.iterdir()] == ["sub-01.html"]
