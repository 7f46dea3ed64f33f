"""A diagnosis in sentences. They state evidence, and never certify a coupling."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ._moments import BURST_PERCENTILE, STRONGEST_SHARE

_ALPHA = 0.05
_UNKNOWN = "This could not be measured."


def answer_questions(row: Mapping[str, Any], has_background: bool) -> dict[str, str]:
    """Return the evidence by question, from a row of the table."""

    def say(template: str, column: str) -> str:
        return _UNKNOWN if np.isnan(row[column]) else template.format(**row)

    coupling = "The modulation index is {pac:.2g} in {duration:.3g} s"
    coupling += "." if np.isnan(row["pac_pvalue"]) else " (p = {pac_pvalue:.2g})."
    if not np.isnan(row["peak_freq"]):
        rhythm = say(
            "A peak at {peak_freq:.3g} Hz stands {peak_height:.1f} dB above the 1/f "
            "background.",
            "peak_freq",
        )
    elif has_background:
        rhythm = (
            "No peak stands out from the 1/f background, so the phase may mean little."
        )
    else:
        rhythm = _UNKNOWN
    shares = (
        f"The strongest {STRONGEST_SHARE:.0%} of the time carries {{moments_share:.0%}} of "
        f"the coupling. The {100 - BURST_PERCENTILE}% of the time in which the rhythm is "
        "largest carries {burst_share:.0%}."
    )
    if row["pac_pvalue"] > _ALPHA:
        shares = "There is no significant coupling to share out."
    return {
        "Is there coupling?": say(coupling, "pac"),
        "Is there a rhythm in the phase band?": rhythm,
        "Is the fast signal locked to the slow wave?": say(
            _locking(row), "waveform_share"
        ),
        "How sharp are the waves?": say(
            "The sharpness ratio is {sharpness_ratio:.2f}, the steepness ratio "
            "{steepness_ratio:.2f} and the harmonic ratio {harmonic_ratio:.2f}. A sine "
            "has 1, 1 and 0.",
            "sharpness_ratio",
        ),
        "Is there a lattice of harmonics?": say(
            "The bicoherence is {bicoherence_harmonics:.2f} at the rhythm's first "
            "harmonics and {bicoherence_between:.2f} between them. A lattice makes the "
            "first value clearly the larger.",
            "bicoherence_harmonics",
        ),
        "Does it rest on a few moments, or on the bursts?": say(
            shares, "moments_share"
        ),
        "Are there artefacts?": _artifacts(row),
    }


def _locking(row: Mapping[str, Any]) -> str:
    share = f"{max(row['waveform_share'], 0):.1%} of the fast signal's power"
    if np.isnan(row["waveform_pvalue"]):
        return f"An estimated {share} is locked. This was not tested."
    if row["waveform_pvalue"] <= _ALPHA:
        return (
            f"Yes: {share} is locked (p = {{waveform_pvalue:.2g}}). That is evidence that "
            "the wave's shape contributes to the coupling."
        )
    return (
        "No locking was found (p = {waveform_pvalue:.2g}). That does not rule out sharp "
        "waves of varying shape or timing."
    )


def _artifacts(row: Mapping[str, Any]) -> str:
    if np.isnan(row["pac"]):
        return _UNKNOWN
    if row["artifacts"] == "not checked":
        return "The data were not checked."
    if row["artifacts"] == "none":
        return "None was found that matters in these bands."
    return f"Found: {row['artifacts']}. Clean the data before reading the rest."
