"""Tables, selection and plots of a PACResult."""

import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib.collections import LineCollection, QuadMesh
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import circmean

from tests.helpers import as_epochs, texts_of

NAME = r"_<b>$\x$"


@pytest.fixture
def pac(coupled):
    return coupled.rename_channels({"ECOG1": NAME}).compute_pac(
        [10, 20, 30], [100, 140, 180]
    )


def test_summary_equals_direct_reduction(pac):
    pac.data[1, 2, 1] = pac.zscore[1, 2, 1] = pac.preferred_phase[1, 2, 1] = np.nan
    row = pac.summarize((13, 30), (100, 150)).iloc[1]
    region = np.s_[1, 1:, :2]
    assert (row.phase_ch, row.n_cells) == ("ECOG2", 3)
    assert row.pac_mean == pytest.approx(np.nanmean(pac.data[region]))
    assert row.z_mean == pytest.approx(np.nanmean(pac.zscore[region]))
    assert (row.pac_peak, row.peak_phase_freq, row.peak_amp_freq) == (
        pac.data[1, 1, 0],
        20,
        100,
    )
    phase = circmean(pac.preferred_phase[region], np.pi, -np.pi, nan_policy="omit")
    assert row.preferred_phase == pytest.approx(phase)
    with pytest.raises(ValueError, match="10 to 30 Hz"):
        pac.summarize((40, 50))


def test_tables_follow_every_axis(coupled):
    pac = as_epochs(coupled, 4).compute_pac([18, 22], [100], average=False, window=2)
    table = pac.to_data_frame().set_index(["epoch", "amp_ch", "phase_freq", "time"])
    assert table.pac[2, "ECOG2", 18, 3.0] == pac.data[2, 1, 0, 0, 1]
    summary = pac.summarize().set_index(["epoch", "amp_ch", "time"])
    assert summary.pac_mean[1, "ECOG1", 3.0] == pytest.approx(
        pac.data[1, 0, :, 0, 1].mean()
    )
    assert pac.get_significant(correction="cluster").shape == pac.data.shape
    assert "mean over epochs and windows" in "".join(texts_of(pac.plot()))
    mesh = pac.plot("ECOG2", epoch=2, time=3).findobj(QuadMesh)[0]
    assert_allclose(mesh.get_array().ravel(), pac.data[2, 1, :, 0, 1])
    line = pac.plot_time_course().axes[0].lines[1]
    assert_allclose(line.get_ydata(), pac.data[:, 1].mean(axis=(0, 1, 2)))


def test_pick_and_copy(pac):
    picked = pac.copy().pick("ECOG2")
    assert picked.pairs == [("ECOG2", "ECOG2")] and picked.ch_names == ["ECOG2"]
    assert_array_equal(picked.data, pac.get_data([("ECOG2", "ECOG2")]))
    assert_array_equal(picked.get_pvalues()[0], pac.get_pvalues()[1])
    assert (pac.get_pvalues(family="all") >= pac.get_pvalues()).all()


def test_significance_needs_enough_surrogates(coupled):
    with pytest.raises(ValueError, match="n_surrogates=0"):
        coupled.compute_pac([20], [100], n_surrogates=0).get_significant()
    with pytest.warns(RuntimeWarning, match="n_surrogates=19"):
        assert (
            not coupled.compute_pac([20], [100], n_surrogates=10)
            .get_significant()
            .any()
        )


def test_comodulograms_share_a_scale_and_outline_cells(pac):
    fig = pac.plot()
    assert {ax.collections[0].get_clim() for ax in fig.axes[:2]} == {
        (0, pac.data.max())
    }
    assert fig.axes[0].findobj(LineCollection)
    assert not pac.plot(alpha=None).axes[0].findobj(LineCollection)
    with pytest.raises(ValueError, match="2 matplotlib Axes"):
        pac.plot(axes=plt.gca())


def test_names_stay_text(pac):
    for fig in (
        pac.plot(),
        pac.plot(measure="preferred_phase"),
        pac.plot_histogram(20, 100),
    ):
        assert any(NAME in text for text in texts_of(fig))
    assert "<b>" not in pac._repr_html_() and "&lt;b&gt;" in pac._repr_html_()
    assert "\n" not in repr(pac)
