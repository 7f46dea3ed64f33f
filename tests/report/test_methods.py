"""The methods paragraph."""

from mne_pac_bursts import simulate_bursts
from mne_pac_bursts.recipes import RecipeResult
from mne_pac_bursts.report import write_methods
from tests.helpers import as_epochs

PAIRS = "Contacts were paired."
RESAMPLED = "Signals were resampled to 500 Hz."


def paragraph(*recordings):
    results = [RecipeResult(name="standard", options=None, steps=s) for s in recordings]
    return write_methods(results)[0]


def test_one_recordings_steps_are_told_as_they_are():
    steps = [PAIRS, "A line (130 Hz) went.", "A line (50 Hz) went.", RESAMPLED]
    assert " ".join(steps) in paragraph(steps)


def test_a_groups_steps_are_told_once_with_their_ranges_and_shares():
    text = paragraph(
        [PAIRS, RESAMPLED],
        [PAIRS, "Stimulation (130.1 Hz) was subtracted from 1 channel.", RESAMPLED],
        [PAIRS, "Stimulation (99.5 Hz) was subtracted from 12 channels.", RESAMPLED],
    )
    stimulation = (
        "Stimulation (99.5 to 130.1 Hz) was subtracted from 1 to 12 channels "
        "(2 of 3 recordings)."
    )
    assert f"{PAIRS} {stimulation} {RESAMPLED}" in text
    assert text.count("Stimulation") == 1


def test_numbers_in_names_are_no_range():
    text = paragraph(["Beats were found in ECG1."], ["Beats were found in ECG2."])
    assert "ECG1 (1 of 2 recordings)" in text
    assert "ECG2 (1 of 2 recordings)" in text


def test_events_padding_and_permuted_epochs_are_named():
    epochs = as_epochs(simulate_bursts(20, 250, rng=0), 1)
    events = epochs.detect_bursts(method="events", pad="zeros", check_artifacts=False)
    results = {"events": events, "overlap": events.compute_overlap("STN_L", "C3")}
    text, references = write_methods(
        [RecipeResult(name="standard", options=None, results=results)]
    )
    for phrase in ("6 times", "with zeros", "permutations of the epochs"):
        assert phrase in text
    assert any("Shin" in reference for reference in references)
