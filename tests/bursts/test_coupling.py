"""Overlap and synchrony against direct computation and simulations."""

import mne
import numpy as np
import pytest
from numpy.testing import assert_allclose

from mne_pac_bursts import read_burst_coupling, simulate_bursts
from mne_pac_bursts._core.data import spans as sp
from mne_pac_bursts.bursts import sweep_thresholds
from mne_pac_bursts.bursts._sites import Site, overlap_by_shift
from tests.helpers import assert_same_result, most_false_positives, texts_of
from validation.bursts import overlap_tests


@pytest.mark.parametrize("n_sites", [2, 3])
def test_overlap_equals_rolled_masks(n_sites):
    rng = np.random.default_rng(0)
    valid = rng.random((n_sites, 300)) < 0.9
    masks = (rng.random((n_sites, 300)) < 0.5) & valid
    sites = [
        Site(sp.from_mask(m), sp.from_mask(v))
        for m, v in zip(masks, valid, strict=True)
    ]
    shares, size = overlap_by_shift(sites, "all", 9, np.random.default_rng(1))
    masks = masks[:, valid.all(axis=0)]
    steps = np.arange(10) * size // 10
    lags = [0 * steps, steps, np.r_[0, np.random.default_rng(1).permutation(steps[1:])]]
    rolled = [
        [np.roll(mask, -lag) for lag in own]
        for mask, own in zip(masks, lags, strict=False)
    ]
    assert_allclose(shares, np.all(rolled, axis=0).sum(axis=1) / masks[0].sum())


@pytest.mark.parametrize(
    ("others", "length", "chance"),
    [(["C3"], "all", 0.243), (["C3"], "long", 0.12), (["C3", "STN_R"], "long", 0.014)],
)
@pytest.mark.slow
def test_independent_sites(others, length, chance):
    found = overlap_tests(100, others, length=length)
    assert found["chance"] == pytest.approx(chance, rel=0.12)
    assert abs(found["corrected"]) < 0.01
    assert 0.02 < found["rate"] <= most_false_positives(300)
    assert found["familywise"] <= most_false_positives(100)


def test_power():
    assert overlap_tests(20, ["C3"], common=0.6)["familywise"] >= 0.9


def test_synchrony_equals_direct_computation():
    raw = simulate_bursts(60, 200, rng=0)
    bursts = raw.detect_bursts([20])
    found = bursts.compute_phase_synchrony(raw, "STN_L", "C3")
    phases = mne.time_frequency.tfr_array_morlet(
        raw.get_data()[None], 200, [20], 10, output="phase"
    )[0, :, 0]
    vectors, in_burst = np.exp(1j * (phases[0] - phases[2])), bursts.get_data()[0, 0]
    spans = [
        (a, b)
        for a, b in sp.from_mask(in_burst)
        if b - a >= 30 and a > 115 and not in_burst[a - 40 : a].any()
    ]
    assert found["n_segments"] == len(spans)
    for period, starts in (
        ("burst", [(a + b - 30) // 2 for a, b in spans]),
        ("before", [a - 40 for a, _ in spans]),
    ):
        means = np.array([vectors[start : start + 30].mean() for start in starts])
        pairs = np.outer(means, means.conj()).real[~np.eye(len(means), dtype=bool)]
        imaginary = np.outer(means.imag, means.imag)[~np.eye(len(means), dtype=bool)]
        assert found[f"imaginary_ppc_{period}"] == pytest.approx(
            imaginary.mean(), abs=2e-4
        )
        expected = abs(means.mean()), abs(means.mean().imag), pairs.mean()
        assert_allclose(
            [found[f"{name}_{period}"][0] for name in ("psi", "imaginary", "ppc")],
            expected,
            atol=1e-3,
        )


def test_zero_lag_mixing_raises_only_the_plain_synchrony():
    def measure(**options):
        raw = simulate_bursts(300, 200, rng=0, **options)
        return (
            raw.detect_bursts([19, 20, 21])
            .compute_phase_synchrony(raw, "STN_L", "STN_R")
            .summarize()
            .iloc[0]
        )

    independent, mixed, lagged = (
        measure(common=0),
        measure(common=0, mixing=0.4),
        measure(common=0.8),
    )
    assert mixed.psi_burst > independent.psi_burst + 0.5
    assert max(mixed.imaginary_burst, independent.imaginary_burst) < 0.12
    assert lagged.imaginary_burst > 0.4 and lagged.psi_difference > 0.3
    assert abs(independent.ppc_burst) < 0.02
    assert abs(mixed.imaginary_ppc_burst) < 0.01 < lagged.imaginary_ppc_difference / 10


def test_sweep_equals_separate_detections():
    raw = simulate_bursts(90, 500, rng=0)
    row = (
        sweep_thresholds(raw, "STN_L", ["C3", "STN_R"], [60, 80], freqs=[18, 20])
        .set_index(["other", "percentile"])
        .loc["C3", 80]
    )
    bursts = raw.detect_bursts([18, 20], percentile=80)
    summary = bursts.select("STN_L").summarize()[["rate", "occupancy"]].mean()
    assert_allclose(row[summary.index], summary)
    counts = []
    for length in ("short", "long"):
        synchrony = bursts.compute_phase_synchrony(raw, "STN_L", "C3", length=length)
        counts.append(synchrony["n_segments"])
        assert row[f"psi_{length}"] == pytest.approx(synchrony["psi_burst"].mean())
        assert row[f"corrected_{length}"] == pytest.approx(
            bursts.compute_overlap("STN_L", "C3", length=length)["corrected"].mean()
        )
    assert_allclose(*counts)


def test_result_and_bad_requests(tmp_path):
    raw = simulate_bursts(30, 200, rng=0)
    bursts = raw.detect_bursts([18, 20])
    for coupling in (
        bursts.compute_overlap("STN_L", "C3"),
        bursts.compute_phase_synchrony(raw, "STN_L", "C3"),
    ):
        coupling.save(tmp_path / "x.h5", overwrite=True)
        assert_same_result(coupling, read_burst_coupling(tmp_path / "x.h5"))
        assert "STN_L with C3, all bursts" in texts_of(coupling.plot())
        assert coupling.to_data_frame().freq.tolist() == [18, 20]
    with pytest.raises(ValueError, match="different channels"):
        bursts.compute_overlap("C3", "C3")
    with pytest.raises(ValueError, match="no channel 'C4'"):
        bursts.compute_phase_synchrony(raw, "C3", "C4")
    with pytest.warns(RuntimeWarning, match="no burst"):
        assert np.isnan(
            bursts.select(min_duration=9).compute_overlap("STN_L", "C3")["pvalue"]
        ).all()


def test_real_stn_and_ecog(gripforce):
    stn, ecog = (gripforce.copy().pick(kind).ch_names for kind in ("dbs", "ecog"))
    names = ["STN_a", "STN_b", *(f"ECOG_{index}" for index in range(5))]
    raw = mne.set_bipolar_reference(
        gripforce, stn[:-1] + ecog[:-1], stn[1:] + ecog[1:], names
    )
    bursts = raw.detect_bursts(picks=names)
    assert 0.23 < bursts.summarize().occupancy.mean() < 0.252
    assert bursts.compute_overlap("STN_a", "ECOG_2")["chance"].mean() == pytest.approx(
        0.243, abs=0.01
    )
    assert np.isfinite(
        bursts.compute_phase_synchrony(raw, "STN_a", "ECOG_2")["psi_burst"]
    ).all()
