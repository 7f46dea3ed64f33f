"""Coupling of bursts between sites, by frequency."""

import dataclasses
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from .._core.data.picks import check_channel, subset_info
from .._core.nulls.significance import maxstat_pvalues, nanmean, rank_pvalues
from .._core.results.result import Result, describe_range, record_params
from .._core.utils.checks import (
    check_count,
    check_number,
    check_option,
    check_positive,
    freqs_within,
    quote,
)
from .._core.utils.docstrings import fill_doc
from .._core.utils.messages import warn
from .._core.utils.types import Array, Band, Instance, PathLike, Seed
from ._decompose import Decomposition
from ._sites import LENGTHS, PhaseDifference, overlap_by_shift

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

    from ._set import BurstSet


@dataclasses.dataclass(kw_only=True, eq=False, repr=False)
class BurstCoupling(Result):
    """Overlap or phase synchrony of bursts at several sites, by frequency.

    Get one from :meth:`BurstSet.compute_overlap` or
    :meth:`BurstSet.compute_phase_synchrony`, which list its measures.
    ``coupling["chance"]`` is short for ``coupling.get_data("chance")``.

    Attributes
    ----------
    kind : "overlap" | "synchrony"
        What was measured.
    freqs : ndarray, shape (n_freqs,)
        The reference channel's frequencies in Hz.
    measures : dict of ndarray, shape (n_freqs,)
        The values by name, the main one first.
    info : mne.Info
        The channels, the reference first.
    params : dict
        The arguments of the computation, with those of the detection.
    """

    kind: str
    freqs: Array
    measures: dict[str, Array]
    other_freqs: Array | None = None

    def __getitem__(self, measure: str) -> Array:
        return self.get_data(measure)

    def get_data(self, measure: str | None = None) -> Array:
        """Return a copy of one measure.

        Parameters
        ----------
        measure : str | None
            Its name; by default ``"corrected"`` or ``"psi_difference"``.

        Returns
        -------
        data : ndarray, shape (n_freqs,)
            The values.
        """
        measure = measure or next(iter(self.measures))
        check_option("measure", measure, self.measures)
        return self.measures[measure].copy()

    def to_data_frame(self) -> "DataFrame":
        """Return a row for each frequency.

        Returns
        -------
        table : pandas.DataFrame
            ``reference``, ``others``, ``length``, ``freq`` and the measures.
        """
        import pandas as pd

        return pd.DataFrame({**self._labels(), "freq": self.freqs, **self.measures})

    def summarize(self, band: Band | None = None) -> "DataFrame":
        """Average the measures, p-values apart, over frequencies.

        Parameters
        ----------
        band : tuple of float | None
            The frequencies in Hz, ends included; by default all.

        Returns
        -------
        table : pandas.DataFrame
            One row.
        """
        import pandas as pd

        inside = freqs_within("band", band, self.freqs)
        means = {
            name: float(nanmean(values[inside], 0))
            for name, values in self.measures.items()
            if not name.startswith("pvalue")
        }
        return pd.DataFrame([self._labels() | means])

    @fill_doc
    def plot(self, *, axes: Any = None, show: bool = True) -> "Figure":
        """Draw the overlap with its chance level, or the three forms of synchrony.

        Parameters
        ----------
        %(axes_show)s

        Returns
        -------
        %(figure)s
        """
        from ..viz import bursts as _bursts

        draw = (
            _bursts.plot_overlap if self.kind == "overlap" else _bursts.plot_synchrony
        )
        return draw(self, axes, show)

    def _labels(self) -> dict[str, Any]:
        reference, *others = self.ch_names
        return {
            "reference": reference,
            "others": " + ".join(others),
            "length": self.params["length"],
        }

    def _describe(self) -> dict[str, str]:
        return {
            "Measure": f"{self.kind} of {self.params['length']} bursts",
            "Sites": "{reference} with {others}".format(**self._labels()),
            "Frequencies": describe_range(self.freqs, "Hz"),
        }


def read_burst_coupling(fname: PathLike) -> BurstCoupling:
    """Read a result that :meth:`BurstCoupling.save` wrote.

    Parameters
    ----------
    fname : path-like
        The file.

    Returns
    -------
    coupling : BurstCoupling
        The result.
    """
    return BurstCoupling._read(fname)


def check_sites(
    reference: str, others: str | Sequence[str], known: Sequence[str]
) -> list[str]:
    """Return the reference and the other sites, which must all differ."""
    sites = [reference, *([others] if isinstance(others, str) else others)]
    names = [check_channel(name, known) for name in sites]
    if len(set(names)) < max(len(names), 2):
        raise ValueError(f"Coupling needs two or more different channels, got {names}.")
    return names


def compute_overlap(
    bursts: "BurstSet",
    reference: str,
    others: str | Sequence[str],
    length: str,
    n_surrogates: int,
    rng: Seed,
) -> BurstCoupling:
    """Implement ``BurstSet.compute_overlap``."""
    names = check_sites(reference, others, bursts.ch_names)
    check_option("length", length, LENGTHS)
    check_count("n_surrogates", n_surrogates, 1)
    rows = [bursts.ch_names.index(name) for name in names]
    freqs = bursts.channel_freqs[rows[0]]
    # One seed gives the same shifts at every frequency.
    seed = np.random.default_rng(rng).integers(2**63)
    shares, sizes = zip(
        *(
            overlap_by_shift(
                [bursts._site(row, column) for row in rows],
                length,
                n_surrogates,
                np.random.default_rng(seed),
            )
            for column in range(len(freqs))
        ),
        strict=True,
    )
    values = np.array(shares).T
    if np.isnan(values).any():
        warn(
            f"The overlap is NaN where {reference!r} has no burst in the time that is "
            f"also valid in {quote(names[1:])}."
        )
    chance = values[1:].mean(axis=0)
    measures = {
        "corrected": values[0] - chance,
        "overlap": values[0],
        "chance": chance,
        "pvalue": rank_pvalues(values),
        "pvalue_maxstat": maxstat_pvalues(values),
        "valid_time": np.array(sizes) / bursts.info["sfreq"],
    }
    params = {"length": length, "n_surrogates": n_surrogates, "rng": rng}
    return _wrap("overlap", bursts, bursts.info, names, measures, params)


def compute_phase_synchrony(
    bursts: "BurstSet",
    inst: Instance,
    reference: str,
    other: str,
    length: str,
    segment: float,
    gap: float,
) -> BurstCoupling:
    """Implement ``BurstSet.compute_phase_synchrony``."""
    row = bursts.ch_names.index(check_channel(reference, bursts.ch_names))
    recording = bursts._reopen(inst, [reference, other])
    names = check_sites(reference, [other], recording.ch_names)
    check_option("length", length, LENGTHS)
    params = {
        "length": length,
        "segment": check_positive("segment", segment),
        "gap": check_number("gap", gap, 0),
    }
    first, second = (
        Decomposition(recording, name, bursts._transform()) for name in names
    )
    if np.isnan(bursts.channel_freqs[row]).any():
        raise ValueError(
            f"{reference!r} has no spectral peak. Detect bursts at given freqs."
        )
    by_freq = [
        PhaseDifference(first.at(freq), second.at(freq)).synchrony(
            bursts._site(row, column), length, segment, gap
        )
        for column, freq in enumerate(bursts.channel_freqs[row])
    ]
    measures = {
        name: np.array([values[name] for values in by_freq]) for name in by_freq[0]
    }
    recording.problems.report()
    if (measures["n_segments"] < 2).any():
        warn(
            f"The synchrony is NaN where {reference!r} has fewer than two bursts of "
            f"{segment:g} s with burst-free time before them that is also valid in "
            f"{other!r}."
        )
    return _wrap("synchrony", bursts, recording.info, names, measures, params)


def _wrap(
    kind: str,
    bursts: "BurstSet",
    info: Any,
    names: list[str],
    measures: dict[str, Array],
    params: dict[str, Any],
) -> BurstCoupling:
    return BurstCoupling(
        info=subset_info(info, names),
        params=record_params(params | {"detection": bursts.params}),
        kind=kind,
        freqs=bursts.channel_freqs[bursts.ch_names.index(names[0])].copy(),
        measures=measures,
    )
