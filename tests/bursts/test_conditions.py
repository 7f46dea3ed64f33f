"""Bursts of Epochs by condition, and overlap with many channels."""

import mne
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import mne_pac_bursts as mpb
from tests._core.results.examples import NAMES, epochs, example, recording
from tests.helpers import as_raw, most_false_positives, texts_of


@pytest.mark.parametrize("seed", range(5))
def test_selections_commute_with_the_mask(seed):
    rng, bursts = np.random.default_rng(seed), example("bursts_epochs")
    first, last = np.sort(rng.choice(bursts.n_times, 2, replace=False))
    index = rng.integers(4, size=3)
    part = bursts.copy().crop(bursts.times[first], bursts.times[last])[index]
    for measure in ("in_burst", "valid"):
        expected = bursts.get_data(measure=measure)[index, ..., first : last + 1]
        assert_array_equal(part.get_data(measure=measure), expected)
    table = part.to_data_frame()
    assert_allclose(table["duration"].sum(), part.get_data().sum() / 500)
    whole = table[~table["truncated"]].round(9)
    assert len(whole.merge(bursts.to_data_frame().round(9))) == len(whole)


def test_summaries_by_condition_and_epoch():
    bursts = example("bursts_epochs")
    in_burst, valid = bursts.get_data(), bursts.get_data(measure="valid")
    by_epoch = bursts.summarize(by="epoch")
    assert_allclose(by_epoch["occupancy"], (in_burst.sum(-1) / valid.sum(-1)).ravel())
    assert list(by_epoch["epoch"].unique()) == [0, 2, 3, 4]
    table, left = bursts.summarize(by="condition"), bursts.events[:, 2] == 1
    expected = in_burst[left].sum((0, -1)) / valid[left].sum((0, -1))
    assert_allclose(
        table.query("condition == 'go/left'")["occupancy"], expected.ravel()
    )
    assert_allclose(
        bursts["left"].average("time").get_data(measure="occupancy"), expected
    )


def test_selected_bursts_still_find_their_recording():
    bursts = example("bursts_epochs")
    cropped = bursts["left"].crop(-1, 3).compute_phase_synchrony(epochs(), "C3", "C4")
    selected = bursts.select(tmin=-1, tmax=3)["left"]
    expected = selected.compute_phase_synchrony(epochs()["left"], "C3", "C4")
    pd.testing.assert_frame_equal(cropped.to_data_frame(), expected.to_data_frame())
    assert cropped["n_segments"].min() > 1
    fig = example("bursts").crop(10, 20).plot_envelopes(recording(), picks="C3")
    assert fig.axes[0].get_xlim()[0] == pytest.approx(10, abs=0.02)
    with pytest.raises(ValueError, match="other times, epochs"):
        bursts.compute_phase_synchrony(epochs()["left"], "C3", "C4")


def test_times_of_a_cropped_raw_are_on_the_annotations_clock():
    bursts = example("bursts")
    assert bursts.copy().crop(10, 20).to_data_frame()["onset"].between(10, 20).all()
    with pytest.warns(RuntimeWarning, match="start at 2 s.*select"):
        bursts.crop(0, 20)
    with pytest.warns(RuntimeWarning, match="two centre frequencies"):
        bursts.select(freqs=(18, 22))


def test_shifted_epochs_keep_their_marks_on_the_same_samples():
    raw = recording().copy()
    raw.annotations.append(10.5, 0.4, "BAD_move")
    own = mne.Epochs(
        raw,
        [[5000, 0, 1], [11000, 0, 1]],
        None,
        -2,
        3.9,
        None,
        reject_by_annotation=False,
    )
    before = own.load_data().detect_bursts([20])
    after = own.copy().shift_time(0.7).detect_bursts([20])
    assert_array_equal(
        after.get_data(measure="valid"), before.get_data(measure="valid")
    )
    assert_allclose(after.times, before.times + 0.7)
    # The mark lies 0.5 to 0.9 s after the event at 10 s, and so from 1.2 s after the shift.
    valid = after.get_data(measure="valid", tmin=1.2, tmax=1.6)
    assert not valid[0].any() and valid[1].all()


def test_each_channel_equals_its_own_call():
    bursts, each = example("bursts"), example("overlap_each")
    singles = [
        bursts.compute_overlap("C3", name, n_surrogates=19) for name in NAMES[1:]
    ]
    for method in ("to_data_frame", "summarize"):
        expected = pd.concat(
            [getattr(own, method)() for own in singles], ignore_index=True
        )
        pd.testing.assert_frame_equal(
            getattr(each, method)()[expected.columns], expected
        )
    assert (each["pvalue_maxstat_all"] >= each["pvalue_maxstat"]).all()
    with pytest.raises(ValueError, match="each=True"):
        example("overlap").pick("C4")
    with pytest.raises(MemoryError, match="n_surrogates"):
        bursts.compute_overlap("C3", "C4", n_surrogates=10**9)


@pytest.mark.slow
def test_correction_over_channels_holds_its_level_and_has_power():
    def rejects(common, seed):
        raw = mpb.simulate_bursts(30, 250, ch_names=NAMES, common=common, rng=seed)
        bursts = raw.detect_bursts([18, 22], check_artifacts=False)
        pvalues = bursts.compute_overlap("C3", n_surrogates=99)["pvalue_maxstat_all"]
        return pvalues.min() <= 0.05 + 1e-12

    false, true = (
        [rejects(c, seed) for seed in range(n)] for c, n in ((0, 200), (0.9, 20))
    )
    assert np.mean(false) <= most_false_positives(200) and np.mean(true) >= 0.8


def test_both_sites_frequencies_are_reported():
    parts = [
        mpb.simulate_bursts(40, ch_names=["x"], freq=freq, rng=0).get_data()[0]
        for freq in (18, 32)
    ]
    raw = as_raw(parts, 500, ["STN", "M1"])
    bursts = raw.detect_bursts("peak")
    low, high = bursts.channel_freqs[:, 0]
    assert_allclose([low, high], [18, 32], atol=1)
    assert "own peak" in repr(bursts)
    overlap = bursts.compute_overlap("STN", "M1")
    sites = f"STN at {low:g} Hz with M1 at {high:g} Hz"
    assert sites in repr(overlap) and sites in "".join(texts_of(overlap.plot()))
    for table in (overlap.to_data_frame(), overlap.summarize()):
        assert table[["freq", "other_freq"]].values.tolist() == [[low, high]]
    synchrony = bursts.compute_phase_synchrony(raw, "STN", "M1")
    assert f"{low:g} Hz at all sites" in repr(synchrony)
    assert list(synchrony.to_data_frame()["other_freq"]) == [low]
    assert list(bursts.average("time").to_data_frame()["freq"]) == [low, high]


def test_reprs_tell_centres_from_bands(coupled):
    assert "centres 13 and 30 Hz" in repr(coupled.detect_bursts([13, 30]))
    assert "band 13-30 Hz" in repr(coupled.detect_bursts(band=(13, 30)))
    pac = coupled.compute_pac([13, 30], amp_bands=(80, 160), n_surrogates=0)
    assert "phase centres 13 and 30 Hz, amplitude band 80-160 Hz" in repr(pac)
