"""A simulated recording from motor cortex and the subthalamic nucleus."""

from __future__ import annotations

import mne
import numpy as np

from .._core.utils.checks import check_positive
from .._core.utils.docstrings import fill_doc
from .._core.utils.types import Numbers, Seed
from ._bursts import burst_envelope, draw_bursts
from ._pac import check_strength
from ._scene import Scene
from ._signals import count_samples

_SFREQ = 1000


@fill_doc
def simulate_dbs_recording(
    duration: float = 20.0,
    *,
    beta_freq: float = 20.0,
    strength: Numbers = 0.6,
    stimulated: bool = False,
    rng: Seed = None,
) -> mne.io.RawArray:
    """Simulate an ECoG strip and a DBS lead at 1000 Hz, before any preprocessing.

    The pairs ``ECOG_L0-ECOG_L1`` and ``STN_L0-STN_L1`` share beta bursts. In the cortical
    pair, the beta phase modulates broadband activity. ``ECOG_L1-ECOG_L2`` holds only
    noise, and every contact has 50 Hz line noise.

    Parameters
    ----------
    duration : float
        The length in seconds.
    beta_freq : float
        The beta rhythm's mean frequency in Hz.
    strength : float | array-like, shape (n_times,)
        The depth of the cortical modulation from 0 to 1, or its value at each sample.
    stimulated : bool
        Whether to add the artefact of stimulation at about 130 Hz. It does not change the
        brain signals.
    %(rng)s

    Returns
    -------
    raw : mne.io.RawArray
        Three ECoG contacts and two DBS contacts, in volts.

    Examples
    --------
    >>> from mne_pac_bursts.simulation import simulate_dbs_recording
    >>> simulate_dbs_recording(5, stimulated=True, rng=0).ch_names
    ['ECOG_L0', 'ECOG_L1', 'ECOG_L2', 'STN_L0', 'STN_L1']
    """
    depth = check_strength(strength, count_samples(duration, _SFREQ))
    scene = Scene(duration, _SFREQ, np.random.default_rng(rng))
    beta, phase = scene.rhythm(check_positive("beta_freq", beta_freq))
    spans = draw_bursts(scene.n_times, _SFREQ, 0.6, (0.2, 0.7), scene.rng)
    envelope = 0.5 + burst_envelope(spans, scene.n_times, _SFREQ)
    motor_cortex = (
        25 * envelope * beta
        + 8 * scene.broadband() * (1 + depth * np.cos(phase - 2.5))
        + 25 * scene.background()
    )
    artefact = 100 * scene.stimulation(130, np.full(scene.n_times, float(stimulated)))
    other_cortex = 25 * scene.background() + 6 * scene.broadband()
    scene.add_lead("ECOG_L{}", "ecog", [motor_cortex, other_cortex], artefact)
    nucleus = 4 * envelope * np.cos(phase - 1) + 8 * scene.background()
    scene.add_lead("STN_L{}", "dbs", [nucleus], artefact)
    return scene.to_raw(50)
