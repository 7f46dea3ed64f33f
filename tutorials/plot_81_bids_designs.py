"""
A counterbalanced design in BIDS
================================

Two simulated patients are each recorded twice. The first takes medication in session 01,
and the second in session 02. How do we tell the BIDS command which session is which?
"""

# %%
# In the simulation, medication halves the signal and changes nothing else. Each patient's
# ``sessions.tsv`` says when it was taken.
import tempfile
from pathlib import Path

import mne_bids
import pandas as pd

import mne_pac_bursts
from mne_pac_bursts.bids import run_bids

scratch = tempfile.TemporaryDirectory()
root, output = Path(scratch.name, "bids"), Path(scratch.name, "results")
for subject, order in {"01": ["on", "off"], "02": ["off", "on"]}.items():
    for session, medication in zip(["01", "02"], order, strict=True):
        raw = mne_pac_bursts.simulate_bursts(30, rng=int(subject + session))
        if medication == "on":
            raw.apply_function(lambda signal: signal / 2)
        raw.info["line_freq"] = 50
        path = mne_bids.BIDSPath(subject, session, task="rest", root=root)
        mne_bids.write_raw_bids(
            raw.set_annotations(None),
            path,
            allow_preload=True,
            format="BrainVision",
            verbose="error",
        )
    sessions = pd.DataFrame({"session_id": ["ses-01", "ses-02"], "medication": order})
    folder = root / f"sub-{subject}"
    sessions.to_csv(folder / f"sub-{subject}_sessions.tsv", sep="\t", index=False)

# %%
# ``entity`` says that a patient's sessions are analysed together, and ``column`` says
# where their conditions are written. To be quick, we compute only the bursts.
config = {
    "conditions": {"entity": "session", "column": "medication"},
    "options": {
        "bursts": {"freqs": [20]},
        "pac": False,
        "spectrum": False,
        "waveform": False,
    },
}
print("done:", run_bids(root, output, config=config).done)

# %%
# Both patients spend more time in bursts when off medication, whichever session that was.
# The difference shows only because a patient's sessions share one threshold. With a
# threshold for each session, halving the signal would change nothing.
tables = {
    path.name.partition("_")[0]: pd.read_csv(path, sep="\t")
    for path in sorted(output.rglob("*desc-summary_table.tsv"))
}
occupancy = pd.DataFrame(
    {
        name: own.groupby("condition")["burst_occupancy"].mean()
        for name, own in tables.items()
    }
)
axes = (100 * occupancy.T).plot.bar(rot=0, ylabel="Time in bursts (%)")
scratch.cleanup()
