"""Runs the samples in the README and the docs."""

import re
import tomllib
from pathlib import Path

import pytest

from mne_pac_bursts.bids._config import read_config
from mne_pac_bursts.commands._parser import make_parser

ROOT = Path(__file__).parents[1]
SAMPLE = re.compile(r"^```python\n(.*?)^```", re.DOTALL | re.MULTILINE)
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if SAMPLE.search(page.read_text(encoding="utf-8"))],
    ids=lambda page: page.name,
)
def test_samples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    namespace = {}
    for sample in SAMPLE.findall(page.read_text(encoding="utf-8")):
        exec(compile(sample, page.name, "exec"), namespace)


def test_commands_and_settings_are_accepted():
    text = "\n".join(page.read_text(encoding="utf-8") for page in PAGES)
    commands = re.findall(r"^(?:.*/)?mne-pac-bursts ([^$\n]*)", text, re.MULTILINE)
    settings = re.findall(r"^```toml\n(.*?)^```", text, re.DOTALL | re.MULTILINE)
    assert commands and settings
    for command in commands:
        make_parser().parse_args(re.sub("label $", "label 01", command).split())
    for sample in settings:
        read_config(tomllib.loads(sample), None)
