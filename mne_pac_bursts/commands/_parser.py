"""The command's arguments."""

import argparse

from .._core.utils.version import __version__

_RECIPES = "stn-dbs-pac, gpi-dbs-pac, burst-coupling, hfa-modulation or spike-gamma"


def make_parser() -> argparse.ArgumentParser:
    """Return the parser. Flags take hyphens or underscores, as BIDS Apps' do."""
    parser = argparse.ArgumentParser(
        "mne-pac-bursts",
        description="Phase-amplitude coupling, beta bursts and spike-field coupling.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(dest="command", required=True)

    def add_command(name: str, summary: str) -> argparse.ArgumentParser:
        return commands.add_parser(
            name, help=summary, description=summary, allow_abbrev=False
        )

    bids = add_command("bids", "Process a BIDS data set.")
    bids.add_argument("bids_dir", help="the data set, which is never written to")
    bids.add_argument("output_dir", help="where the derivatives and reports go")
    bids.add_argument(
        "level", choices=["participant", "group"], help="run participant first"
    )
    for name, spellings in (
        ("participant", []),
        ("session", ["--session"]),
        ("task", ["--task"]),
    ):
        flags = [f"--{name}-label", f"--{name}_label", *spellings]
        bids.add_argument(
            *flags,
            nargs="+",
            action="extend",
            metavar="LABEL",
            help=f"only these {name}s, with or without prefix",
        )
    bids.add_argument(
        "--dask-scheduler",
        "--dask_scheduler",
        metavar="ADDRESS",
        help="send the recordings to this Dask cluster",
    )
    bids.add_argument(
        "--dry-run",
        "--dry_run",
        action="store_true",
        help="list the work, and write nothing",
    )
    bids.add_argument(
        "--overwrite",
        action="store_true",
        help="compute results again even if they are up to date",
    )

    report = add_command(
        "report", "Analyse one recording that MNE reads, or a Percept report."
    )
    report.add_argument("fname", metavar="FILE")
    report.add_argument(
        "--output",
        "-o",
        metavar="HTML",
        help="by default FILE's name with _report.html, in this folder",
    )
    report.add_argument(
        "--line-freq",
        "--line_freq",
        type=float,
        metavar="HZ",
        help="the mains frequency",
    )
    report.add_argument(
        "--overwrite", action="store_true", help="replace a report that exists"
    )

    demo = add_command(
        "demo", "Write a small simulated BIDS cohort, and run both levels on it."
    )
    demo.add_argument(
        "folder",
        nargs="?",
        default="pac-bursts-demo",
        help="by default pac-bursts-demo",
    )

    config = add_command(
        "config", "Print a commented configuration file with the defaults."
    )
    for command in (bids, report, config):
        command.add_argument(
            "--recipe", metavar="NAME", help=f"follow a study: {_RECIPES}"
        )
    for command in (bids, report):
        command.add_argument(
            "--config",
            metavar="TOML",
            help="a configuration file; the config command prints one",
        )
    for command in (bids, demo):
        command.add_argument(
            "--n-jobs",
            "--n_jobs",
            type=int,
            default=1,
            metavar="N",
            help="the number of processes; -1 for all cores",
        )
    return parser
