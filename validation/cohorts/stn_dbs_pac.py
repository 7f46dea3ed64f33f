"""The findings that are planted in the cohort of stn-dbs-pac."""

from .checks import effect, one

#: Coarser settings, for the many cohorts without effects and for the tests.
QUICK = {
    "phase_freqs": [14, 18, 22, 26],
    "amp_freqs": [70, 100, 130],
    "duration": 10,
}


def findings(group):
    def change(measure, first="pre-DBS", second="DBS"):
        return one(
            group.tables["signed_rank"], measure=measure, first=first, second=second
        )

    yield "DBS lowers PAC", effect(change("pac_mean"), 1)
    yield "PAC returns after DBS", effect(change("pac_mean", "DBS", "post-DBS"), -1)
    yield "as high as before", effect(change("pac_mean", second="post-DBS"), 0)
    for measure in ("log_beta_power", "peak_phase_freq", "peak_amp_freq"):
        yield f"no change of {measure}", effect(change(measure), 0)
    yield (
        "no change of phase",
        effect(one(group.tables["preferred_phase"], first="pre-DBS", second="DBS"), 0),
    )
    for first, second in (("hold", "prepare"), ("prepare", "move")):
        row = one(
            group.tables["task_phases"], condition="pre-DBS", first=first, second=second
        )
        yield f"PAC falls from {first} to {second}", effect(row, 1)
