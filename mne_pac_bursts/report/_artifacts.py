"""Sets the artefacts that were found before cleaning beside those that were left."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from ..preprocessing import Artifacts
from ..recipes import RecipeResult

_MOST_CHANNELS = 4
_STAGES = {"before": "Before cleaning", "after": "After cleaning"}
_KINDS = {"ecg": "heartbeat", "line": "line noise"}
_PERIODIC = ("stimulation", "line", "ecg")


def compare_stages(findings: pd.DataFrame) -> pd.DataFrame:
    """Return a row for each channel and kind of artefact. Those that are left come first."""
    rows = [
        {"Channel": name, "Artefact": _KINDS.get(kind, kind)}
        | {
            heading: _describe(found[found["stage"] == stage], kind)
            for stage, heading in _STAGES.items()
        }
        for (name, kind), found in findings.groupby(["ch_name", "kind"], sort=False)
    ]
    rows.sort(key=lambda row: row[_STAGES["after"]] == "none")
    return pd.DataFrame(rows)


def draw_stages(result: RecipeResult) -> Iterator[tuple[str, Any]]:
    """Yield the evidence before and after cleaning, for the same channels."""
    affected = list(
        dict.fromkeys(compare_stages(result.tables["artifacts"])["Channel"])
    )
    compared = set(result.tables.get("roles", {}).get("ch_name", ()))
    names = sorted(affected, key=lambda name: name not in compared)[:_MOST_CHANNELS]
    some = f", {len(names)} of {len(affected)} channels" * (len(names) < len(affected))
    for key, artifacts in result.results.items():
        if isinstance(artifacts, Artifacts):
            # Recordings of different rates are searched one by one: "artifacts/before 2".
            stage, _, number = key.removeprefix("artifacts/").partition(" ")
            part = f", recording {number}" if number else ""
            if picks := [name for name in artifacts.ch_names if name in names]:
                title = f"Artefacts {stage} cleaning{part}{some}"
                yield title, artifacts.plot(picks, show=False)


def _describe(findings: pd.DataFrame, kind: str) -> str:
    if findings.empty:
        return "none"
    if kind not in _PERIODIC:
        times = "once" if len(findings) == 1 else f"{len(findings)} times"
        return f"{times}, {findings['duration'].sum():.3g} s in all"
    largest = findings.sort_values("size").groupby(findings["freq"].round(1)).last()
    return "; ".join(
        (f"{60 * row.freq:.0f} a minute" if kind == "ecg" else f"{row.freq:.1f} Hz")
        + f", {row.size:.0f} {row.unit}"
        for row in largest.itertuples(index=False)
    )
