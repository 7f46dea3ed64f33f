"""PAC around the moments at which stimulation is turned on and off."""

from typing import Any

import mne
import numpy as np
import pandas as pd

from .._options import steps
from .._results import RecipeResult
from .options import USUAL_CONDITIONS, StnDbsPacOptions
from .shared import annotated

_N_RESAMPLES = 2000
_LATENCY_STEP = 0.1
_MIN_FOR_INTERVAL = 6


def analyse_switches(
    raw: mne.io.BaseRaw,
    options: StnDbsPacOptions,
    result: RecipeResult,
    conditions: list[str],
    left_out: Any,
) -> None:
    """Cut the time course around each switch. Windows that meet ``left_out`` are NaN."""
    course = result.results["time_course"]
    values = course.summarize(options.beta, options.gamma)["pac_mean"].to_numpy(
        copy=True
    )
    if left_out is not None:  # the task lowers PAC too
        reach, centres = options.course_window / 2, course.times[:, None]
        meets = (centres + reach > left_out[:, 0]) & (centres - reach < left_out[:, 1])
        values[meets.any(axis=1)] = np.nan
    times = np.array(
        steps(-options.course_span, options.course_span, options.course_step)
    )
    marks = raw.annotations
    # The second of the options' conditions follows "on", and the third follows "off".
    later = (options.conditions or USUAL_CONDITIONS)[1:]
    names = dict(zip(later, options.switches, strict=False))
    for condition in conditions[1:]:
        start = annotated(raw, condition)[0, 0]
        marked = marks.onset[marks.description == names.get(condition)]
        moment = marked[np.abs(marked - start).argmin()] if len(marked) else start
        around = np.interp(moment + times, course.times, values, np.nan, np.nan)
        result._add_rows(
            "switches",
            {"time": times, "pac_mean": around, "is_marked": bool(len(marked))},
            condition=condition,
        )


def estimate_latency(
    courses: pd.DataFrame, window: float, rng: np.random.Generator
) -> dict[str, float]:
    """Fit one step to all subjects' courses, which are the rows; the columns are times.

    A window of PAC turns a step into a ramp of its own length. The ramp is fitted to the
    root of the modulation index, since that is proportional to the depth of modulation.
    Each subject has a level of its own, and the interval is by bootstrap over subjects.
    """
    courses = courses[courses.count(axis=1) > 2]
    times, depth = courses.columns.to_numpy(float), np.sqrt(courses.to_numpy())
    known = np.isfinite(depth)
    found = dict.fromkeys(("latency", "ci_low", "ci_high", "change"), np.nan)
    if not (known[:, times < 0].any() and known[:, times > 0].any()):
        return {"n": len(depth)} | found
    depth = np.nan_to_num(depth / np.nanmean(depth, axis=1, keepdims=True) - 1)
    latencies = np.arange(times[0] / 2, times[-1] / 2, _LATENCY_STEP)
    ramps = np.clip((times - latencies[:, None]) / window + 0.5, 0, 1)
    # By subject and latency: the sums of products and of squares, about the subject's mean.
    products = depth @ ramps.T
    squares = known @ ramps.T**2 - (known @ ramps.T) ** 2 / known.sum(axis=1)[:, None]
    n = len(depth)
    counts = np.vstack(
        [np.ones(n), rng.multinomial(n, np.full(n, 1 / n), _N_RESAMPLES)]
    )
    slopes = (counts @ products) / np.maximum(counts @ squares, 1e-9)
    best = (slopes * (counts @ products)).argmax(axis=1)  # the most variance explained
    found |= {"latency": latencies[best[0]], "change": 100 * slopes[0, best[0]]}
    if n >= _MIN_FOR_INTERVAL:
        found["ci_low"], found["ci_high"] = np.percentile(
            latencies[best[1:]], [2.5, 97.5]
        )
    return {"n": n} | found
