"""Finds each hemisphere's STN and cortical channel in burst-coupling."""

from collections.abc import Mapping

import mne
import numpy as np

from ... import preprocessing, spectra
from ..._core.utils.checks import quote
from ..._core.utils.messages import warn
from .._channels import good_channels, named_or_cortical, side_of
from .._results import RecipeResult
from .options import BurstCouplingOptions


def derive_eeg(raw: mne.io.BaseRaw, options: BurstCouplingOptions) -> None:
    """Make the bipolar EEG channels, in place."""
    derivations = [
        pair
        for pair in options.eeg_pairs
        if set(pair) <= set(good_channels(raw, "eeg"))
    ]
    if derivations:
        preprocessing.set_bipolar_montage(raw, derivations)
    if lone := [
        name
        for name, _ in options.eeg_pairs
        if name in good_channels(raw, "eeg") and options.cortex is None
    ]:
        warn(f"The electrodes {lone} lack a good partner, and keep their reference.")


def choose_sites(
    raw: mne.io.BaseRaw, options: BurstCouplingOptions, result: RecipeResult
) -> tuple[dict[str, str], dict[str, str]]:
    """Return the STN channels, and the cortical ones under the sides of their STNs."""
    stn = _by_side(raw, options, options.stn, good_channels(raw, "dbs"))
    over_m1 = [name for name in good_channels(raw, "eeg") if side_of(name)]
    cortex = _by_side(
        raw, options, options.cortex, good_channels(raw, "ecog") or over_m1
    )
    if not stn or len(stn) + len(cortex) < 2:
        raise ValueError(
            f"An STN and a second site are needed. Name them among {raw.ch_names} "
            "with stn= and cortex=."
        )
    if len(stn) > 2:
        raise ValueError(
            f"There are more than two STNs: {stn}. Name each side's channel, as in "
            "stn={'left': ..., 'right': ...}."
        )
    if len(stn) == 2 and "" in cortex:
        raise ValueError(
            f"The side of the cortical channel {cortex['']!r} is unknown, and the study "
            "pairs each STN with the cortex of its own side only. Pass "
            f"cortex={{'left': {cortex['']!r}}} or the same for 'right', or cortex={{}} "
            "to leave the cortex out."
        )
    result.notes.append(f"The STN channels are {stn}, and the cortical ones {cortex}.")

    if len(stn) == len(cortex) == 1 and ("" in stn) != ("" in cortex):
        ((side, deep),), (surface,) = stn.items(), cortex.values()
        result.notes.append(
            f"The names do not tell whether {deep!r} and {surface!r} are on the same "
            "side. They were taken to be."
        )
        return stn, {side: surface}
    same_side = {side: name for side, name in cortex.items() if side in stn}
    if len(stn) == 1 and not same_side:
        raise ValueError(
            f"No STN has a second site on its side: {stn}, {cortex}. Name them with "
            "stn= and cortex=."
        )
    if options.cortex and (unmatched := [side for side in cortex if side not in stn]):
        warn(
            f"cortex names the sides {quote(unmatched)}, which have no STN and were "
            f"left out. The STNs' sides are {quote(stn)}."
        )
    return stn, same_side


def _by_side(
    raw: mne.io.BaseRaw,
    options: BurstCouplingOptions,
    given: Mapping[str, str] | None,
    names: list[str],
) -> dict[str, str]:
    if given is not None:
        return dict(
            zip(given, named_or_cortical(raw, list(given.values())), strict=True)
        )
    return {
        side: _with_most_beta(
            raw, options, [name for name in names if side_of(name) == side]
        )
        for side in sorted(set(map(side_of, names)))
    }


def _with_most_beta(
    raw: mne.io.BaseRaw, options: BurstCouplingOptions, names: list[str]
) -> str:
    """Return the channel whose amplitude spectrum has the highest mean over beta."""
    if len(names) == 1:
        return names[0]
    spectrum = spectra.compute_spectrum(
        raw,
        fmin=options.beta[0],
        fmax=options.beta[1],
        picks=names,
        during=options.during,
        check_artifacts=False,
    )
    amplitudes = np.sqrt(spectrum.get_data("all")).mean(axis=-1)
    if np.isnan(amplitudes).all():
        raise ValueError(
            f"None of {quote(names)} has enough good data for a spectrum, by which the "
            "channel with most beta is chosen."
        )
    return spectrum.ch_names[int(np.nanargmax(amplitudes))]
