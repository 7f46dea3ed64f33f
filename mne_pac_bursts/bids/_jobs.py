"""Finds a data set's recordings, and groups them into units of work."""

import dataclasses
import hashlib
import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import mne_bids

from .._core.utils.checks import quote
from .._core.utils.version import __version__
from ._config import Config

_EXTENSIONS = (".vhdr", ".edf", ".bdf", ".set", ".mefd", ".nwb", ".EDF", ".BDF")
_SIDECARS = (
    "channels.tsv",
    "events.tsv",
    "electrodes.tsv",
    "coordsystem.json",
    "eeg.json",
    "ieeg.json",
)
_KEYS = {
    "subject": "sub",
    "session": "ses",
    "task": "task",
    "acquisition": "acq",
    "run": "run",
}
_LARGEST_FILE_TO_HASH = 2**22

Labels = str | Sequence[str] | None


@dataclasses.dataclass(frozen=True)
class Source:
    """One recording's file."""

    root: Path
    path: Path

    @property
    def name(self) -> str:
        """The file's name without its suffix, such as ``sub-01_task-rest``."""
        return self.path.stem.rpartition("_")[0]

    @property
    def entities(self) -> dict[str, str]:
        """The labels by their short keys."""
        return _entities(self.path)

    def data_files(self) -> list[Path]:
        """List the header, the data and the markers."""
        return sorted(
            p
            for p in self.path.parent.iterdir()
            if p.stem == self.path.stem and p.suffix != ".json"
        )

    def sidecars(self) -> list[Path]:
        """List the sidecars that apply, from the recording's folder up to the root."""
        folders = [
            self.root / part for part in self.path.relative_to(self.root).parents
        ]
        return [
            path
            for folder in folders
            for path in sorted(folder.iterdir())
            if path.name.rpartition("_")[2] in _SIDECARS
            and all(
                self.entities.get(key) == label
                for key, label in _entities(path).items()
                if key != "space"
            )
        ]


def _entities(path: Path) -> dict[str, str]:
    return dict(part.split("-", 1) for part in path.stem.split("_") if "-" in part)


@dataclasses.dataclass(frozen=True)
class Job:
    """The recordings that are analysed together, and where their results go."""

    name: str
    sources: tuple[Source, ...]
    output_dir: Path
    config: Config

    @property
    def subject(self) -> str:
        """The participant's label."""
        return self.sources[0].entities["sub"]

    @property
    def task(self) -> str:
        """The task's label; empty if tasks are joined."""
        return _entities(Path(self.name)).get("task", "")

    @property
    def folder(self) -> Path:
        """The folder of the results."""
        session = _entities(Path(self.name)).get("ses")
        return (
            self.output_dir
            / f"sub-{self.subject}"
            / (f"ses-{session}" if session else "")
            / self.sources[0].path.parent.name
        )

    def condition_of(self, source: Source) -> str | None:
        """Return the condition that a whole recording stands for, if any."""
        label = source.entities.get(
            _KEYS.get(self.config.conditions.get("entity", ""), "")
        )
        return self.config.conditions.get("rename", {}).get(label, label)

    def spike_file(self) -> Path | None:
        """Return the spikes' file or folder."""
        pattern = self.config.spikes.get("file")
        return pattern and self.sources[0].root / pattern.replace(
            "{name}", self.name
        ).replace("{subject}", self.subject)

    def fingerprint(self) -> str:
        """Return a hash that changes with the inputs, the parameters or the release."""
        paths = [
            path
            for source in self.sources
            for path in (*source.data_files(), *source.sidecars())
        ]
        paths += [spikes] if (spikes := self.spike_file()) else []
        files = [
            file
            for path in paths
            for file in (sorted(path.rglob("*")) if path.is_dir() else [path])
            if file.is_file()
        ]
        facts = [
            __version__,
            self.config.parameters(self.subject),
            [(file.name, _signature(file)) for file in files],
        ]
        return hashlib.sha256(json.dumps(facts, sort_keys=True).encode()).hexdigest()


def _signature(path: Path) -> Any:
    status = path.stat()
    if status.st_size > _LARGEST_FILE_TO_HASH:
        return status.st_size, status.st_mtime_ns
    return hashlib.sha256(path.read_bytes()).hexdigest()


def find_jobs(
    root: Path,
    output_dir: Path,
    config: Config,
    subjects: Labels,
    sessions: Labels,
    tasks: Labels,
) -> list[Job]:
    """Return the selected work, or say why there is none."""
    if not root.is_dir():
        raise FileNotFoundError(f"The BIDS data set {root} does not exist.")
    found = mne_bids.find_matching_paths(
        root, suffixes=["ieeg", "eeg"], extensions=list(_EXTENSIONS), ignore_nosub=True
    )
    sources = [
        Source(root, path) for path in sorted({Path(own.fpath) for own in found})
    ]
    if not sources:
        raise ValueError(
            f"{root} holds no iEEG or EEG recording in sub-* folders. Give the data "
            "set's top folder."
        )
    everyone = sorted({source.entities["sub"] for source in sources})
    for label in sorted(set(config.participants) - set(everyone)):
        raise ValueError(
            f"[participants.{label}] of the configuration names no participant. "
            f"Available: {quote(everyone)}."
        )
    for entity, labels in (
        ("subject", subjects),
        ("session", sessions),
        ("task", tasks),
    ):
        if labels is not None:
            if entity == config.conditions.get("entity"):
                raise ValueError(
                    f"The {entity}s are conditions, which are analysed together. "
                    "Select none, or leave entity out of [conditions]."
                )
            key = _KEYS[entity]
            wanted = {
                str(label).removeprefix(f"{key}-")
                for label in ([labels] if isinstance(labels, str) else labels)
            }
            known = {
                source.entities[key] for source in sources if key in source.entities
            }
            if wanted - known or not wanted:
                raise ValueError(
                    f"No selected recording has the {entity} "
                    f"{quote(sorted(wanted - known))}. Available: "
                    f"{quote(sorted(known))}."
                )
            sources = [
                source for source in sources if source.entities.get(key) in wanted
            ]
    joined = _KEYS.get(config.conditions.get("entity", ""))
    if joined and not any(joined in source.entities for source in sources):
        raise ValueError(
            f"[conditions] entity is {config.conditions['entity']!r}, but no "
            f"recording has {joined}- in its name."
        )
    groups: dict[tuple[str, str], list[Source]] = {}
    for source in sources:
        name = "_".join(
            f"{key}-{label}" for key, label in source.entities.items() if key != joined
        )
        groups.setdefault((name, source.path.parent.name), []).append(source)
    return [
        Job(name, tuple(own), output_dir, config) for (name, _), own in groups.items()
    ]
