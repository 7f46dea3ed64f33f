"""Checks a configuration's content, so that a mistake is named before any work."""

import dataclasses
import inspect
import numbers
from collections.abc import Collection, Mapping
from typing import Any

import mne

from .._core.utils.checks import check_alpha, check_count, check_option, suggest
from ..bursts import detect_bursts
from ..pac import compute_pac
from ..preprocessing import find_leads
from ..recipes import RECIPES, make_options
from ..spectra import compute_spectrum
from ..spikes import read_spikes
from ..waveform import compute_waveform_shape

STANDARD = "standard"
NOT_IN_FILES = ("spikes", "trials", "surface", "verbose")
_SECTIONS: dict[str, dict[str, Any]] = {
    "channels": {"bad": list, "types": dict},
    "conditions": {
        "entity": str,
        "column": str | dict,
        "orders": dict,
        "events": list,
        "rename": dict,
    },
    "spikes": {"file": str}
    | dict.fromkeys(list(inspect.signature(read_spikes).parameters)[1:], object),
    "decimal": dict.fromkeys(("events", "electrodes", "participants", "sessions"), str),
    "group": {
        "contrasts": list,
        "between": str,
        "covariates": list,
        "scores": dict,
        "alpha": float | int,
        "n_permutations": int,
    },
}
_KIND_NAMES = {
    list: "a list",
    dict: "a table",
    str: "text in quotes",
    int: "a whole number",
    float | int: "a number",
    str | dict: "text in quotes or a table",
}
_BY_NAME = ("roles", "sites", "stn", "groups")
ANALYSES: dict[str, Any] = {
    "spectrum": compute_spectrum,
    "pac": compute_pac,
    "bursts": detect_bursts,
    "waveform": compute_waveform_shape,
}
_SELECTION = ("inst", "picks", "pairs", "during", "tmin", "tmax", "baseline")
SET_BY_THE_PIPELINE = (
    *_SELECTION,
    "window",
    "step",
    "average",
    "n_jobs",
    "verbose",
    "rng",
)


def check_settings(content: Mapping[str, Any], recipe: str | None) -> dict[str, Any]:
    """Return the recipe, each section, the options and the participants' own options."""
    tables = ("options", "participants", *_SECTIONS)
    content = _check_table(
        "the top level", _plain(content), {"recipe": str} | dict.fromkeys(tables, dict)
    )
    recipe = (recipe or content.get("recipe") or STANDARD).lower()
    check_option("recipe", recipe, (STANDARD, *RECIPES))
    sections = {
        name: _check_table(f"[{name}]", content.get(name, {}), keys)
        for name, keys in _SECTIONS.items()
    }
    _check_channels(sections["channels"])
    _check_conditions(sections["conditions"])
    _check_group(sections["group"])
    for table, mark in sections["decimal"].items():
        check_option(f"[decimal] {table}", mark, (".", ","))
    return sections | {
        "recipe": recipe,
        "options": _check_options("[options]", content.get("options", {}), recipe),
        "participants": {
            label.removeprefix("sub-"): _check_options(
                f"[participants.{label}]", own, recipe
            )
            for label, own in content.get("participants", {}).items()
        },
    }


def _plain(value: Any) -> Any:
    """Turn a Python caller's tuples and arrays into what TOML would have given."""
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | range) or hasattr(value, "tolist"):
        items = value.tolist() if hasattr(value, "tolist") else list(value)
        return [_plain(item) for item in items] if isinstance(items, list) else items
    return value


def _is_none(value: Any) -> bool:
    return value is None or (isinstance(value, str) and value.lower() == "none")


def _read_none(value: Any) -> Any:
    """TOML has no None, so "none" stands for it. In a list of names it is a name."""
    if isinstance(value, dict):
        return {key: _read_none(item) for key, item in value.items()}
    if isinstance(value, list):
        is_names = all(isinstance(item, str) for item in value)
        return value if is_names else [_read_none(item) for item in value]
    return None if _is_none(value) else value


def _check_keys(place: str, table: Any, known: Collection[str]) -> dict[str, Any]:
    if not isinstance(table, dict):
        raise ValueError(
            f"{place} of the configuration must be a table, not {table!r}."
        )
    checked = {}
    for key, value in table.items():
        if key.lower() not in known:
            raise ValueError(
                f"Unknown key {key!r} in {place} of the configuration. "
                f"{suggest(key, known)}"
            )
        if key.lower() in checked:
            raise ValueError(f"{place} of the configuration sets {key!r} twice.")
        checked[key.lower()] = value
    return checked


def _check_table(place: str, table: Any, kinds: Mapping[str, Any]) -> dict[str, Any]:
    checked = {
        key: value
        for key, value in _check_keys(place, table, kinds).items()
        if not _is_none(value)
    }
    for key, value in checked.items():
        is_flag = isinstance(value, bool) and kinds[key] is not object
        if is_flag or not isinstance(value, kinds[key]):
            raise ValueError(
                f"{key} in {place} of the configuration must be "
                f"{_KIND_NAMES[kinds[key]]}, not {value!r}."
            )
    return checked


def _as_names(place: str, value: Any, depth: int) -> Any:
    """Return names as text, inside ``depth`` lists or tables. Event codes are names."""
    if depth and isinstance(value, dict):
        return {key: _as_names(place, item, depth - 1) for key, item in value.items()}
    if depth and isinstance(value, list):
        return [_as_names(place, item, depth - 1) for item in value]
    if isinstance(value, bool) or not isinstance(value, str | int) or value == "":
        raise ValueError(
            f"{place} of the configuration has {value!r} where a name in quotes should be."
        )
    return str(value)


def _check_channels(section: dict[str, Any]) -> None:
    for key in section:
        section[key] = _as_names(f"{key} in [channels]", section[key], 1)
    for name, kind in section.get("types", {}).items():
        kind = section["types"][name] = kind.lower().replace("lfp", "dbs")
        check_option(
            f"[channels] types.{name}", kind, mne.io.get_channel_type_constants()
        )


def _check_conditions(section: dict[str, Any]) -> None:
    for key in section:
        depth = 2 if key == "orders" else 1
        section[key] = _as_names(f"{key} in [conditions]", section[key], depth)
    if "entity" in section:
        section["entity"] = section["entity"].lower()
        entities = ("acquisition", "session", "task", "run")
        check_option("[conditions] entity", section["entity"], entities)
    column, orders = section.get("column"), section.get("orders")
    if (isinstance(column, dict) or orders is not None) and "entity" not in section:
        raise ValueError(
            "column and orders in [conditions] use the labels of an entity. Name it, as "
            'in entity = "session".'
        )
    if orders is not None and not (
        isinstance(column, str) and all(isinstance(o, dict) for o in orders.values())
    ):
        raise ValueError(
            "orders in [conditions] gives each value of one column a table of conditions, "
            'as in column = "order" and orders = { A = { 01 = "on", 02 = "off" } }.'
        )


def _check_group(section: dict[str, Any]) -> None:
    for key, depth in (("contrasts", 2), ("covariates", 1), ("scores", 2)):
        if key in section:
            section[key] = _as_names(f"{key} in [group]", section[key], depth)
    if any(
        not isinstance(pair, list) or len(pair) != 2 or pair[0] == pair[1]
        for pair in section.get("contrasts", [])
    ):
        raise ValueError(
            '[group] contrasts must list pairs of conditions, as in [["off", "on"]].'
        )
    if any(isinstance(column, list) for column in section.get("scores", {}).values()):
        raise ValueError(
            "[group] scores gives each condition a column, as in "
            '{ rigidity = { off = "rigidity_off", on = "rigidity_on" } }.'
        )
    alpha = check_alpha(section.get("alpha", 0.05), "alpha in [group]")
    if "n_permutations" in section:
        count = check_count("n_permutations in [group]", section["n_permutations"], 1)
        if 1 / count > alpha:
            raise ValueError(
                f"n_permutations in [group] is {count}, too few to reach an alpha of "
                f"{alpha:g}. Use at least {round(1 / alpha)}."
            )


def _check_options(place: str, table: Any, recipe: str) -> dict[str, Any]:
    defaults = {
        k: v
        for k, v in dataclasses.asdict(make_options(recipe)).items()
        if k not in NOT_IN_FILES
    }
    options = {
        name: value
        if name in _BY_NAME and isinstance(value, dict)
        else _read_none(value)
        for name, value in _check_keys(place, table, defaults).items()
    }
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
        if name == "layout" and value is not None:
            options[name] = _check_layout(place, value)
        if recipe == STANDARD and name in ANALYSES and isinstance(value, bool):
            options[name] = {} if value else None
        elif recipe == STANDARD and name in ANALYSES and value is not None:
            # A spectrum's window and average are its own business.
            reserved = _SELECTION if name == "spectrum" else SET_BY_THE_PIPELINE
            keywords = [
                key
                for key in inspect.signature(ANALYSES[name]).parameters
                if key not in reserved
            ]
            options[name] = _check_keys(f"{place} {name}", value, keywords)
    make_options(recipe, **options)  # for its checks
    return options


def _check_layout(place: str, layout: Any) -> Any:
    layout = _as_names(f"layout in {place}", layout, 1)  # a model may be a number
    no_leads = mne.io.RawArray([[0.0]], mne.create_info(1, 1.0), verbose="error")
    for name in layout.values() if isinstance(layout, dict) else [layout]:
        find_leads(no_leads, layout=name)
    return layout
