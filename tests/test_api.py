"""Pins the public surface. After adding to it, run this file to rewrite the list."""

import dataclasses
import importlib
import inspect
import pkgutil
import subprocess
import sys
from pathlib import Path

import mne_pac_bursts

PINNED = Path(__file__).parent / "data" / "public_api.txt"
PACKAGES = [
    mne_pac_bursts,
    *(
        importlib.import_module(found.name)
        for found in pkgutil.walk_packages(mne_pac_bursts.__path__, "mne_pac_bursts.")
        if "._" not in found.name and ".viz." not in found.name
    ),
]


def signature(function):
    whole = inspect.signature(function)
    bare = [own.replace(annotation=own.empty) for own in whole.parameters.values()]
    return str(whole.replace(parameters=bare, return_annotation=whole.empty))


def describe(name, thing):
    if not callable(thing) or (inspect.isclass(thing) and issubclass(thing, Warning)):
        yield name
        return
    yield name + signature(thing)
    for member, value in inspect.getmembers(thing) if inspect.isclass(thing) else ():
        if not member.startswith("_") and inspect.isfunction(value):
            yield f"{name}.{member}{signature(value)}"
        elif not member.startswith("_") and isinstance(value, property):
            yield f"{name}.{member}"


def public_api():
    lines, seen = [], {}
    for package in PACKAGES:
        for name in getattr(package, "__all__", []):
            thing, path = getattr(package, name), f"{package.__name__}.{name}"
            first = seen.setdefault(id(thing), path)
            lines += describe(path, thing) if first == path else [f"{path} = {first}"]
    return [line.replace("mne_pac_bursts.", "") for line in lines]


def test_names_and_signatures_are_pinned():
    assert public_api() == PINNED.read_text("utf-8").splitlines()


def test_nothing_is_public_by_accident():
    for package in PACKAGES:
        visible = {
            name
            for name, value in vars(package).items()
            if not name.startswith("_") and not inspect.ismodule(value)
        }
        assert visible == set(getattr(package, "__all__", [])) - {"__version__"}


def test_every_parameter_is_documented():
    for package in PACKAGES:
        for name in getattr(package, "__all__", []):
            thing = getattr(package, name)
            if inspect.isfunction(thing) or dataclasses.is_dataclass(thing):
                text = " ".join(
                    own.__doc__ or "" for own in getattr(thing, "__mro__", [thing])
                )
                for parameter in inspect.signature(thing).parameters:
                    assert parameter in text, (name, parameter)


def test_importing_loads_nothing_heavy():
    # The oldest MNE loads matplotlib itself.
    program = (
        "import sys, mne; mne.io.BaseRaw, mne.BaseEpochs; before = set(sys.modules); "
        "import mne_pac_bursts; print(*set(sys.modules) - before)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert "mne_pac_bursts" in loaded
    assert not {"matplotlib", "pandas", "statsmodels", "mne_bids", "h5py"} & set(loaded)


if __name__ == "__main__":
    PINNED.write_text("\n".join(public_api()) + "\n", "utf-8")
