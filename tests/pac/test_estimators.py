"""One entry in the table of estimators is all that a new estimator needs."""

import re
import typing
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

from mne_pac_bursts import compute_pac, read_pac
from mne_pac_bursts.pac import _estimators, gaussian_copula_pac, glm_pac
from mne_pac_bursts.pac._estimators import ESTIMATORS
from tests.helpers import mne_analytic

BANDS = {"phase_bands": (16, 24), "amp_bands": (60, 140)}
GUIDE = Path(__file__).parents[2] / "CONTRIBUTING.md"


def test_type_and_docstring_list_the_table():
    assert typing.get_args(typing.get_type_hints(compute_pac)["method"]) == (
        *ESTIMATORS,
    )
    for name, estimator in ESTIMATORS.items():
        assert f'``"{name}"``' in compute_pac.__doc__
        assert estimator.citation in compute_pac.__doc__


@pytest.mark.parametrize("method", ESTIMATORS)
def test_every_estimator_finds_planted_coupling(coupled, method):
    assert coupled.compute_pac(**BANDS, method=method).get_significant().all()


def test_the_estimators_in_the_contributing_guide(coupled, monkeypatch, tmp_path):
    namespace = vars(_estimators) | {"ESTIMATORS": {}}
    for sample in re.findall(r"```python\n(.*?)```", GUIDE.read_text("utf-8"), re.S):
        exec(sample, namespace)
    for name, estimator in namespace["ESTIMATORS"].items():
        monkeypatch.setitem(ESTIMATORS, name, estimator)

    signal = coupled.get_data()[0]
    rhythm, activity = (
        mne_analytic(signal, 500, *b)[1000:5001] for b in BANDS.values()
    )
    phase, amplitude = np.angle(rhythm), abs(activity)
    bins = np.digitize(phase, np.linspace(-np.pi, np.pi, 19)) - 1
    means = np.array([amplitude[bins == index].mean() for index in range(18)])
    expected = {
        "height": np.ptp(means) / means.max(),
        "relative_mvl": abs(np.mean(amplitude * np.exp(1j * phase))) / amplitude.mean(),
    }
    for method, value in expected.items():
        pac = coupled.compute_pac(**BANDS, method=method, picks=0, tmin=2, tmax=10)
        assert_allclose(pac.data, value, rtol=5e-3)
        assert pac.get_significant().all()
        pac.save(tmp_path / f"{method}.h5")
        assert ESTIMATORS[method].label in repr(read_pac(tmp_path / f"{method}.h5"))


def test_a_feature_that_would_count_unused_samples_is_refused():
    with pytest.raises(ValueError, match="'cos2' must be 0"):
        _estimators.SumsEstimator(
            **vars(ESTIMATORS["tort"]),
            phase_features=lambda analytic: {"cos2": np.cos(2 * np.angle(analytic))},
            amp_features=lambda envelope: {"amp": envelope},
        )


def test_gaussian_copula_resists_outliers_and_ties():
    rng = np.random.default_rng(0)
    phase = rng.uniform(-np.pi, np.pi, 5000)
    amplitude = rng.rayleigh(1 + 0.4 * np.cos(phase))
    popped = np.r_[np.full(5, 1e3), amplitude[5:]]
    clean, spoiled = gaussian_copula_pac(phase, [amplitude, popped])
    assert spoiled == pytest.approx(clean, rel=0.03)
    assert glm_pac(phase, popped) < 0.1 * glm_pac(phase, amplitude)
    assert gaussian_copula_pac(np.sort(phase), np.ones(5000)) == 0
