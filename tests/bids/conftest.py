import shutil

import pytest

from mne_pac_bursts.bids import run_bids
from mne_pac_bursts.bids._demo import write_cohort
from tests.bids.helpers import FAST


@pytest.fixture(scope="session")
def pristine(tmp_path_factory):
    """Two simulated participants with two short recordings each, and their results."""
    folder = tmp_path_factory.mktemp("cohort")
    write_cohort(folder / "bids", 2, 8.0)
    (folder / "fast.toml").write_text(FAST)
    assert not run_bids(
        folder / "bids", folder / "serial", config=folder / "fast.toml"
    ).failed
    return folder


@pytest.fixture
def root(pristine, tmp_path):
    return shutil.copytree(pristine / "bids", tmp_path / "bids")


@pytest.fixture
def config(pristine):
    return pristine / "fast.toml"


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"
