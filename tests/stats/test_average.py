import mne
import numpy as np
import pytest
import scipy
from numpy.testing import assert_allclose, assert_array_equal

from mne_pac_bursts import stats
from tests.helpers import texts_of

VALUES = np.random.default_rng(0).uniform(1, 2, (7, 32, 2, 1))


@pytest.fixture
def results(scalp_pac):
    return [scalp_pac(values) for values in VALUES]


def test_picking_and_cropping_commute_with_averaging(results):
    def select(result):
        return result.copy().pick(["Cz", "C3"]).crop(phase_band=(18, 22))

    after = select(stats.grand_average(results))
    before = stats.grand_average([select(result) for result in results])
    assert after.ch_names == ["Cz", "C3"]
    assert after.to_data_frame().equals(before.to_data_frame())
    assert_allclose(after.get_data("Cz").item(), VALUES[:, 31, 1].mean())


def test_the_summary_has_the_error_of_the_recordings_band_means(results):
    summary = stats.grand_average(results).summarize((13, 30), (50, 200))
    means, cells = VALUES.mean(axis=(2, 3)), VALUES.mean(axis=0)[..., 0]
    assert_allclose(summary["mean"], means.mean(axis=0))
    assert_allclose(summary["sem"], scipy.stats.sem(means))
    assert_allclose(summary["peak"], cells.max(axis=1))
    assert_array_equal(summary["peak_phase_freq"], 16 + 4 * cells.argmax(axis=1))
    curve = stats.grand_average([[1, 2, 6], [3, 4, 8]], coords={"time": [0, 1, 2]})
    assert curve.summarize(tmax=1).iloc[0].tolist() == [2.5, 1, 2, 3, 1]


def test_channels_are_matched_by_name_and_the_shared_ones_kept(results):
    whole = stats.grand_average(results)
    results[1].pick(results[1].ch_names[::-1])
    assert_allclose(stats.grand_average(results).mean, whole.mean)
    results[0].drop_channels("C3")
    results[2].drop_channels("Cz")
    with pytest.raises(ValueError, match="channels='shared'"):
        stats.grand_average(results)
    shared = stats.grand_average(results, channels="shared")
    assert shared.ch_names == whole.drop_channels(["C3", "Cz"]).ch_names
    assert_allclose(shared.mean, whole.mean)
    singles = [results[3].pick("C3"), results[4].pick("C4")]
    with pytest.raises(ValueError, match="No pair is in every result"):
        stats.grand_average(singles, channels="shared")
    with pytest.raises(ValueError, match="no axis of channels"):
        stats.grand_average(singles).pick("C3")


def test_a_saved_average_is_whole_and_names_nobody(results, tmp_path):
    average = stats.grand_average(results)
    average.save(tmp_path / "average.h5")
    assert b"Private" not in (tmp_path / "average.h5").read_bytes()
    assert results[0].info["subject_info"]["last_name"] == "Private"
    again = stats.read_grand_average(tmp_path / "average.h5")
    assert again.pick("C3").summarize().equals(average.pick("C3").summarize())
    with pytest.raises(ValueError, match="holds a GrandAverage"):
        stats.read_cluster_result(tmp_path / "average.h5")


def test_differences_and_ratios_are_tested_against_no_effect(results, scalp_pac):
    others = [scalp_pac(values) for values in VALUES[:, ::-1]]
    pairs = list(zip(results, others, strict=True))
    for derived, values, neutral in (
        ([a - b for a, b in pairs], VALUES - VALUES[:, ::-1], 0),
        ([a / b for a, b in pairs], VALUES / VALUES[:, ::-1], 1),
    ):
        expected = scipy.stats.ttest_1samp(values, neutral).statistic
        for each in (derived, [stats.grand_average([one]) for one in derived]):
            assert_allclose(stats.compare(each, rng=0).statistic, expected)
    difference = stats.grand_average(results) - stats.grand_average(others)
    assert_allclose(difference.mean, (VALUES - VALUES[:, ::-1]).mean(axis=0))
    assert difference.summarize()["sem"].isna().all()
    with pytest.warns(RuntimeWarning, match="above 0 even by chance"):
        stats.compare([stats.grand_average([one]) for one in results], rng=0)


def test_a_bad_channel_of_a_spectrum_is_named(coupled):
    coupled.info["bads"] = ["ECOG2"]
    spectrum = mne.time_frequency.SpectrumArray(
        np.ones((2, 3)), coupled.info, np.arange(3.0)
    )
    with pytest.warns(RuntimeWarning, match="marked bad take part.*ECOG2"):
        stats.grand_average([spectrum, spectrum])


def test_one_band_on_many_channels_is_one_panel(results):
    fig = stats.grand_average(results).crop(phase_band=(18, 22)).plot(show=False)
    assert len(fig.axes) == 1
    assert "C3" in texts_of(fig)
