"""Bipolar montages."""

import itertools
from collections.abc import Mapping, Sequence
from typing import Any, Literal

import mne
import numpy as np

from .._core.data.picks import check_channel, check_instance
from .._core.utils.checks import check_option, quote
from .._core.utils.docstrings import fill_doc
from .._core.utils.messages import logger, warn
from .._core.utils.types import Instance, Picks, Verbose
from ._leads import Level, find_leads, ring_name

Lead = Sequence[str | Sequence[str]]


@fill_doc
def set_bipolar_montage(
    inst: Instance,
    leads: Mapping[str, Lead] | Sequence[Lead] | None = None,
    *,
    picks: Picks = None,
    outer: bool = False,
    directional: Literal["rings", "segments"] = "rings",
    drop_contacts: bool = True,
    verbose: Verbose = None,
) -> Instance:
    """Replace the contacts of each lead by the differences of neighbours, in place.

    A pair is named ``lower-upper``, is the lower contact minus the upper one, lies at
    their midpoint, and takes over their annotations. Bad contacts are bridged.

    Parameters
    ----------
    inst : mne.io.Raw | mne.Epochs
        The recording. It is loaded if it is not yet.
    leads : dict | list of list | None
        The contacts of each lead in order, with the segments of a directional level in
        a list of their own. By default they come from :func:`find_leads`.
    picks : str | array-like | slice | None
        The contacts in which to look for leads.
    outer : bool
        Whether to add each lead's lowest contact minus its highest.
    directional : "rings" | "segments"
        Average the good segments of a level into a ring, or pair each segment with the
        one above it, or with the ring next to it.
    drop_contacts : bool
        Whether to remove the contacts of the leads that gave pairs.
    %(verbose)s

    Returns
    -------
    inst : mne.io.Raw | mne.Epochs
        The same instance, with the pairs as its last channels.
    """
    check_instance(inst)
    check_option("directional", directional, ("rings", "segments"))
    if leads is not None and picks is not None:
        raise ValueError("Give leads or picks, not both: leads names its own contacts.")
    checked = _check_leads(inst, find_leads(inst, picks) if leads is None else leads)
    pairs: dict[str, tuple[Level, Level]] = {}
    contacts: list[str] = []
    for levels in checked:
        own = _pair_up(levels, inst.info["bads"], outer, directional)
        pairs |= own
        if own:
            contacts += itertools.chain(*levels)
        else:
            warn(
                f"The lead of {quote(levels[0])} has fewer than two good levels, so "
                "no pair. Its contacts keep their reference."
            )
    if not pairs:
        raise ValueError(
            f"No lead with two good contacts was found among {quote(inst.ch_names)}. "
            "Check that contacts have the type dbs, ecog or seeg, or list them in "
            "order, as in leads=[['A', 'B', 'C']]."
        )
    if taken := [name for name in pairs if name in inst.ch_names]:
        raise ValueError(
            f"The pairs {quote(taken)} exist already. Drop or rename them."
        )
    with mne.use_log_level(verbose):
        logger.info(f"Bipolar pairs: {quote(pairs, 100)}")
    with mne.use_log_level("error"):
        inst.load_data().add_channels(
            [_make_pairs(inst, pairs)], force_update_info=True
        )
        if isinstance(inst, mne.io.BaseRaw) and inst.proj:
            # MNE leaves this matrix at its old size, and fails at the next pick. It
            # serves only to read from disk, and no public call resets it.
            inst._projector = None
        _hand_over_annotations(inst.annotations, pairs)
        if drop_contacts:
            inst.drop_channels(list(dict.fromkeys(contacts)))
            if isinstance(inst, mne.BaseEpochs):  # unlike Raw, they keep stale names
                inst.set_annotations(inst.annotations, on_missing="ignore")
    return inst


def _check_leads(inst: Instance, leads: Any) -> list[list[Level]]:
    checked = []
    for lead in leads.values() if isinstance(leads, Mapping) else leads:
        if isinstance(lead, str) or not len(lead):
            raise ValueError(
                "leads must list each lead's contacts, as in [['A', 'B']]; got "
                f"{leads!r:.80}."
            )
        levels = [[level] if isinstance(level, str) else list(level) for level in lead]
        names = [
            check_channel(name, inst.ch_names) for name in itertools.chain(*levels)
        ]
        if len(set(names)) < len(names) or len(set(inst.get_channel_types(names))) > 1:
            raise ValueError(
                "A lead's contacts must differ and have one type, unlike "
                f"{quote(names)}."
            )
        checked.append(levels)
    return checked


def _pair_up(
    levels: list[Level], bads: Sequence[str], outer: bool, directional: str
) -> dict[str, tuple[Level, Level]]:
    """Return each pair's name, and the good contacts that are averaged at its two ends."""
    rings = [
        {ring_name(level): [name for name in level if name not in bads]}
        for level in levels
    ]
    chains = [[(name, good) for ring in rings for name, good in ring.items()]]
    if directional == "segments":
        chains = [
            [
                (name, [] if name in bads else [name])
                for level in levels
                for name in (level * 3 if len(level) == 1 else level)[side : side + 1]
            ]
            for side in range(max(map(len, levels)))
        ]
    pairs: dict[str, tuple[Level, Level]] = {}
    for chain in chains:
        ends = [end for end in chain if end[1]]
        neighbours = list(itertools.pairwise(ends))
        if outer and neighbours:
            neighbours.append((ends[0], ends[-1]))
        pairs |= {f"{low[0]}-{high[0]}": (low[1], high[1]) for low, high in neighbours}
    return pairs


def _make_pairs(inst: Instance, pairs: Mapping[str, tuple[Level, Level]]) -> Instance:
    chs = dict(zip(inst.ch_names, inst.info["chs"], strict=True))
    kinds = [inst.get_channel_types(lower)[0] for lower, _ in pairs.values()]
    info = mne.create_info(list(pairs), inst.info["sfreq"], kinds)
    signals = []
    for ch, ends in zip(info["chs"], pairs.values(), strict=True):
        lower, upper = (
            inst.get_data([inst.ch_names.index(n) for n in end]).mean(axis=-2)
            for end in ends
        )
        signals.append(lower - upper)
        centres = [
            np.mean([chs[name]["loc"][:3] for name in end], axis=0) for end in ends
        ]
        ch["loc"][:3] = np.mean(centres, axis=0)
        ch["coord_frame"] = chs[ends[0][0]]["coord_frame"]
    data = np.stack(signals, axis=-2)
    if isinstance(inst, mne.BaseEpochs):
        return mne.EpochsArray(data, info, tmin=inst.tmin)
    return mne.io.RawArray(data, info, first_samp=inst.first_samp)


def _hand_over_annotations(
    annotations: mne.Annotations | None, pairs: Mapping[str, tuple[Level, Level]]
) -> None:
    if annotations is None:
        return
    for index, names in enumerate(annotations.ch_names):
        heirs = [
            pair
            for pair, (lower, upper) in pairs.items()
            if set(names) & {*lower, *upper}
        ]
        annotations.ch_names[index] = (*names, *heirs)
