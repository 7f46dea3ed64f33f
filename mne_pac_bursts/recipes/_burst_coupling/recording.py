"""The analysis of one recording in burst-coupling."""

import itertools
from collections.abc import Mapping
from typing import Any

import mne

from ... import preprocessing
from ..._core.utils.messages import warn
from ...bursts import BurstSet, detect_bursts, sweep_thresholds
from .._channels import good_channels, named_or_cortical, side_of
from .._results import RecipeResult
from .options import BurstCouplingOptions

_LENGTHS: tuple[Any, ...] = ("all", "short", "long")


def analyse(
    raw: mne.io.BaseRaw, options: BurstCouplingOptions, result: RecipeResult
) -> None:
    """Analyse one recording."""
    derivations = [
        pair
        for pair in options.eeg_pairs
        if set(pair) <= set(good_channels(raw, "eeg"))
    ]
    if derivations:
        preprocessing.set_bipolar_montage(raw, derivations)
    if lone := [
        a
        for a, _ in options.eeg_pairs
        if a in good_channels(raw, "eeg") and options.cortex is None
    ]:
        warn(f"The electrodes {lone} lack a good partner, and keep their reference.")
    if options.highpass:
        preprocessing.band_pass(raw, options.highpass)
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
    result.notes.append(f"The STN channels are {stn}, and the cortical ones {cortex}.")

    detection = {
        name: getattr(options, name)
        for name in ("n_cycles", "smoothing", "min_cycles", "during")
    }
    bursts = result.results["bursts"] = detect_bursts(
        raw,
        list(options.freqs),
        percentile=options.percentile,
        picks=[*stn.values(), *cortex.values()],
        n_jobs=options.n_jobs,
        **detection,
    )
    result.tables["bursts"] = bursts.summarize()
    for side, reference in stn.items():
        partners = {
            "cortex": cortex.get(side) or cortex.get(""),
            "STN": next((name for name in stn.values() if name != reference), None),
        }
        if not side and len(cortex) == 1:
            partners["cortex"] = next(iter(cortex.values()))
        others = {f"STN-{site}": [name] for site, name in partners.items() if name}
        if not others:
            continue
        in_beta = [
            freq for freq in options.freqs if options.beta[0] <= freq <= options.beta[1]
        ]
        if len(options.percentiles):
            sites = {names[0]: label for label, names in others.items()}
            sweep = sweep_thresholds(
                raw,
                reference,
                list(sites),
                options.percentiles,
                freqs=in_beta,
                segment=options.segment,
                gap=options.gap,
                n_surrogates=options.n_surrogates,
                check_artifacts=False,
                **detection,
            )
            result._add_rows(
                "thresholds",
                sweep,
                side=side or "unknown",
                sites=sweep["other"].map(sites),
            )
        if len(others) == 2:
            others["STN-STN-cortex"] = list(itertools.chain(*others.values()))
        for (label, names), length in itertools.product(others.items(), _LENGTHS):
            _couple(
                raw,
                options,
                result,
                bursts,
                reference,
                names,
                {"side": side or "unknown", "sites": label, "length": length},
            )
    if "summary" not in result.tables:
        raise ValueError(
            f"No STN has a second site on its side: {stn}, {cortex}. Name them with "
            "stn= and cortex=."
        )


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
        side: preprocessing.choose_by_beta(
            raw,
            [name for name in names if side_of(name) == side],
            band=options.beta,
            during=options.during,
        )
        for side in sorted(set(map(side_of, names)))
    }


def _couple(
    raw: mne.io.BaseRaw,
    options: BurstCouplingOptions,
    result: RecipeResult,
    bursts: BurstSet,
    reference: str,
    others: list[str],
    labels: dict[str, Any],
) -> None:
    length = labels["length"]
    found = [
        bursts.compute_overlap(
            reference,
            others,
            length=length,
            n_surrogates=options.n_surrogates,
            rng=options.rng,
        )
    ]
    if len(others) == 1:
        found.append(
            bursts.compute_phase_synchrony(
                raw,
                reference,
                others[0],
                length=length,
                segment=options.segment,
                gap=options.gap,
                check_artifacts=False,  # detect_bursts has checked these bands
            )
        )
    row: dict[str, Any] = {}
    for coupling in found:
        result.results["{side}/{sites}/{length}/".format(**labels) + coupling.kind] = (
            coupling
        )
        row |= coupling.summarize(options.beta).iloc[0].to_dict()
    result._add_rows("summary", [row], **labels)
