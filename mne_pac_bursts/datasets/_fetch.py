"""Downloads files at pinned commits, and checks them."""

from __future__ import annotations

import json
import os
import warnings
from importlib import resources
from pathlib import Path

import mne
import numpy as np

from .._core.utils.types import PathLike

_HOST = "https://raw.githubusercontent.com"
_M1_FOLDER = "voytekresearch/pacpy/0cf3ed0c39656f1c512d1e2dcd9db5b7ba316e3f/pacpy/tests"
_GRIPFORCE_FOLDER = (
    "neuromodulation/py_neuromodulation/dfce248a906103ad301128729fc78e4bb4306aaa"
    "/py_neuromodulation/data"
)


def load_parkinson_m1(
    path: PathLike | None = None, *, download: bool = True
) -> mne.io.RawArray:
    """Load 89 s of motor cortex ECoG from a person with Parkinson's disease (0.7 MB).

    The recording is from the Voytek lab's MIT-licensed pacpy repository. Cite Cole et al.
    (2017), J Neurosci 37:4830, if you use it.

    Parameters
    ----------
    path : path-like | None
        The cache folder. The default is the environment variable ``MNE_PAC_BURSTS_DATA``,
        or else the system's cache folder.
    download : bool
        Whether to download what the cache lacks.

    Returns
    -------
    raw : mne.io.RawArray
        One channel, ``M1``, at 1000 Hz. The file has no unit, and is taken as microvolts.
    """
    folder = _fetch("parkinson_m1", _M1_FOLDER, path, download)
    with warnings.catch_warnings(action="ignore"):  # NumPy notes that Python 2 wrote it
        signal = np.load(folder / "exampledata.npy")
    info = mne.create_info(["M1"], 1000.0, "ecog")
    info["line_freq"], info["description"] = (
        60,
        "Voytek lab; Cole et al. (2017), J Neurosci 37:4830",
    )
    return mne.io.RawArray(signal[None] * 1e-6, info, verbose="error")


def fetch_gripforce(path: PathLike | None = None, *, download: bool = True) -> Path:
    """Fetch a BIDS data set of 19 s of STN, ECoG and grip force (0.8 MB).

    It is from the Neumann lab's MIT-licensed py_neuromodulation repository. Cite Merk et al.
    (2022), eLife 11:e75126, if you use it. Its scaling is wrong: MNE reads tens of volts.

    Parameters
    ----------
    path, download : path-like | None, bool
        As for :func:`load_parkinson_m1`.

    Returns
    -------
    bids_dir : pathlib.Path
        The data set's top folder.
    """
    return _fetch("gripforce_bids", _GRIPFORCE_FOLDER, path, download)


def _fetch(dataset: str, remote: str, path: PathLike | None, download: bool) -> Path:
    import pooch

    cache = Path(
        path
        or os.environ.get("MNE_PAC_BURSTS_DATA")
        or pooch.os_cache("mne_pac_bursts")
    ).expanduser()
    checksums = json.loads(
        resources.files(__package__).joinpath("checksums.json").read_text()
    )
    for name, checksum in checksums[dataset].items():
        file, url = cache / dataset / name, f"{_HOST}/{remote}/{name}"
        if file.is_file() and pooch.file_hash(str(file)) == checksum:
            continue
        if not download:
            raise FileNotFoundError(
                f"{file} is missing or damaged. Pass download=True to fetch it."
            )
        try:
            pooch.retrieve(url, checksum, file.name, file.parent)
        except (OSError, ValueError) as error:
            raise OSError(
                f"{url} could not be fetched intact ({error}). Try again, or save it "
                f"as {file}."
            ) from error
    return cache / dataset
