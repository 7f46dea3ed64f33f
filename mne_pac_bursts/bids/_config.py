"""The TOML configuration."""

import dataclasses
import inspect
import json
import numbers
import re
import tomllib
import unicodedata
from collections.abc import Collection, Mapping
from importlib import resources
from pathlib import Path
from typing import Any

from .._core.utils.checks import check_option, suggest
from .._core.utils.text import read_text
from .._core.utils.types import PathLike
from ..recipes import RECIPES, make_options
from ..recipes._standard.analysis import ANALYSES, STANDARD, StandardOptions
from ..spikes import read_spikes

_SECTIONS: dict[str, dict[str, Any]] = {
    "channels": {"bad": list, "types": dict},
    "conditions": {"entity": str, "events": list, "rename": dict},
    "spikes": {"file": str}
    | dict.fromkeys(list(inspect.signature(read_spikes).parameters)[1:], object),
    "group": {
        "contrasts": list,
        "between": str,
        "covariates": list,
        "scores": dict,
        "alpha": float,
        "n_permutations": int,
    },
}
_BY_NAME = ("roles", "sites", "stn")
_NOT_IN_FILES = ("spikes", "trials", "verbose")
_SET_BY_THE_PIPELINE = (
    "inst",
    "picks",
    "pairs",
    "during",
    "tmin",
    "tmax",
    "baseline",
    "window",
    "step",
    "average",
    "n_jobs",
    "verbose",
    "rng",
)


@dataclasses.dataclass(frozen=True)
class Config:
    """The checked settings."""

    recipe: str
    channels: dict[str, Any]
    conditions: dict[str, Any]
    spikes: dict[str, Any]
    group: dict[str, Any]
    options: dict[str, Any]
    participants: dict[str, dict[str, Any]]

    def options_for(self, subject: str) -> dict[str, Any]:
        """Return the options that were given, with a participant's own in their place."""
        return self.options | self.participants.get(subject, {})

    def parameters(self, subject: str = "") -> dict[str, Any]:
        """Return everything that decides a participant's results, defaults included."""
        options = dataclasses.asdict(
            build_options(self.recipe, self.options_for(subject))
        )
        ignored = (*_NOT_IN_FILES, "n_jobs")
        sections = {
            name: getattr(self, name) for name in ("channels", "conditions", "spikes")
        }
        return {
            "recipe": self.recipe,
            **sections,
            "options": {k: v for k, v in options.items() if k not in ignored},
        }


def build_options(recipe: str, options: Mapping[str, Any]) -> Any:
    """Return the options object of a recipe, or of the standard analysis."""
    return (
        StandardOptions(**options)
        if recipe == STANDARD
        else make_options(recipe, **options)
    )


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
        if name not in _NOT_IN_FILES:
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
    content = _plain(
        source
        if isinstance(source, Mapping)
        else _read_toml(Path(source))
        if source
        else {}
    )
    content = _check_table(
        "the top level",
        content,
        {"recipe": str, "options": dict, "participants": dict}
        | dict.fromkeys(_SECTIONS, dict),
    )
    recipe = (recipe or content.get("recipe") or STANDARD).lower()
    check_option("recipe", recipe, (STANDARD, *RECIPES))
    sections = {
        name: _check_table(f"[{name}]", content.get(name, {}), keys)
        for name, keys in _SECTIONS.items()
    }
    if "entity" in sections["conditions"]:
        sections["conditions"]["entity"] = sections["conditions"]["entity"].lower()
    check_option(
        "[conditions] entity",
        sections["conditions"].get("entity"),
        (None, "acquisition", "session", "task", "run"),
    )
    if any(
        not isinstance(pair, list) or len(pair) != 2
        for pair in sections["group"].get("contrasts", [])
    ):
        raise ValueError(
            '[group] contrasts must list pairs of conditions, as in [["off", "on"]].'
        )
    participants = {
        label.removeprefix("sub-"): _check_options(
            f"[participants.{label}]", own, recipe
        )
        for label, own in content.get("participants", {}).items()
    }
    return Config(
        recipe,
        **sections,
        options=_check_options("[options]", content.get("options", {}), recipe),
        participants=participants,
    )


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


def _plain(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | range) or hasattr(value, "tolist"):
        items = value.tolist() if hasattr(value, "tolist") else list(value)
        return [_plain(item) for item in items] if isinstance(items, list) else items
    return None if isinstance(value, str) and value.lower() == "none" else value


def _check_keys(place: str, table: Any, known: Collection[str]) -> dict[str, Any]:
    if not isinstance(table, dict):
        raise ValueError(
            f"{place} of the configuration must be a table, not {table!r}."
        )
    for key in table:
        if key.lower() not in known:
            raise ValueError(
                f"Unknown key {key!r} in {place} of the configuration. "
                f"{suggest(key, known)}"
            )
    return {key.lower(): value for key, value in table.items()}


def _check_table(place: str, table: Any, kinds: Mapping[str, Any]) -> dict[str, Any]:
    checked = {
        key: value
        for key, value in _check_keys(place, table, kinds).items()
        if value is not None
    }
    for key, value in checked.items():
        if not isinstance(value, kinds[key]):
            raise ValueError(
                f"{key} in {place} of the configuration must be of type "
                f"{kinds[key].__name__}, not {value!r}."
            )
    return checked


def _check_options(place: str, table: Any, recipe: str) -> dict[str, Any]:
    defaults = {
        k: v
        for k, v in dataclasses.asdict(build_options(recipe, {})).items()
        if k not in _NOT_IN_FILES
    }
    options = _check_keys(place, table, defaults)
    for name, value in options.items():
        for default_kind, kind, word in (
            (bool, bool, "true or false"),
            (numbers.Real, numbers.Real, "a number"),
            (tuple, list, "a list"),
        ):
            if (
                isinstance(defaults[name], default_kind)
                and value is not None
                and not isinstance(value, kind)
            ):
                raise ValueError(
                    f"{name} in {place} of the configuration must be {word}, not "
                    f"{value!r}."
                )
        if name in _BY_NAME and value and not isinstance(value, dict):
            raise ValueError(
                f"{name} in {place} of the configuration must be a table, "
                f'as in {{ a = "E1-E2" }}, not {value!r}.'
            )
        if recipe == STANDARD and name in ANALYSES and isinstance(value, bool):
            options[name] = {} if value else None
        elif recipe == STANDARD and name in ANALYSES and value is not None:
            reserved = (
                _SET_BY_THE_PIPELINE[:7] if name == "spectrum" else _SET_BY_THE_PIPELINE
            )
            keywords = [
                key
                for key in inspect.signature(ANALYSES[name]).parameters
                if key not in reserved
            ]
            options[name] = _check_keys(f"{place} {name}", value, keywords)
    build_options(recipe, options)  # for its checks
    return options
