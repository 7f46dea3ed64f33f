"""The figures of spike-gamma."""

import numpy as np

from ... import spikes as sk
from ... import stats
from ...recipes._group import Group, entitle
from ...recipes._spike_gamma.group import _with_recordings


def draw_group(group: Group) -> None:
    """Draw the paper's main figures."""
    titles = {
        "contra": "Contralateral grips",
        "ipsi": "Ipsilateral grips",
        "contra - ipsi": "Contralateral less ipsilateral",
        "rt: low - high": "Fast less slow trials",
    }
    shown = [name for name in titles if name in group.tests]
    if shown:
        for panel, name in zip(
            group.panels("maps", len(shown), 5.6), shown, strict=True
        ):
            group.draw_test(name, panel, titles[name])
    summary = group.tables["summary"]
    group.draw_maps(
        "power",
        {
            titles[side]: group.gather(summary, f"{{unit}}/{side}")[0]
            for side in ("contra", "ipsi")
        },
        "power",
    )
    probability = _with_recordings(group.rows("probability")).query(
        "n_bins == @group.options.phase_bins[0]"
    )
    probability["bin"] = (probability["phase"] / np.pi).map("{:.2f} π".format)
    by_side = list(probability.groupby("side", sort=False))
    rate, *panels, polar, course = group.panels("firing and phase", len(by_side) + 3)
    group.draw_test("contra rate", rate, "")
    rate.set(xlabel="Mean time from the cue (s)", ylabel="Rate less its mean (Hz)")
    for panel, (side, own) in zip(panels, by_side, strict=True):
        stats.plot_conditions(
            own,
            "change",
            "bin",
            subject="recording",
            label="Change of spiking probability",
            axes=panel,
            show=False,
        )
        panel.set_xlabel("Gamma phase (0 is the peak)")
        entitle(panel, titles[side])
    if len(offsets := group.rows("phase_offset")):
        angles = offsets.loc[offsets["shift"] == 0, "offset"].dropna() % (2 * np.pi)
        polar.hist(angles / np.pi, np.linspace(0, 2, 13), edgecolor="white")
        polar.set(xlabel="Phase offset between the sides (π rad)", ylabel="Units")
        over_time = group.tables["phase_offset_over_time"]
        if len(over_time):
            course.plot(over_time["time"], over_time["toward_pi"], "o-")
            course.set(
                xlabel="Time from grip onset (s)", ylabel="Mean offset vector toward π"
            )
    contacts = (
        group.rows("contacts").query("side == 'contra'").dropna(subset=["x", "y", "z"])
    )
    if contacts[["x", "y", "z"]].any(axis=None):
        with group.attempt("contacts"):
            group.outcome.figures["contacts"] = sk.plot_contacts(
                contacts[["x", "y", "z"]],
                contacts["ppc"],
                mirror=True,
                label="PPC at the chosen contact",
                show=False,
            )
