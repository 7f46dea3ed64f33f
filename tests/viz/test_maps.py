"""Scalp maps, contact maps, single bands, and the notes on figures."""

import matplotlib.pyplot as plt
import mne
import numpy as np
import pytest
from matplotlib.collections import PathCollection, QuadMesh
from numpy.testing import assert_allclose

import mne_pac_bursts as mpb
from mne_pac_bursts._core.data.history import read_history, write_history
from mne_pac_bursts.viz.curves import plot_spectra
from tests._core.results.examples import FINDING, NAMES, example, recording
from tests.helpers import as_raw, texts_of

ONE_CELL = {"phase_bands": (15, 25), "amp_bands": (70, 130), "n_surrogates": 0}


@pytest.fixture
def drawn(monkeypatch):
    """The values and channel names of each call to MNE's topomap."""
    calls, original = [], mne.viz.plot_topomap

    def spy(values, info, **keywords):
        found = original(values, info, **keywords)
        calls.append((values, info.ch_names))
        return found

    monkeypatch.setattr(mne.viz, "plot_topomap", spy)
    return calls


def marks_of(panel):
    return panel.findobj(lambda artist: artist.get_gid() == "spoiled band")


def test_the_image_is_largest_at_the_coupled_channel():
    pac = example("pac")
    pac.data[:] = 0
    pac.data[1, 2], pac.data[0, 0] = 1, 5  # C4 at 24 Hz, and C3 outside the range
    image = pac.plot_topomap(phase_band=(22, 26)).axes[0].images[0]
    assert image.get_clim() == (0, 1)
    left, right = np.split(np.ma.filled(image.get_array(), 0), 2, axis=1)
    assert right.max() > 0.95 and left.max() < 0.4


def test_gradiometers_are_paired_by_their_mean(drawn):
    angles = np.arange(5) * 1.2
    places = np.column_stack(
        [0.06 * np.cos(angles), 0.07 * np.sin(angles), 0.05 + angles / 500]
    )
    names = [f"MEG 0{place}1{kind}" for place in range(5) for kind in (1, 2, 3)]
    noise = np.random.default_rng(0).normal(0, 1e-12, (15, 2000))
    raw = as_raw(noise, 500, names, ["mag", "grad", "grad"] * 5)
    for channel, place in zip(raw.info["chs"], places.repeat(3, axis=0), strict=True):
        channel["loc"][:3] = place
    pac = raw.compute_pac(**ONE_CELL, check_artifacts=False)
    pac.data[:, 0, 0] = np.arange(15) - 9.0
    texts = " ".join(texts_of((pac - 0 * pac).plot_topomap(res=8)))
    assert "Magnetometers" in texts and "Gradiometers" in texts
    (mags, _), (grads, grad_names) = drawn
    assert_allclose(mags, [-9, -6, -3, 0, 3])
    assert_allclose(grads[np.argsort(grad_names)], [-7.5, -4.5, -1.5, 1.5, 4.5])


def test_pairs_with_one_shared_channel_are_mapped_at_the_other(drawn):
    raw = recording()
    pac = raw.compute_pac(**ONE_CELL, pairs=[("C3", name) for name in NAMES])
    assert "with C3" in pac.plot_topomap(res=8).axes[0].get_title()
    assert drawn[0][1] == NAMES
    assert_allclose(drawn[0][0], pac.data.ravel())
    with pytest.raises(ValueError, match="one value for each channel"):
        raw.compute_pac(**ONE_CELL, pairs=[NAMES[:2], NAMES[2:]]).plot_topomap()


def test_what_cannot_be_mapped_is_reported(coupled):
    pac = example("pac")
    with pytest.raises(ValueError, match="cannot be mapped"):
        pac.plot_topomap(measure="pvalue")
    pac.data[2] = np.nan
    with pytest.warns(RuntimeWarning, match="leaves out 'Fz', with no value"):
        pac.plot_topomap(res=8)
    pac.info.set_montage(None)
    with pytest.raises(ValueError, match="no positions.*set_montage"):
        pac.plot_topomap()
    with pytest.raises(ValueError, match=r"use plot_contacts\(\)"):
        coupled.compute_pac(**ONE_CELL).plot_topomap()


def test_contacts_are_drawn_at_their_positions(coupled):
    positions = np.array([[0.04, -0.02, 0.06], [0.04, -0.01, 0.05]])
    for channel, position in zip(coupled.info["chs"], positions, strict=True):
        channel["loc"][:3] = position
    pac = coupled.compute_pac(**ONE_CELL)
    (dots,) = pac.plot_contacts().axes[0].findobj(PathCollection)
    assert_allclose(dots.get_offsets(), 1000 * positions[:, :2])
    assert_allclose(dots.get_array(), pac.data.ravel())
    assert mpb.viz.plot_contacts is mpb.spikes.plot_contacts


def test_one_band_on_many_channels_is_one_panel():
    raw = mpb.simulate_pac(5, 500, n_channels=32, rng=0)
    pac = raw.compute_pac(**ONE_CELL)
    (panel,) = pac.plot().axes
    assert_allclose([bar.get_width() for bar in panel.patches], pac.data.ravel())
    assert [label.get_text() for label in panel.get_yticklabels()] == raw.ch_names
    strips = raw.compute_pac(**ONE_CELL | {"amp_bands": [(60, 120), (100, 160)]})
    mesh, _ = strips.plot().findobj(QuadMesh)  # the second is the colour bar
    assert_allclose(mesh.get_array(), strips.data[:, 0])
    assert len(raw.detect_bursts(band=(13, 30)).plot().axes) == 2
    _, panels = plt.subplots(2)
    pac.plot([0, 1], axes=panels)
    assert all(panel.findobj(QuadMesh) for panel in panels)


def test_a_ratio_is_white_at_one():
    first, second = example("pac").pick("C3"), example("pac").pick("C3")
    first.data[:] = second.data * np.linspace(0.5, 4, 6).reshape(3, 2)
    mesh = (first / second).plot().axes[0].collections[0]
    assert_allclose(mesh.get_clim(), (0, 4))
    assert min(mesh.to_rgba(1.0)) > 0.93


def test_marks_sit_on_the_spoiled_channel_and_leave_the_limits_alone():
    pac = example("pac")
    clean, spoiled = pac.plot(["C3", "C4"]).axes[:2]
    (mark,) = marks_of(spoiled)
    assert not marks_of(clean) and list(mark.get_xdata()) == [14, 21]
    coupling = example("synchrony")
    limits = [(own.get_xlim(), own.get_ylim()) for own in coupling.plot().axes]
    coupling.findings = []
    assert limits == [(own.get_xlim(), own.get_ylim()) for own in coupling.plot().axes]


def test_every_further_plot_has_the_note():
    pac, bursts = example("pac_epochs").pick("C4"), example("bursts").pick("C4")
    pac.comment = r"$\x$"
    _, panels = plt.subplots(2)
    figures = [
        pac.plot_histogram(),
        pac.plot_time_course(axes=panels[0]),
        bursts.plot_durations(),
        bursts.plot_envelopes(recording()),
        example("spike_phase").plot_histogram(picks="C4", units="a"),
    ]
    for fig in figures:
        assert "(ECG) in C4" in " ".join(texts_of(fig))


def test_spectra_show_notches_and_findings():
    spectrum = recording().compute_psd()
    write_history(spectrum.info, read_history(spectrum.info) | {"notched": [[48, 52]]})
    fig = plot_spectra({"rest": spectrum}, ["C3", "C4"], [FINDING])
    found = [[list(mark.get_xdata()) for mark in marks_of(own)] for own in fig.axes]
    assert found == [[[48, 52]], [[48, 52], [5, 21]]]
