"""The check that every analysis makes of the data and the bands that it used."""

import mne
import numpy as np
import pytest
from numpy.testing import assert_array_equal

import mne_pac_bursts as mpb
from mne_pac_bursts import preprocessing as pp
from mne_pac_bursts.simulation import add_artifact
from tests.helpers import as_epochs, as_raw
from validation.artifacts import background

GRID = dict(phase_freqs=[14, 20], amp_bands=[(50, 110), (100, 160)], n_surrogates=0)


def warning_of(call):
    with pytest.warns(mpb.ArtifactWarning) as caught:
        result = call()
    assert len(caught) == 1
    return str(caught[0].message), result


@pytest.mark.parametrize(
    ("kind", "size", "words"),
    [
        (
            "stimulation",
            1,
            ["stimulation at 130.0 Hz", "lowers true", "remove_stimulation"],
        ),
        ("line", 1, ["line noise at 50.0 Hz", "lowers true", "remove_line_noise"]),
        ("ecg", 1, ["heartbeat", "too high", "remove_ecg"]),
        ("clipping", 1.2, ["clipping in 2", "too high", "annotate"]),
        ("dropout", 0.1, ["dropouts (6,", "too high", "annotate"]),
        ("pop", 30, ["transient", "too high", "annotate"]),
        ("step", 20, ["transient", "too high", "annotate"]),
    ],
)
def test_one_warning_names_channel_artefact_direction_and_fix(kind, size, words):
    raw = background(0, 30)
    add_artifact(raw, kind, size, rng=0)
    message, pac = warning_of(lambda: raw.compute_pac(**GRID))
    assert all(word in message for word in ["'LFP'", "clean(raw)", *words])
    assert len(pac.artifacts) == 1
    assert_array_equal(pac.data, raw.compute_pac(**GRID, check_artifacts=False).data)


def test_only_the_bands_channels_and_times_that_were_used_count():
    raw = mpb.simulate_pac(40, n_channels=2, rng=0)
    add_artifact(raw, "stimulation", 3, n_harmonics=2, times=[(25, 40)], picks=0)
    for harmless in (
        lambda: raw.compute_pac(**GRID, tmax=24),
        lambda: raw.compute_pac(**GRID, picks="ECOG2"),
        lambda: raw.compute_pac(**GRID, pairs=[("ECOG1", "ECOG2")]),
        lambda: raw.compute_pac([20], amp_bands=(50, 95), n_surrogates=0, tmin=26),
        lambda: raw.detect_bursts([20], tmin=26),
    ):
        assert harmless().artifacts.empty
    warning_of(lambda: raw.compute_pac(**GRID, pairs=[("ECOG2", "ECOG1")]))
    message, _ = warning_of(lambda: as_epochs(raw, 4).compute_pac(**GRID))
    assert "before you cut epochs" in message


def test_a_heartbeat_is_seen_under_stimulation():
    raw = background(0, 30)
    add_artifact(raw, "ecg", rng=0)
    add_artifact(raw, "stimulation", n_harmonics=3)
    message, _ = warning_of(lambda: raw.detect_bursts([20]))
    assert "heartbeat" in message and "false bursts" in message
    assert "stimulation" not in message
    _, pac = warning_of(lambda: raw.compute_pac(**GRID))
    assert set(pac.artifacts.kind) == {"stimulation", "ecg"}


@pytest.mark.parametrize("forget", [False, True])
def test_notches_matter_if_they_take_much_of_a_band(forget):
    few, many = pp.notch(background(0, 30), [50, 100, 150]), background(0, 30)
    assert few.compute_pac(**GRID).artifacts.empty
    pp.notch(many, np.arange(60, 160, 12))
    message, _ = warning_of(
        lambda: (many.anonymize() if forget else many).compute_pac(**GRID)
    )
    assert "notches that take" in message and "subtract" in message


def test_a_dropout_that_another_montage_has_turned_into_steps():
    contacts = np.vstack(
        [background(seed, 30).get_data() for seed in (0, 1)]
    ) + np.array([[2e-3], [3e-3]])
    contacts[0, np.arange(30000) % 5000 >= 4000] = 0
    raw = mne.set_bipolar_reference(as_raw(contacts), "ch0", "ch1")
    assert "transient" in warning_of(lambda: raw.compute_pac(**GRID))[0]


def test_a_regular_rhythm_with_its_sidebands_is_no_artefact():
    times = np.arange(20000) / 1000
    slow = np.cos(2 * np.pi * 7 * times)
    signal = slow + 0.2 * (1 + slow) * np.cos(2 * np.pi * 83 * times)
    raw = as_raw(signal + 0.1 * np.random.default_rng(0).standard_normal(len(times)))
    assert raw.compute_pac([7], [83], n_surrogates=0).artifacts.empty


def test_real_recordings(m1, real_data):
    assert m1.compute_pac(n_surrogates=0).artifacts.empty
    m1[0] = m1.get_data() + 0.1 * m1.get_data().std() * np.sin(
        2 * np.pi * 130 * m1.times
    )
    assert "stimulation at 130.0" in warning_of(lambda: m1.compute_pac(**GRID))[0]
    dbs_on = as_raw(np.load(real_data / "parkinson_dbs_on.npy")[0])
    assert "stimulation at 129.2" in warning_of(lambda: dbs_on.compute_pac(**GRID))[0]
