"""Puts errors and warnings in the terms of the command: users' files, and settings."""

import contextlib
import dataclasses
import inspect
import re
import traceback
from collections.abc import Iterator, Sequence

from ..spikes import read_spikes
from ._config import Config, build_options
from ._settings import ANALYSES, SET_BY_THE_PIPELINE, STANDARD

# What the analyses advise in terms of Python, and the command's way to do the same.
_CALLS = {
    r"set_channel_types\(": "channel types are set by types in [channels]",
    r"info\[.bads.\]": "bad channels are set by bad in [channels]",
}
_STAGING = re.compile(r"[/\\]\.[\w-]+\.[0-9a-f]{12}\.partial(?=[/\\])")
_ATOMIC = re.compile(r"(?<=[/\\])\.([^/\\]+?)\.[0-9a-f]{12}\.partial\.?\w*")


@contextlib.contextmanager
def explained(file_names: Sequence[str], config: Config) -> Iterator[None]:
    """Raise any failure again as one line that names the files and the settings."""
    try:
        yield
    except Exception as error:
        message = name_settings(describe_error(error), config)
        is_deliberate = (
            _is_deliberate(error)
            and _raised_in(error)[0] == __package__.partition(".")[0]
        )
        if (
            file_names
            and not is_deliberate
            and not any(name in message for name in file_names)
        ):
            message = f"{', '.join(file_names)}: {message}"
        if message == str(error) and _is_deliberate(error):
            raise
        raise (OSError if isinstance(error, OSError) else ValueError)(
            message
        ) from error


def describe_error(error: Exception) -> str:
    """Return one line, which says where an error arose unless its message can stand alone."""
    message = " ".join(str(error).split())
    # Files are written under temporary names, which the user never sees.
    message = _ATOMIC.sub(r"\1", _STAGING.sub("", message))
    if _is_deliberate(error):
        return message
    if isinstance(error, MemoryError):
        return message or (
            "There was not enough memory. Lower --n-jobs, or sfreq in [options]."
        )
    package, function = _raised_in(error)
    what = "A check" if isinstance(error, AssertionError) else "A step"
    kind = "" if isinstance(error, AssertionError) else type(error).__name__
    detail = ": ".join(filter(None, [kind, message]))
    return (
        f"{what} failed in {function}() of {package}{f' ({detail})' if detail else ''}. "
        "The file may be damaged, or disagree with its sidecars or with the settings."
    )


def name_settings(message: str, config: Config) -> str:
    """Add to advice such as "Pass line_freq=50" where the configuration takes it."""
    if re.search(r"\[(options|channels|conditions|spikes|group)\b", message):
        return message
    options = [
        field.name for field in dataclasses.fields(build_options(config.recipe, {}))
    ]
    places = [place for call, place in _CALLS.items() if re.search(call, message)]
    if "clean" in options and re.search(r"\b(clean|remove_ecg)\(", message):
        places.append("cleaning is set by clean in [options]")
    for keyword in dict.fromkeys(re.findall(r"\b([a-z_]{3,})=", message)):
        if keyword in options:
            places.append(f"{keyword} is set in [options]")
        elif tables := _find_tables(keyword, config):
            places.append(f"{keyword} is set in {' or '.join(tables)}")
    if not places:
        return message
    return f"{message} In the configuration file, {'; '.join(places)}."


def _find_tables(keyword: str, config: Config) -> list[str]:
    """Return the tables of the configuration that pass a keyword on to an analysis."""
    tables = {"[spikes]": read_spikes} if config.spikes else {}
    if config.recipe == STANDARD:
        tables |= {f"[options.{name}]": call for name, call in ANALYSES.items()}
    return [
        table
        for table, call in tables.items()
        if keyword in inspect.signature(call).parameters
        and keyword not in SET_BY_THE_PIPELINE
    ]


def _is_deliberate(error: Exception) -> bool:
    return isinstance(error, ValueError | OSError | ImportError) and bool(
        str(error).strip()
    )


def _raised_in(error: Exception) -> tuple[str, str]:
    """Return the package and the function in which an error was raised."""
    frames = [frame for frame, _ in traceback.walk_tb(error.__traceback__)]
    if not frames:
        return "Python", "a worker"
    return frames[-1].f_globals.get("__name__", "").partition(".")[0], frames[
        -1
    ].f_code.co_name
