"""What ``help`` shows: short signatures, Examples that run, and See Also sections."""

import doctest
import importlib
import inspect
import operator
import pkgutil
import re

import pytest

import mne_pac_bursts

MAIN_IN_SUBPACKAGES = {
    "preprocessing": ("clean", "set_bipolar_montage"),
    "spectra": ("compute_spectrum", "compute_coherence"),
    "stats": ("compare", "grand_average"),
    "recipes": ("run_recipe",),
    "bids": ("run_bids",),
}


def public_objects():
    """Return each public function, class and method once, by its shortest name."""
    packages = [mne_pac_bursts] + [
        importlib.import_module(f"mne_pac_bursts.{found.name}")
        for found in pkgutil.iter_modules(mne_pac_bursts.__path__)
        if not found.name.startswith("_")
    ]
    names = {}
    for package in packages:
        prefix = package.__name__.removeprefix("mne_pac_bursts")
        for name in getattr(package, "__all__", []):
            thing, path = getattr(package, name), f"{prefix}.{name}".lstrip(".")
            if inspect.isfunction(thing) or inspect.isclass(thing):
                names.setdefault(thing, path)
            for member, value in inspect.getmembers(thing, inspect.isfunction):
                if inspect.isclass(thing) and not member.startswith("_"):
                    names.setdefault(value, f"{path}.{member}")
    return {name: thing for thing, name in names.items()}


def reads_a_result(name, function):
    return name.startswith("read_") and len(inspect.signature(function).parameters) == 1


PUBLIC = public_objects()
FUNCTIONS = {name: thing for name, thing in PUBLIC.items() if inspect.isfunction(thing)}
MAIN = [
    *(
        name
        for name, function in FUNCTIONS.items()
        if "." not in name and not reads_a_result(name, function)
    ),
    *(
        f"{part}.{name}"
        for part, names in MAIN_IN_SUBPACKAGES.items()
        for name in names
    ),
]


@pytest.mark.parametrize(
    "name", [name for name, thing in PUBLIC.items() if ">>>" in (thing.__doc__ or "")]
)
def test_examples_run(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    examples = doctest.DocTestParser().get_doctest(
        PUBLIC[name].__doc__, {}, name, None, 0
    )
    flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    runner, report = doctest.DocTestRunner(verbose=False, optionflags=flags), []
    assert not runner.run(examples, out=report.append).failed, "".join(report)


@pytest.mark.parametrize("name", MAIN)
def test_main_functions_have_examples_and_see_also(name):
    function = operator.attrgetter(name)(mne_pac_bursts)
    for section in ("See Also", "Examples"):
        assert re.search(rf"^{section}\n-+$", inspect.getdoc(function), re.M), section


def test_see_also_names_things_that_exist():
    known = {name.split(".")[-1] for name in PUBLIC}
    known |= {member for thing in PUBLIC.values() for member in dir(thing)}
    unknown = [
        (name, target)
        for name, thing in PUBLIC.items()
        for section in re.findall(
            r"^See Also\n-+\n(.*?)(?:\n\n|\Z)", inspect.getdoc(thing) or "", re.M | re.S
        )
        for target in re.findall(r"^[\w.]+", section, re.M)
        if target.split(".")[-1] not in known
        and not target.startswith(("mne.", "scipy.", "numpy.", "pandas."))
    ]
    assert not unknown


def test_signatures_show_the_names_of_aliases():
    expanded = {
        function.__module__
        for function in FUNCTIONS.values()
        if not all(isinstance(hint, str) for hint in function.__annotations__.values())
    }
    assert not expanded, (
        f"{sorted(expanded)} need 'from __future__ import annotations'."
    )
    assert "Picks" in str(inspect.signature(mne_pac_bursts.compute_pac))
