"""What arithmetic refuses, warns of, and carries along."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from mne_pac_bursts._core.data.history import read_history, write_history
from tests._core.results.examples import FINDING, example


def compute(raw, **keywords):
    defaults = {"phase_freqs": [20], "amp_freqs": [100], "n_surrogates": 0}
    return raw.compute_pac(**defaults | keywords)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"method": "plv"}, "one has Modulation index.*same settings"),
        ({"phase_freqs": [22]}, r"along phase: \[20.\] and \[22.\]"),
        ({"amp_bandwidth": 60}, "along amp: the bands are not the same"),
        ({"window": 4}, "by pair, phase, amp, time"),
    ],
)
def test_unlike_results_are_refused(coupled, keywords, message):
    with pytest.raises(ValueError, match=message):
        compute(coupled) - compute(coupled, **keywords)


def test_other_operands_are_refused():
    single = example("pac_epochs")
    with pytest.raises(ValueError, match=r"along epoch.*average\(\)"):
        single[:2] - single[2:]
    with pytest.raises(TypeError, match="not with a PhaseProfile"):
        example("pac") - example("profile")
    with pytest.raises(TypeError, match=r"a.average\(\) - b.average\(\)"):
        example("bursts") - example("bursts")
    with pytest.raises(ValueError, match="average=False"):
        example("pac")["left"]
    with pytest.raises(ValueError, match="different sites"):
        example("overlap") - example("bursts").compute_overlap("C3", "Pz")


def test_biased_comparisons_are_warned_of(coupled):
    with pytest.warns(RuntimeWarning, match="unequal amounts of data"):
        compute(coupled) - compute(coupled, tmax=5)
    with pytest.warns(RuntimeWarning, match=r"different n_bins \(18 and 6\)"):
        compute(coupled) - compute(coupled, n_bins=6)
    rates = example("burst_rate")
    other = rates.copy()
    other.thresholds *= 1.1
    with pytest.warns(RuntimeWarning, match="different thresholds"):
        rates - other
    with pytest.warns(RuntimeWarning, match="became NaN, since the divisor is 0"):
        assert np.isnan((rates / (rates - rates)).data).all()


def test_both_operands_pass_on_their_artefacts_and_notches():
    first, second = example("pac"), example("pac")
    second.findings.append(FINDING | {"ch_name": "Fz", "kind": "line"})
    write_history(second.info, read_history(second.info) | {"notched": [[128, 132]]})
    difference = first - second
    assert list(difference.artifacts["ch_name"]) == ["C4", "Fz"]
    assert read_history(difference.info)["notched"] == [[48, 52], [128, 132]]
    assert read_history(first.info)["notched"] == [[48, 52]]
    first.findings, second.findings = [], None
    assert (first - second).findings is None


def test_the_peak_of_a_difference_is_its_largest_change():
    first, second = example("pac"), example("pac")
    first.data[:] = second.data[:] = 1.0
    first.data[:, 0, 0], first.data[:, 2, 1] = 1.2, 0.5
    for result, peak in ((first - second, -0.5), (first / second, 0.5)):
        table = result.summarize()
        assert_allclose(table[["pac_peak", "peak_phase_freq"]], [[peak, 24]] * 4)
        assert table["preferred_phase"].isna().all()
        with pytest.raises(ValueError, match="histograms no longer held"):
            result.get_histogram()


def test_average_of_epochs_leaves_out_nan():
    single = example("pac_epochs")
    single.data[0, 0] = single.histogram[0, 0] = np.nan
    for method, reduce in (("mean", np.mean), ("median", np.median)):
        mean = single.average(method)
        assert_allclose(mean.data[0], reduce(single.data[1:, 0], axis=0))
        assert_allclose(mean.data[1], reduce(single.data[:, 1], axis=0))
    assert_allclose(mean.duration[0], single.duration[1:, 0].sum(axis=0))
    assert_allclose(
        mean.get_histogram(20, 100)[1], single.get_histogram(20, 100)[:, 1].mean(0)
    )
    assert np.isnan(mean.pvalue).all() and mean.events is None


def test_spike_maps_keep_their_events_in_place():
    whole = example("spike_map")
    part = whole.copy().crop(tmin=whole.times[1])
    assert list(part.event_points) == ["onset"]
    assert (
        part.times[part.event_points["onset"]]
        == whole.times[whole.event_points["onset"]]
    )
    assert_array_equal(part.window_widths, whole.window_widths[:, 1:])
    slower = whole.copy()
    slower.times *= 1.2
    assert_allclose((whole - 0.5 * slower).ppc, whole.ppc / 2)
    with pytest.raises(ValueError, match="phases of its spikes"):
        (whole - slower).get_spiking_probability()


def test_significance_is_corrected_within_each_family():
    """The oracle is Westfall and Young's maximum statistic, written out."""
    result = example("spike_phase")
    values = np.concatenate([result.plv[..., None], result.surrogates], axis=-1)
    centred = values - np.median(values, axis=-1, keepdims=True)
    scores = centred / np.median(np.abs(centred), axis=-1, keepdims=True)
    for family, axes in (("pair", (2,)), ("all", (0, 1, 2))):
        maxima = scores[..., 1:].max(axis=axes, keepdims=True)
        expected = ((maxima >= scores[..., :1]).sum(axis=-1) + 1) / 20
        assert_allclose(result.get_pvalues(family=family), expected)
