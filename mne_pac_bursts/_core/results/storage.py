"""Result files: HDF5, written atomically, versioned and checked for damage."""

import contextlib
import json
import os
import sys
import uuid
import zlib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import mne
import numpy as np

from ..utils.types import Array, PathLike
from ..utils.version import __version__
from .frames import frame_from_plain, frame_to_plain
from .migrations import migrate

FORMAT_VERSION = 2
_TITLE = "mne_pac_bursts"


@contextlib.contextmanager
def atomic_path(path: Path) -> Iterator[Path]:
    """Yield a temporary path that replaces ``path`` only if all went well."""
    temporary = path.with_name(
        f".{path.name[:180]}.{uuid.uuid4().hex[:12]}.partial{path.suffix}"
    )
    try:
        yield temporary
        with temporary.open("rb+") as stream:
            os.fsync(stream.fileno())
        temporary.replace(path)
    finally:
        temporary.unlink(missing_ok=True)


def write_state(
    fname: PathLike, kind: str, state: Mapping[str, Any], overwrite: bool
) -> None:
    """Write a result's fields: numeric arrays as data sets, the rest as JSON."""
    import h5io

    path = Path(fname).expanduser()
    if path.is_dir():
        raise IsADirectoryError(f"{path} is a folder. Give a file name such as x.h5.")
    if path.exists() and not overwrite:
        raise FileExistsError(f"{path} exists. Pass overwrite=True to replace it.")
    if not path.parent.is_dir():
        raise FileNotFoundError(f"The folder {path.parent} does not exist. Create it.")
    arrays: dict[str, Array] = {}
    fields = json.dumps({key: _encode(key, val, arrays) for key, val in state.items()})
    content = {
        "kind": kind,
        "format_version": FORMAT_VERSION,
        "package_version": __version__,
        "fields": fields,
        "arrays": arrays,
        "checksum": _checksum(fields, arrays),
    }
    with atomic_path(path) as temporary:
        h5io.write_hdf5(temporary, content, title=_TITLE, compression=0)


def read_state(fname: PathLike, *kinds: str) -> dict[str, Any]:
    """Read back what ``write_state`` wrote, if it is of one of these kinds."""
    import h5io

    path = Path(fname).expanduser()
    if not path.is_file():
        raise FileNotFoundError(f"There is no file {path}.")
    damaged = ValueError(
        f"{path} is damaged, or was not saved by mne_pac_bursts. Restore it from a "
        "copy, or compute and save the result again."
    )
    try:
        content = h5io.read_hdf5(path, title=_TITLE)
        version, writer = int(content["format_version"]), content["package_version"]
        intact = version > FORMAT_VERSION or content["checksum"] == _checksum(
            content["fields"], content["arrays"]
        )
    except (PermissionError, MemoryError):
        raise
    except Exception as error:  # HDF5 and h5io report damage with many types
        raise damaged from error
    if version > FORMAT_VERSION:
        raise ValueError(
            f"{path} has format version {version}, from the newer mne_pac_bursts "
            f"{writer}. This release reads up to version {FORMAT_VERSION}: upgrade it."
        )
    if not intact:
        raise damaged
    if (kind := content.get("kind")) not in kinds:
        raise ValueError(
            f"{path} holds a {kind}, not a {' or a '.join(kinds)}. Use the reader for "
            "that kind of result."
        )
    fields = json.loads(content["fields"])
    state = {key: _decode(value, content["arrays"]) for key, value in fields.items()}
    return migrate(kind, state, version)


def _checksum(fields: str, arrays: Mapping[str, Array]) -> int:
    checksum = zlib.crc32(fields.encode())
    for name in sorted(arrays):
        checksum = zlib.crc32(np.ascontiguousarray(arrays[name]).data, checksum)
    return checksum


def _encode(name: str, value: Any, arrays: dict[str, Array]) -> Any:
    """Return JSON in which every object is a one-key dict that names its type."""
    if isinstance(value, mne.Info):
        return {"info": value.to_json_dict()}
    if isinstance(value, np.ndarray) and value.ndim and value.dtype.kind in "biufc":
        key = f"{name}_{len(arrays)}" if name in arrays else name
        arrays[key] = value
        return {"array": key}
    if isinstance(value, np.ndarray) and value.ndim and value.dtype.kind in "UT":
        return {"text": [value.shape, value.ravel().tolist()]}
    # No DataFrame can exist before pandas has been imported.
    if "pandas" in sys.modules and isinstance(value, sys.modules["pandas"].DataFrame):
        return {"frame": _encode(name, frame_to_plain(value), arrays)}
    if isinstance(value, np.ndarray | np.generic):
        return _encode(name, value.tolist(), arrays)
    if isinstance(value, Mapping):
        items = value.items()
        return {"dict": [[key, _encode(name, val, arrays)] for key, val in items]}
    if isinstance(value, tuple):
        return {"tuple": [_encode(name, item, arrays) for item in value]}
    if isinstance(value, list | range):
        return [_encode(name, item, arrays) for item in value]
    return value


def _decode(value: Any, arrays: Mapping[str, Array]) -> Any:
    if isinstance(value, list):
        return [_decode(item, arrays) for item in value]
    if not isinstance(value, dict):
        return value
    ((kind, content),) = value.items()
    if kind == "info":
        return mne.Info.from_json_dict(content)
    if kind == "array":
        return arrays[content]
    if kind == "text":
        return np.array(content[1], dtype=str).reshape(content[0])
    if kind == "frame":
        return frame_from_plain(_decode(content, arrays))
    if kind == "tuple":
        return tuple(_decode(content, arrays))
    return {key: _decode(item, arrays) for key, item in content}
