import numpy as np

from mne_pac_bursts import preprocessing
from mne_pac_bursts.simulation import simulate_dbs_recording


def test_stimulation_adds_its_lines_and_nothing_else():
    off, on = (simulate_dbs_recording(10, stimulated=s, rng=3) for s in (False, True))
    added = (on.get_data() - off.get_data())[0]
    power = np.abs(np.fft.rfft(added * np.hanning(len(added)))) ** 2
    freqs = np.fft.rfftfreq(len(added), 1e-3)
    assert 128.6 <= freqs[power.argmax()] <= 130.1
    assert power[freqs < 100].sum() < 1e-6 * power.sum()


def test_only_the_first_cortical_pair_is_coupled_at_the_planted_phase():
    raw = preprocessing.set_bipolar_montage(simulate_dbs_recording(30, rng=0))
    picks = ["ECOG_L0-ECOG_L1", "ECOG_L1-ECOG_L2"]
    pac = raw.compute_pac(
        phase_bands=(15, 25),
        amp_bands=(160, 240),
        picks=picks,
        n_surrogates=0,
        check_artifacts=False,
    )
    coupled, other = pac.data.ravel()
    assert coupled > 10 * other
    assert abs(pac.preferred_phase.ravel()[0] - 2.5) < 0.3
