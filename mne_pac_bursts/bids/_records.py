"""Provenance files as the record of which files we wrote, and so may replace or remove.

A record lists its files, with checksums, by their paths from the output folder. Those who
change files here must hold their owner's lock.
"""

import hashlib
import json
import re
import shutil
from collections.abc import Mapping
from pathlib import Path, PurePosixPath
from typing import Any

from ._files import read_json, write_json
from ._locks import remove_file

GROUP_RECORD = "group/provenance.json"
_RECORD_SUFFIX = "_provenance.json"
_LABEL = "[A-Za-z0-9]+"
_DERIVATIVE = re.compile(
    rf"(?P<stem>.+)_desc-{_LABEL}_((table|events)\.(tsv|json)|result\.h5|figure\.png)"
)


def digest(content: Any) -> str:
    """Return a hash of plain values."""
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


def publish(
    staged: Path, output_dir: Path, record_path: Path, record: Mapping[str, Any]
) -> None:
    """Move a staging folder's files into place, and remove the record's earlier files."""
    names = sorted(
        path.relative_to(staged).as_posix()
        for path in staged.rglob("*")
        if path.is_file()
    )
    checksums = {name: _checksum(staged / name) for name in names}
    earlier = _files_of_its_own(output_dir, record_path)
    # If the run is killed from here on, the next one finds every file listed, and the
    # record without a fingerprint.
    pending = {
        "Sources": record.get("Sources", []),
        "Files": sorted({*earlier, *names}),
    }
    write_json(record_path, pending)
    for name in names:
        (output_dir / name).parent.mkdir(parents=True, exist_ok=True)
        try:
            (staged / name).replace(output_dir / name)
        except OSError:  # a folder may be a link to another disk
            shutil.copyfile(staged / name, output_dir / name)
    for name in earlier - set(names):
        remove_file(output_dir, output_dir / name)
    write_json(record_path, {**record, "Files": names, "Checksums": checksums})


def is_whole(output_dir: Path, record: Mapping[str, Any]) -> bool:
    """Tell whether every file of a record is as it was written."""
    try:
        return all(
            _checksum(output_dir / name) == record["Checksums"][name]
            for name in record["Files"]
        )
    except (OSError, KeyError, TypeError):
        return False


def remove(output_dir: Path, record_path: Path) -> bool:
    """Remove a record's files, and then the record. Tell whether there were any."""
    names = _files_of_its_own(output_dir, record_path)
    for name in names:
        remove_file(output_dir, output_dir / name)
    if found := bool(names) or record_path.exists():
        remove_file(output_dir, record_path)
    return found


def find_records(output_dir: Path, subject: str) -> list[Path]:
    """Return the places of a participant's records, without copies that users made.

    A record itself may be damaged, or missing because a run was killed.
    """
    owner, found = f"sub-{subject}", set()
    for suffix in (_RECORD_SUFFIX, "_desc-summary_table.json"):
        for path in (output_dir / owner).glob(f"**/{owner}*{suffix}"):
            stem = path.name.removesuffix(suffix)
            record = path.with_name(stem + _RECORD_SUFFIX)
            if _is_in_place(output_dir, path, stem) and _list_files(output_dir, record):
                found.add(record)
    return sorted(found)


def name_of(record_path: Path) -> str:
    """Return the name of the job to which a record belongs."""
    return record_path.name.removesuffix(_RECORD_SUFFIX)


def _checksum(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def _is_in_place(output_dir: Path, path: Path, stem: str) -> bool:
    """Tell whether a file lies in the folder that BIDS gives to its name."""
    *folders, datatype, _ = path.relative_to(output_dir).parts
    entities = stem.split("_")
    return (
        datatype in ("eeg", "ieeg", "meg")
        and all("-" in entity for entity in entities)
        and folders == [part for part in entities if part.startswith(("sub-", "ses-"))]
    )


def _files_of_its_own(output_dir: Path, record_path: Path) -> set[str]:
    """Return a record's files, less those that another record lists too.

    A recording's events file keeps its name when the recording moves to another job.
    """
    names = _list_files(output_dir, record_path)
    owner = record_path.relative_to(output_dir).parts[0]
    if names and owner != "group":
        for other in find_records(output_dir, owner.removeprefix("sub-")):
            if other != record_path:
                names -= _list_files(output_dir, other)
    return names


def _list_files(output_dir: Path, record_path: Path) -> set[str]:
    listed = read_json(record_path).get("Files")
    if not isinstance(listed, list):
        listed = _recognise_files(output_dir, record_path)
    owner = record_path.relative_to(output_dir).parts[0]
    # An edited record must not lead us to anything but the owner's derivatives.
    return {
        name
        for name in map(str, listed)
        if name == f"{owner}.html"
        or (
            name.startswith(f"{owner}/")
            and ".." not in re.split(r"[/\\]", name)
            and _DERIVATIVE.fullmatch(PurePosixPath(name).name)
        )
    }


def _recognise_files(output_dir: Path, record_path: Path) -> list[str]:
    """Find our files where there is no list of them, by their names and their content.

    Folders of release 0.1.0 can lack the group's record, and any record can be damaged.
    """
    by_stem: dict[str, list[Path]] = {}
    for path in record_path.parent.glob("[!.]*_desc-*"):
        if (match := _DERIVATIVE.fullmatch(path.name)) and _looks_written_by_us(path):
            by_stem.setdefault(match["stem"], []).append(path)
    is_group = record_path == output_dir / GROUP_RECORD
    found = [
        path.relative_to(output_dir).as_posix()
        for stem, paths in by_stem.items()
        if is_group or stem + _RECORD_SUFFIX == record_path.name
        # Every analysis of ours has a summary.
        if record_path.with_name(f"{stem}_desc-summary_table.json") in paths
        for path in paths
    ]
    return [*found, "group.html"] if is_group and found else found


def _looks_written_by_us(path: Path) -> bool:
    if path.suffix in (".tsv", ".json"):
        columns = read_json(path.with_suffix(".json")).values()
        return bool(columns) and all(
            isinstance(column, dict) and "Description" in column for column in columns
        )
    with path.open("rb") as stream:
        start = stream.read(256)
    return start.startswith(b"\x89HDF") or b"Matplotlib" in start
