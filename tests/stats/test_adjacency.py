import mne
import numpy as np
import pytest
import scipy
from numpy.testing import assert_allclose, assert_array_equal

from mne_pac_bursts import stats
from tests.helpers import most_false_positives

SHAPE = (32, 2, 1)
BLOB = ["FC1", "FC5", "C3", "CP1", "CP5"]


@pytest.fixture(scope="module")
def info(scalp_pac):
    return scalp_pac(np.zeros(SHAPE)).info


@pytest.fixture(scope="module")
def blob(info):
    return np.broadcast_to(np.isin(info.ch_names, BLOB)[:, None, None], SHAPE)


@pytest.fixture(scope="module")
def noise(info):
    """Draws noise that neighbouring sensors share, as volume conduction makes them."""
    positions = [ch["loc"][:3] for ch in info["chs"]]
    mixing = np.exp(-((scipy.spatial.distance.cdist(positions, positions) / 0.06) ** 2))
    mixing /= np.linalg.norm(mixing, axis=1, keepdims=True)
    return lambda rng, n: mixing @ rng.standard_normal((n, 32, 2))


@pytest.fixture
def conditions(scalp_pac, noise, blob):
    values = noise(np.random.default_rng(0), 8)[..., None]
    values += 5 * blob - values.mean(axis=0)
    return [scalp_pac(one) for one in values], [scalp_pac(0 * one) for one in values]


def test_one_blob_around_c3_is_one_cluster(conditions, blob, info):
    test = stats.compare(*conditions, paired=True, rng=0)
    (cluster,) = test.clusters
    assert_array_equal(cluster, blob)
    assert set(test.to_data_frame()["channels"].item().split(", ")) == set(BLOB)
    apart = stats.compare(*conditions, paired=True, rng=0, adjacency=None)
    assert len(apart.clusters) == 5

    matrix, names = mne.channels.find_ch_adjacency(info, "eeg")
    backwards = matrix.toarray()[::-1, ::-1], names[::-1]
    for adjacency in (matrix, backwards):
        given = stats.compare(*conditions, paired=True, rng=0, adjacency=adjacency)
        assert_array_equal(given.clusters, [blob])
    with pytest.raises(ValueError, match="each of the 32 channels"):
        stats.compare(*conditions, paired=True, adjacency=np.eye(31))
    with pytest.raises(ValueError, match="lacks the channels 'Cz'"):
        stats.compare(*conditions, paired=True, adjacency=(np.eye(31), names[:31]))


def test_pvalues_equal_those_of_mne_called_directly(noise, info, blob):
    values = noise(np.random.default_rng(1), 8) + 0.8 * blob[..., 0]
    matrix, names = mne.channels.find_ch_adjacency(info, "eeg")
    pvalues = mne.stats.spatio_temporal_cluster_1samp_test(
        values.transpose(0, 2, 1), adjacency=matrix, n_permutations=2000
    )[2]
    coords = {"ch_name": names, "freq": [16, 20]}
    test = stats.compare(values, coords=coords, adjacency=(matrix, names), rng=0)
    assert len(pvalues)
    assert_allclose(test.pvalues, np.sort(pvalues))


def test_channels_without_a_scalp_position_stay_apart(conditions, info):
    unplaced = mne.create_info(info.ch_names, 250, "eeg")
    for result in (*conditions[0], *conditions[1]):
        result.info = unplaced
    assert len(stats.compare(*conditions, paired=True, rng=0).clusters) == 5


@pytest.mark.slow
def test_false_positives_and_power_across_sensors(noise, info, blob):
    rng = np.random.default_rng(0)
    options = {
        "coords": {"ch_name": info.ch_names, "freq": [16, 20]},
        "adjacency": mne.channels.find_ch_adjacency(info, "eeg")[0],
        "n_permutations": 40,
        "rng": rng,
    }

    def rate(effect, n_runs):
        samples = (noise(rng, 12) + effect * blob[..., 0] for _ in range(n_runs))
        return np.mean([stats.compare(one, **options).mask.any() for one in samples])

    assert 0.005 < rate(0, 120) < most_false_positives(120)
    assert rate(1.3, 10) >= 0.8


@pytest.mark.slow
def test_false_positives_and_power_against_surrogates(scalp_pac, noise, info, blob):
    rng = np.random.default_rng(0)
    matrix = mne.channels.find_ch_adjacency(info, "eeg")[0]

    def run(effect):
        draws = (noise(rng, 100)[..., None] for _ in range(2))
        results = [
            scalp_pac(one[0] + effect * blob, surrogates=np.moveaxis(one[1:], 0, -1))
            for one in draws
        ]
        return stats.compare_with_surrogates(results, rng=rng, adjacency=matrix)

    rate = np.mean([run(0).mask.any() for _ in range(200)])
    assert 0.005 < rate < most_false_positives(200)
    for _ in range(5):
        test = run(4)
        assert test.pvalues[0] <= 0.05 and test.clusters[0][blob].all()


def test_surrogates_of_different_data_are_not_joined(scalp_pac, noise, blob):
    draws = noise(np.random.default_rng(0), 40)[..., None]
    result = scalp_pac(20.0 * blob, surrogates=np.moveaxis(draws, 0, -1))
    assert len(stats.compare_with_surrogates([result], rng=0).clusters) == 1
    result.duration = result.duration - blob
    with pytest.warns(RuntimeWarning, match="different stretches of data"):
        assert len(stats.compare_with_surrogates([result], rng=0).clusters) == 5


def test_a_cluster_result_is_saved_and_shown_in_part(conditions, tmp_path):
    test = stats.compare(*conditions, paired=True, rng=0)
    test.save(tmp_path / "test.h5")
    again = stats.read_cluster_result(tmp_path / "test.h5")
    assert again.to_data_frame().equals(test.to_data_frame())
    assert_array_equal(again.mask, test.mask)
    part = again.copy().pick(["C3", "C4"]).crop(phase_band=(18, 22))
    assert part.mask.ravel().tolist() == [True, False]
    assert part.pvalues.tolist() == test.pvalues.tolist()
    assert not again.pick("C4").clusters and again.to_data_frame().empty


@pytest.mark.parametrize(
    ("n_permutations", "error"),
    [
        (-1, ValueError),
        (0, ValueError),
        (10, ValueError),
        (2.5, TypeError),
        (10**12, MemoryError),
    ],
)
def test_impossible_permutations_are_refused_before_the_data_are_read(
    n_permutations, error
):
    with pytest.raises(error, match="n_permutations"):
        stats.compare(
            [None] * 9, [None] * 9, paired=False, n_permutations=n_permutations
        )


def test_the_scalp_map_marks_the_sensors_of_the_cluster(conditions):
    test = stats.compare(*conditions, paired=True, rng=0)
    panel = test.plot_topomap(show=False).axes[0]
    (dots,) = (line for line in panel.lines if line.get_markerfacecolor() == "w")
    assert len(dots.get_xdata()) == len(BLOB)
    assert (dots.get_xdata() < 0).all()  # on the left of the head
    assert panel.get_title().endswith("dots: clusters with p ≤ 0.05")
    low, high = panel.images[0].get_clim()
    assert (low, high) == pytest.approx((-5, 5))
