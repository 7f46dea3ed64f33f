"""The artefacts and notches that a result keeps, as a table and in words."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

import mne

from ..data.history import read_history, write_history

Finding = dict[str, Any]

_COLUMNS = (
    "ch_name",
    "kind",
    "onset",
    "duration",
    "freq",
    "size",
    "unit",
    "remedy",
    "bands",
)
_KINDS = {"ecg": "heartbeat (ECG)", "line": "line noise"}
_MOST_CHANNELS_NAMED = 3


def findings_table(findings: Sequence[Finding]) -> Any:
    """Return a DataFrame that has its columns even if it has no rows."""
    import pandas as pd

    further = [name for finding in findings for name in finding]
    return pd.DataFrame(findings, columns=list(dict.fromkeys([*_COLUMNS, *further])))


def name_kind(finding: Mapping[str, Any]) -> str:
    """Name an artefact for people."""
    return str(_KINDS.get(finding["kind"], finding["kind"]))


def describe_findings(findings: Sequence[Finding]) -> str:
    """Return, for example, 'clipping in STN_L; line noise in C3, C4'."""
    by_kind: dict[str, dict[str, None]] = {}
    for finding in findings:
        by_kind.setdefault(name_kind(finding), {})[finding["ch_name"]] = None
    parts = []
    for kind, names in by_kind.items():
        n_more = len(names) - _MOST_CHANNELS_NAMED
        listed = ", ".join(list(names)[:_MOST_CHANNELS_NAMED])
        parts.append(f"{kind} in {listed}{f' and {n_more} more' if n_more > 0 else ''}")
    return "; ".join(parts)


def findings_in(
    findings: list[Finding] | None, ch_names: Collection[str]
) -> list[Finding] | None:
    """Keep the findings of some channels."""
    if findings is None:
        return None
    return [dict(finding) for finding in findings if finding["ch_name"] in ch_names]


def join_findings(parts: Sequence[list[Finding] | None]) -> list[Finding] | None:
    """Return each finding of several results once.

    Known artefacts are always kept. But the data count as clean only if all were checked.
    """
    # The text of a finding serves as its key, since NaN is not equal to itself.
    joined = {repr(finding): dict(finding) for part in parts for finding in part or []}
    if not joined and any(part is None for part in parts):
        return None
    return list(joined.values())


def join_notches(infos: Sequence[mne.Info]) -> mne.Info:
    """Return a copy of the first Info whose record has the notches of all of them."""
    info, history = infos[0].copy(), read_history(infos[0])
    notched = {tuple(band) for own in infos for band in read_history(own)["notched"]}
    if len(notched) > len(history["notched"]):
        write_history(info, history | {"notched": sorted(map(list, notched))})
    return info
