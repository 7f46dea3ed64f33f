"""Lets several runs share an output folder, and clears what killed runs left in it.

Every file has an owner: a participant such as ``sub-01``, ``group``, or ``dataset`` for
the files at the top. A run writes an owner's files only while it holds that owner's
lock, which the operating system frees when a process dies. So any temporary file that
the holder of the lock finds is a leftover.
"""

import contextlib
import errno
import os
import re
import shutil
import sys
import time
import uuid
from collections.abc import Iterator
from pathlib import Path

# The names that atomic_path and staging give: ".<final name>.<12 hex digits>.partial".
_TEMPORARY = re.compile(r"\.+(?P<name>.+?)\.[0-9a-f]{12}\.partial(\..*)?")
_LOCK_SUFFIX = ".mne_pac_bursts.lock"
_TOP_FILES = ("dataset_description.json", "README", "bidsignore")
# Where the file system has no locks, a temporary file counts as left over after this long.
_LONGEST_WRITE = 3600.0
_POLL_INTERVAL = 0.05


@contextlib.contextmanager
def locked(output_dir: Path, owner: str) -> Iterator[None]:
    """Wait until no other run writes the owner's files, and clear their leftovers."""
    output_dir.mkdir(parents=True, exist_ok=True)
    path = output_dir / f".{owner}{_LOCK_SUFFIX}"
    descriptor, is_exclusive = _acquire(path)
    try:
        _clear_leftovers(output_dir, owner, 0.0 if is_exclusive else _LONGEST_WRITE)
        yield
    finally:
        # POSIX must unlink the file while it is locked. Windows can only unlink it once
        # it is closed, and refuses if another run has opened it meanwhile.
        if sys.platform == "win32":
            os.close(descriptor)
        with contextlib.suppress(OSError):
            path.unlink()
        if sys.platform != "win32":
            os.close(descriptor)


@contextlib.contextmanager
def staging(output_dir: Path, owner: str) -> Iterator[Path]:
    """Yield an empty folder, in which the lock's holder prepares the owner's files."""
    folder = output_dir / f".{owner}.{uuid.uuid4().hex[:12]}.partial"
    folder.mkdir()
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def list_participants(output_dir: Path) -> list[str]:
    """Return the labels of all who have a folder, a report or a leftover."""
    found = (
        re.fullmatch(r"\.*sub-([^._]+)(\..*)?", p.name) for p in output_dir.glob("*")
    )
    return sorted({match[1] for match in found if match})


def _acquire(path: Path) -> tuple[int, bool]:
    """Return the open lock file, and whether the file system could lock it."""
    while True:
        descriptor = os.open(path, os.O_RDWR | os.O_CREAT, 0o666)
        try:
            _lock_or_raise(descriptor)
        except OSError as error:
            if error.errno not in (errno.EAGAIN, errno.EACCES, errno.ESTALE):
                return descriptor, False
        else:
            # The last holder may have unlinked the file after we opened it.
            with contextlib.suppress(OSError):
                if os.path.samestat(os.fstat(descriptor), path.stat()):
                    return descriptor, True
        os.close(descriptor)
        time.sleep(_POLL_INTERVAL)


def _lock_or_raise(descriptor: int) -> None:
    if sys.platform == "win32":
        import msvcrt

        msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)


def _clear_leftovers(output_dir: Path, owner: str, min_age: float) -> None:
    names = _TOP_FILES if owner == "dataset" else (owner, f"{owner}.html")
    at_the_top = [
        path
        for path in output_dir.glob(".*.partial*")
        if (match := _TEMPORARY.fullmatch(path.name)) and match["name"] in names
    ]
    below = [
        path
        for path in (output_dir / owner).glob("**/.*.partial*")
        if _TEMPORARY.fullmatch(path.name)
    ]
    for path in at_the_top + below:
        with contextlib.suppress(FileNotFoundError):
            if min_age and time.time() - path.stat().st_mtime < min_age:
                continue
            if path.is_dir():
                shutil.rmtree(path)
            else:
                remove_file(output_dir, path)


def remove_file(output_dir: Path, path: Path) -> None:
    """Remove a file, and the folders below the output folder that this leaves empty."""
    path.unlink(missing_ok=True)
    with contextlib.suppress(OSError):  # rmdir refuses a folder that holds anything
        for folder in path.relative_to(output_dir).parents[:-1]:
            (output_dir / folder).rmdir()
