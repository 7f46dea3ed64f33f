"""A methods paragraph, written from the parameters that the results record."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import mne

from .._core.results.result import describe_range
from .._core.utils.version import __version__
from ..bursts import BurstCoupling, BurstSet
from ..diagnosis import PACDiagnosis
from ..pac import PACResult
from ..profiles import PhaseProfile
from ..recipes import RECIPES, RecipeResult
from ..spikes import SpikePhaseResult
from ._steps import merge_steps

_PADDING = {
    None: "",
    "zeros": " Each stretch of data was first detrended and padded with zeros.",
    "reflect": " Each stretch of data was first padded with its mirror image.",
}
_REFERENCES = {
    "Gramfort et al. 2013": (
        "Gramfort et al. (2013). MEG and EEG data analysis with MNE-Python. Front "
        "Neurosci 7:267."
    ),
    "Tinkhauser et al. 2018": RECIPES["burst-coupling"],
    "Cole et al. 2017": "Cole et al. (2017). J Neurosci 37:4830.",
    "Shin et al. 2017": "Shin et al. (2017). eLife 6:e29086.",
    "Vinck et al. 2010": "Vinck et al. (2010). NeuroImage 51:112.",
    "Maris and Oostenveld 2007": "Maris and Oostenveld (2007). J Neurosci Methods 164:177.",
}


def write_methods(
    results: Iterable[RecipeResult], further: str = ""
) -> tuple[str, list[str]]:
    """Write a methods paragraph from the parameters that the results record.

    Settings that differ between the recordings are each stated.

    Parameters
    ----------
    results : list of ~mne_pac_bursts.recipes.RecipeResult
        The results of one recording or more.
    further : str
        Sentences to put at the end.

    Returns
    -------
    text : str
        The paragraph.
    references : list of str
        The works that the paragraph cites.
    """
    sentences = [
        f"Data were analysed with mne_pac_bursts {__version__} and MNE-Python "
        f"{mne.__version__} (Gramfort et al. 2013)."
    ]
    results = list(results)
    references = [RECIPES[result.name] for result in results if result.name in RECIPES]
    sentences += [
        f"The analysis followed {reference.partition(' al.')[0]} al., with the "
        "departures that the software documents."
        for reference in references
    ]
    sentences += merge_steps([_list_steps(result) for result in results])
    for result in results:
        first_of_kind = {
            (type(own), getattr(own, "kind", "")): own
            for own in reversed(result.results.values())
        }
        sentences += [_describe(own) for own in reversed(first_of_kind.values())]
        references += [
            analysis._estimator.reference
            for analysis in first_of_kind.values()
            if isinstance(analysis, PACResult)
        ]
        if getattr(result.options, "spectrum", None) is not None:
            settings = {"window": 1, "taper": "hann", **result.options.spectrum}
            sentences.append(
                "Spectra were estimated by Welch's method ({window:g} s {taper} "
                "windows, half overlap).".format(**settings)
            )
        if "waveform" in result.tables:
            band = result.options.waveform.get("band", result.options.beta)
            sentences.append(
                "The sharpness and steepness of {:g}-{:g} Hz cycles were measured "
                "(Cole et al. 2017).".format(*band)
            )
    text = " ".join(dict.fromkeys(filter(None, [*sentences, further])))
    return text, sorted(
        {*references, *(full for short, full in _REFERENCES.items() if short in text)}
    )


def _list_steps(result: RecipeResult) -> list[str]:
    searched = (
        "Before and after cleaning, each channel was searched for stimulation, line "
        "noise, the heartbeat, clipping, dropouts and transients."
    )
    return [
        *result.steps,
        *([searched] if "artifacts" in result.tables else []),
        "Spans marked bad, and samples affected by filter edges, were left out.",
    ]


def _filters(params: dict[str, Any]) -> str:
    chosen = params["filter_params"]
    return (
        "MNE's default zero-phase FIR filters"
        if chosen is None
        else f"the zero-phase filters {chosen}"
    )


def _null(params: dict[str, Any]) -> str:
    kind = "circular shifts" if params["null"] == "shifts" else "permutations of trials"
    return (
        f" P-values are ranks among {params['n_surrogates']} {kind}."
        if params["n_surrogates"]
        else ""
    )


def _describe(result: Any) -> str:
    params = getattr(result, "params", {})
    if isinstance(result, PACResult):
        widths = describe_range(
            result.amp_bands[..., 1] - result.amp_bands[..., 0], "Hz"
        )
        return (
            "Phase-amplitude coupling was measured by "
            f"{result._estimator.describe(params)}, for phases at "
            f"{describe_range(result.phase_freqs, 'Hz')} and amplitudes at "
            f"{describe_range(result.amp_freqs, 'Hz')} (nominally {widths} wide), "
            f"with {_filters(params)}.{_null(params)}"
        )
    if isinstance(result, BurstSet) and params["method"] == "events":
        return (
            "Events were the local maxima at {:g}-{:g} Hz of ".format(*params["band"])
            + f"the power of Morlet wavelets ({params['n_cycles']:g} cycles) that "
            f"exceeded {params['multiple']:g} times their frequency's median (Shin et "
            f"al. 2017).{_PADDING[params['pad']]}"
        )
    if isinstance(result, BurstSet) and result.freqs.size:
        envelope = (
            "the Hilbert amplitude at {:g}-{:g} Hz".format(*params["band"])
            if params["band"]
            else (
                f"the amplitude of Morlet wavelets ({params['n_cycles']:g} cycles) at "
                + (
                    "each channel's peak"
                    if params["freqs"] == "peak"
                    else describe_range(result.freqs, "Hz")
                )
            )
        )
        level = (
            f"its percentile {params['percentile']:g}"
            if params["method"] == "percentile"
            else f"a {params['method']} threshold ({params['threshold'] or 'default'})"
        )
        shortest = (
            f"{params['min_cycles']:g} cycles"
            if params["min_duration"] is None
            else f"{params['min_duration']:g} s"
        )
        shared = (
            ", taken over all conditions," if params["baseline"] is not None else ""
        )
        return (
            f"Bursts were the times at which {envelope}, smoothed over "
            f"{params['smoothing']:g} s, exceeded {level}{shared} for at least "
            f"{shortest} (Tinkhauser et al. 2018).{_PADDING[params.get('pad')]}"
        )
    if isinstance(result, BurstCoupling) and result.kind == "overlap":
        kind = "circular shifts"
        if params.get("null") == "trials":
            kind = "permutations of the epochs within each condition"
        return (
            f"Their overlap between sites was corrected by its mean under "
            f"{params['n_surrogates']} {kind}."
        )
    if isinstance(result, BurstCoupling):
        return (
            f"Phase synchrony in their central {params['segment']:g} s was "
            "compared with that before them."
        )
    if isinstance(result, PACDiagnosis):
        return (
            "Where coupling was significant, a contribution of the waveform to its "
            "strongest region was tested by averaging the fast signal by the slow phase, "
            f"against {params['n_surrogates']} random sign flips of runs of 10 cycles."
        )
    if isinstance(result, PhaseProfile):
        return (
            f"The {params['statistic']} activity from {params['amp_band'][0]:g} Hz up "
            f"was taken in {params['n_bins']} bins of the "
            "{:g}-{:g} Hz phase, ".format(*params["phase_band"])
            + f"with {_filters(params)}.{_null(params)}"
        )
    if isinstance(result, SpikePhaseResult):
        return (
            f"Spike locking in {len(result.bands)} bands "
            f"({describe_range(result.bands, 'Hz')}) was measured by the "
            "phase-locking value and pairwise phase consistency (Vinck et al. 2010), "
            f"with {_filters(params)}.{_null(params)}"
        )
    return ""
