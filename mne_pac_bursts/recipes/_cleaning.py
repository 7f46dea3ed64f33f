"""The option ``clean``: finds artefacts, removes them, and looks at what is left."""

from collections.abc import Sequence
from typing import Any

import mne

from .. import preprocessing
from ._channels import BRAIN, good_channels
from ._options import Options
from ._results import RecipeResult


def clean_each(
    raws: Sequence[mne.io.BaseRaw], options: Options, result: RecipeResult
) -> list[Any]:
    """Clean each recording at its own rate, and return what was found in each."""
    findings = []
    for raw in raws:
        picks = _channels_to_clean(raw, options)
        findings.append(preprocessing.find_artifacts(raw, picks))
        preprocessing.clean(
            raw,
            picks=picks,
            stim_freq=options.stim_freq,
            line_freq=options.line_freq,
            artifacts=findings[-1],
        )
    steps = (step for raw in raws for step in preprocessing.get_cleaning_steps(raw))
    result.steps += dict.fromkeys(steps)
    return findings


def check_what_is_left(
    raw: mne.io.BaseRaw,
    before: Sequence[Any],
    shifts: Sequence[float],
    options: Options,
    result: RecipeResult,
) -> None:
    """Store the findings before and after. ``shifts`` put each on the joined clock."""
    for number, (found, shift) in enumerate(zip(before, shifts, strict=True), 1):
        result.results["artifacts/before" + (f" {number}" if number > 1 else "")] = (
            found
        )
        table = found.to_data_frame()
        result._add_rows(
            "artifacts", table.assign(onset=table["onset"] + shift), stage="before"
        )
    after = preprocessing.find_artifacts(raw, _channels_to_clean(raw, options))
    result.results["artifacts/after"] = after
    result._add_rows("artifacts", after.to_data_frame(), stage="after")


def _channels_to_clean(raw: mne.io.BaseRaw, options: Options) -> list[str] | None:
    picks = getattr(options, "picks", None) or ()
    named = [picks] if isinstance(picks, str) else picks
    brain = good_channels(raw, *BRAIN)
    return [name for name in raw.ch_names if name in brain or name in named] or None
