"""The TOML configuration."""

from __future__ import annotations

import dataclasses
import inspect
import json
import re
import tomllib
import unicodedata
from collections.abc import Mapping
from importlib import resources
from pathlib import Path
from typing import Any

from .._core.utils.checks import check_option
from .._core.utils.types import PathLike
from ..io import read_text
from ..recipes import RECIPES, make_options
from ._settings import NOT_IN_FILES, STANDARD, check_settings

#: The entities that can stand for conditions, with their keys in file names.
ENTITY_KEYS = {"acquisition": "acq", "session": "ses", "task": "task", "run": "run"}
# The options whose values are descriptions of annotations.
_NAMING_EVENTS = ("conditions", "during", "stimulation", "movement")


@dataclasses.dataclass(frozen=True)
class Config:
    """The checked settings."""

    recipe: str
    channels: dict[str, Any]
    conditions: dict[str, Any]
    spikes: dict[str, Any]
    decimal: dict[str, Any]
    group: dict[str, Any]
    options: dict[str, Any]
    participants: dict[str, dict[str, Any]]

    def options_for(self, subject: str) -> dict[str, Any]:
        """Return the options that were given, with a participant's own in their place."""
        return self.options | self.participants.get(subject, {})

    def wanted_events(self, subject: str) -> list[str]:
        """Return the events that are analysed, as they are called after renaming."""
        renamed, options = self.conditions.get("rename", {}), self.options_for(subject)
        names = [renamed.get(name, name) for name in self.conditions.get("events", [])]
        for value in (options.get(option) for option in _NAMING_EVENTS):
            items = value if isinstance(value, list) else [value]
            names += [item for item in items if isinstance(item, str)]
        return list(dict.fromkeys(names))

    def event_names(self, subject: str) -> list[str]:
        """Return every name that the settings may use for an event."""
        return [*self.conditions.get("rename", {}), *self.wanted_events(subject)]

    def parameters(self, subject: str = "") -> dict[str, Any]:
        """Return everything that decides a participant's results, defaults included."""
        options = dataclasses.asdict(
            build_options(self.recipe, self.options_for(subject))
        )
        ignored = (*NOT_IN_FILES, "n_jobs")
        sections = {
            name: getattr(self, name) for name in ("channels", "conditions", "spikes")
        }
        # The marks of the other tables concern only the group level.
        marks = {k: v for k, v in self.decimal.items() if k in ("events", "electrodes")}
        return {
            "recipe": self.recipe,
            **sections,
            **({"decimal": marks} if marks else {}),
            "options": {k: v for k, v in options.items() if k not in ignored},
        }


def build_options(recipe: str, options: Mapping[str, Any]) -> Any:
    """Return the options object of a recipe."""
    return make_options(recipe, **options)


def get_default_config(recipe: str | None = None) -> str:
    """Return the text of a commented configuration file.

    Parameters
    ----------
    recipe : str | None
        The recipe whose options to list; by default those of the standard analysis.

    Returns
    -------
    text : str
        TOML in which every setting is a comment.
    """
    recipe = recipe or STANDARD
    check_option("recipe", recipe, (STANDARD, *RECIPES))
    options = build_options(recipe, {})
    described = {}
    for kind in type(options).__mro__[:2]:
        for names, text in re.findall(
            r"^(\w[\w, ]*?)(?: : .*)?\n((?:    .*\n?)+)",
            inspect.getdoc(kind) or "",
            re.MULTILINE,
        ):
            described[names.split(",")[0]] = (
                re.sub(r":\w+:|`|~mne_pac_bursts\.", "", text).rstrip().split("\n")
            )
    lines = []
    for name, value in dataclasses.asdict(options).items():
        if name not in NOT_IN_FILES:
            lines += [f"## {line.strip()}" for line in described.get(name, [])]
            lines.append(f"# {name} = {_as_toml(value)}")
    template = (
        resources.files(__package__).joinpath("default_config.toml").read_text("utf-8")
    )
    choice = f'# "{STANDARD}", or a study: {", ".join(RECIPES)}\nrecipe = "{recipe}"'
    return template.replace("@RECIPE@", choice).replace("@OPTIONS@", "\n".join(lines))


def _as_toml(value: Any) -> str:
    if isinstance(value, Mapping):
        return (
            "{"
            + ", ".join(f"{key} = {_as_toml(item)}" for key, item in value.items())
            + "}"
        )
    if isinstance(value, tuple | list):
        return "[" + ", ".join(map(_as_toml, value)) + "]"
    return json.dumps("none" if value is None else value)


def read_config(
    source: PathLike | Mapping[str, Any] | None, recipe: str | None
) -> Config:
    """Read and check the settings; ``recipe`` goes before the file's."""
    if not isinstance(source, Mapping):
        source = _read_toml(Path(source).expanduser()) if source else {}
    return Config(**check_settings(source, recipe))


def _read_toml(path: Path) -> dict[str, Any]:
    if not path.is_file():
        raise FileNotFoundError(f"There is no configuration file {path}.")
    text = read_text(path).replace("\xa0", " ")
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        curly = any(unicodedata.category(letter) in ("Pi", "Pf") for letter in text)
        raise ValueError(
            f"{path} is not valid TOML: "
            f"{error}.{' Use straight quotes.' if curly else ''}"
        ) from None
