"""The figures of stn-dbs-pac."""

from typing import Any

from ... import stats
from ...recipes._group import Group, entitle


def draw_group(group: Group) -> None:
    """Draw the paper's main figures."""
    rest = group.tables["summary"].query("is_m1")

    def at_m1(kind: str) -> dict[str, list[Any]]:
        return {
            condition: [
                group.recordings[row.subject]
                .results[f"{condition}/{kind}"]
                .copy()
                .pick([row.ch_name])
                for row in own.itertuples()
            ]
            for condition, own in rest.groupby("condition", sort=False)
        }

    group.draw_maps("comodulograms", at_m1("pac"))
    coupling, power, spectrum = group.panels("rest", 3)
    stats.plot_conditions(
        rest, "pac_mean", label="Mean modulation index", axes=coupling, show=False
    )
    stats.plot_conditions(
        rest, "log_beta_power", label="Beta power (log10 V²/Hz)", axes=power, show=False
    )
    with group.attempt("spectra"):
        for condition, own in at_m1("spectrum").items():
            stats.grand_average(own).plot(label=condition, axes=spectrum, show=False)
    spectrum.set(xlim=(0, group.options.gamma[1]), title="")
    if len(switches := group.rows("switches")):
        by_condition = switches.groupby("condition", sort=False)
        panels = group.panels("switches", len(by_condition), sharey=True)
        for panel, (condition, own) in zip(panels, by_condition, strict=True):
            wide = own.pivot(index="subject", columns="time", values="pac_mean")
            course = stats.grand_average(wide.to_numpy(), coords={"time": wide.columns})
            course.plot(axes=panel, show=False)
            panel.set(xlabel="Time from its start (s)", ylabel="Modulation index")
            entitle(panel, condition)
    if len(task := group.rows("task")):
        by_condition = task.groupby("condition", sort=False)
        for panel, (condition, own) in zip(
            group.panels("task", len(by_condition), sharey=True),
            by_condition,
            strict=True,
        ):
            stats.plot_conditions(
                own,
                "pac_mean",
                "phase",
                label="Mean modulation index",
                axes=panel,
                show=False,
            )
            entitle(panel, condition)
