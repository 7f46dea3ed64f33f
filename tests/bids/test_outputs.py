import json
import re
import subprocess
import sysconfig
import warnings
from pathlib import Path

import mne_bids
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from mne_pac_bursts import preprocessing, read_pac
from mne_pac_bursts.bids import run_bids
from mne_pac_bursts.recipes import RECIPES
from mne_pac_bursts.simulation import simulate_cohort
from tests.bids.helpers import FIRST, run, snapshot
from validation.cohorts import QUICK


def read(folder, pattern):
    return pd.read_csv(next(folder.rglob(pattern)), sep="\t")


def test_the_real_data_set_gives_valid_derivatives(real_data, out, drawn_figures):
    root = real_data / "gripforce_bids"
    before = snapshot(root)
    assert run("bids", root, out, "participant") == 0
    assert run("bids", root, out, "group") == 0
    assert snapshot(root) == before
    validator = Path(sysconfig.get_path("scripts"), "bids-validator-deno")
    checked = subprocess.run([validator, out, "--json"], capture_output=True, text=True)
    assert checked.returncode == 0, checked.stdout + checked.stderr
    assert json.loads(checked.stdout)["summary"]["totalFiles"] > 2

    (tool,) = json.loads((out / "dataset_description.json").read_text())["GeneratedBy"]
    assert tool["Parameters"]["options"]["notch_width"] == 4
    summary = read(out, "sub-*_desc-summary_table.tsv")
    assert len(summary) == 2 + 5
    assert summary["beta_peak_freq"].between(17, 20).sum() >= 4
    page = next(out.glob("sub-*.html")).read_text("utf-8")
    assert "scaling is implausible" in page
    assert "Tort et al. 2010" in page
    assert not re.findall(r"<(?:script|link|img)[^>]*(?:src|href)=.https?:", page)


def test_results_equal_those_of_the_python_calls(pristine):
    path = mne_bids.BIDSPath(
        "01", task="rest", acquisition="off", root=pristine / "bids"
    )
    raw = mne_bids.read_raw_bids(path, verbose="error")
    preprocessing.clean(preprocessing.set_bipolar_montage(raw.load_data()))
    picks, folder = ["ECOG_L0-ECOG_L1", "STN_L0-STN_L1"], pristine / "serial"
    pac = raw.compute_pac([15, 20], [80, 110], picks=picks)
    assert_allclose(
        read(folder, f"{FIRST}_desc-pac_table.tsv")["pac"], pac.data.ravel(), rtol=1e-6
    )
    assert_allclose(
        read_pac(next(folder.rglob(f"{FIRST}*Pac_result.h5"))).data, pac.data
    )
    onsets = raw.detect_bursts([20], picks=picks).to_data_frame()["onset"]
    assert_allclose(
        read(folder, f"{FIRST}_desc-bursts_events.tsv")["onset"], np.sort(onsets)
    )
    sidecar = json.loads(
        next(folder.rglob(f"{FIRST}_desc-pac_table.json")).read_text("utf-8")
    )
    assert sidecar["phase_freq"]["Units"] == "Hz"


def test_artefacts_are_a_table_with_a_described_sidecar(pristine):
    stem, folder = f"{FIRST.replace('off', 'on')}_desc-artifacts", pristine / "serial"
    table = read(folder, f"{stem}_table.tsv")
    stimulation = table[table["kind"] == "stimulation"]
    assert set(stimulation["stage"]) == {"before"}
    assert stimulation["freq"].between(128.7, 130).all()
    sidecar = json.loads(next(folder.rglob(f"{stem}_table.json")).read_text("utf-8"))
    assert list(sidecar) == list(table)
    assert sidecar["freq"]["Units"] == "Hz"
    assert set(table["kind"]) <= set(sidecar["kind"]["Levels"])
    for column, entry in sidecar.items():
        assert entry["Description"].lower() != column
    before = preprocessing.read_artifacts(next(folder.rglob(f"{stem}Before_result.h5")))
    assert len(before) == (table["stage"] == "before").sum()
    assert "was subtracted from" in (folder / "sub-01.html").read_text("utf-8")


@pytest.mark.slow
def test_the_demo_finds_what_was_planted(tmp_path):
    assert run("demo", tmp_path / "demo") == 0
    tests = read(tmp_path, "*desc-contrasts_table.tsv").set_index(["role", "measure"])
    assert (
        tests.at[("ecog", "pac_mean"), "pvalue_corrected"]
        < 0.05
        < tests.at[("ecog", "log_beta_power"), "pvalue"]
    )
    assert tests.at[("ecog", "pac_mean"), "mean"] > 0
    assert run("demo", tmp_path) == 2


@pytest.mark.parametrize("name", RECIPES)
@pytest.mark.slow
def test_recipes_run_at_both_levels(name, tmp_path, out, drawn_figures):
    cohort, root = simulate_cohort(name, 1, length=0.35, rng=0), tmp_path / "bids"
    raw, options = cohort.raws["01"], dict(cohort.options["01"])
    path = mne_bids.BIDSPath("01", task="study", datatype="ieeg", root=root)
    with warnings.catch_warnings(action="ignore"):
        mne_bids.write_raw_bids(
            raw.set_montage(None), path, allow_preload=True, format="BrainVision"
        )
    config = {"recipe": name}
    if (spikes := options.pop("spikes", None)) is not None:
        np.savetxt(
            root / "01.txt",
            1000
            * np.concatenate(
                list(spikes.values()) if isinstance(spikes, dict) else [spikes]
            ),
        )
        config["spikes"] = {"file": "{subject}.txt", "time_unit": "ms"}
    config["options"] = options | QUICK[name]
    for level in ("participant", "group"):
        assert not run_bids(root, out, level, config=config).failed
    assert len(read(out / "group", "*desc-summary_table.tsv")) == len(
        read(out / "sub-01", "*desc-summary_table.tsv")
    )
    assert RECIPES[name][:20] in (out / "group.html").read_text("utf-8")
