"""Reads a job's recordings through mne-bids."""

import contextlib
import json
import re
import shutil
import tempfile
import warnings
from collections.abc import Iterator
from pathlib import Path

import mne
import mne_bids

from .._core.utils.messages import warn
from .._core.utils.text import read_text
from ._jobs import Job, Source
from ._sidecars import clean_text

# RecordingDuration is often rounded.
_DURATION_TOLERANCE = 1.0
# Events are optional, and the one step that needs positions has its own warnings.
_HARMLESS = re.compile(
    "coordinate frame|Coordinate unit is|without locations|Not setting position|find "
    "any (events|electrodes|coordsystem)"
)


def load(job: Job) -> tuple[mne.io.BaseRaw, list[float]]:
    """Return the joined recordings with their conditions, and when each of them starts."""
    raws = [_read(source) for source in job.sources]
    shared = [
        name for name in raws[0].ch_names if all(name in raw.ch_names for raw in raws)
    ]
    if len({raw.info["sfreq"] for raw in raws}) > 1 or not shared:
        raise ValueError(
            "The recordings to be joined differ in sampling rate, or share no "
            "channel. Run them separately."
        )
    if lost := sorted({name for raw in raws for name in raw.ch_names} - set(shared)):
        warn(
            f"The channels {lost} are not in all of the joined recordings, and were "
            "left out."
        )
    bads = sorted({name for raw in raws for name in raw.info["bads"]} & set(shared))
    starts, parts = [raws[0].first_time], []
    for source, raw in zip(job.sources, raws, strict=True):
        duration = raw.n_times / raw.info["sfreq"]
        if condition := job.condition_of(source):
            raw.annotations.append(raw.first_time, duration, condition)
        raw.pick(shared).info["bads"] = bads
        starts.append(starts[-1] + duration)
        parts.append(raw if len(raws) == 1 else _on_info(raw, raws[0].info))
    return mne.concatenate_raws(parts), starts


def _on_info(raw: mne.io.BaseRaw, info: mne.Info) -> mne.io.BaseRaw:
    """MNE joins only recordings with equal calibrations, though they no longer matter."""
    plain = mne.io.RawArray(raw.get_data(), info, raw.first_samp)
    marks = raw.annotations
    if len(marks):
        plain.annotations.append(
            marks.onset, marks.duration, marks.description, marks.ch_names
        )
    return plain


def _read(source: Source) -> mne.io.BaseRaw:
    # mne-bids reads a mirror with clean sidecars, which also keeps its lock files out.
    with tempfile.TemporaryDirectory() as folder, _with_true_paths(folder, source.root):
        mirror = Path(folder, source.path.relative_to(source.root))
        mirror.parent.mkdir(parents=True)
        Path(folder, "participants.tsv").write_text(
            f"participant_id\nsub-{source.entities['sub']}\n", "utf-8"
        )
        for path in source.data_files():
            _link(path, mirror.with_name(path.name))
        expected = None
        for path in reversed(source.sidecars()):
            Path(folder, path.relative_to(source.root)).write_text(
                clean_text(path), "utf-8"
            )
            if path.suffix == ".json":
                expected = _read_json(path).get("RecordingDuration", expected)
        raw = mne_bids.read_raw_bids(
            mne_bids.get_bids_path_from_fname(mirror, check=False)
        ).load_data()
    duration = raw.n_times / raw.info["sfreq"]
    if isinstance(expected, int | float) and duration < expected - _DURATION_TOLERANCE:
        raise ValueError(
            f"{source.path.name} is truncated: it has {duration:g} s, but its "
            f"RecordingDuration is {expected:g} s. Restore the file, or correct the "
            "sidecar."
        )
    return raw


@contextlib.contextmanager
def _with_true_paths(mirror: str, root: Path) -> Iterator[None]:
    """Pass on the warnings that matter, naming the user's files and not their mirror."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        yield
    for warning in caught:
        if not _HARMLESS.search(message := str(warning.message)):
            warnings.warn(
                message.replace(mirror, str(root)), warning.category, stacklevel=1
            )


def _read_json(path: Path) -> dict[str, object]:
    try:
        return dict(json.loads(read_text(path)))
    except (ValueError, TypeError) as error:
        raise ValueError(f"{path.name} is not valid JSON: {error}.") from None


def _link(path: Path, link: Path) -> None:
    try:
        link.symlink_to(path, path.is_dir())
    except OSError:  # Windows lets few users make links
        (shutil.copytree if path.is_dir() else shutil.copyfile)(path, link)
