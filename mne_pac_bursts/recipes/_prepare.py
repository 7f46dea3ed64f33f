"""The preprocessing and the conventions that the recipes share."""

import contextlib
import re
import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import mne
import numpy as np

from .. import preprocessing
from ._results import RecipeResult

Band = tuple[float, float]
FilterParams = (
    Literal["eegfilt_fir1", "eegfilt_firls", "fieldtrip_butter"]
    | Mapping[str, Any]
    | None
)
WHOLE = "all"
# Half the length of MNE's polyphase filter, in samples at the new rate.
_RESAMPLING_REACH = 11


@dataclass(frozen=True, kw_only=True)
class Options:
    """The options that every recipe has.

    Attributes
    ----------
    bipolar : bool
        Whether to pair neighbouring contacts.
    leads : list of list of str | None
        Each lead's contacts in order; by default they are found from the names.
    sfreq : float | None
        Resample to this rate in Hz, if the recording's is higher.
    line_freq : float | "auto" | None
        The mains frequency to notch. ``"auto"`` takes ``info["line_freq"]``.
    stim_freq : float | "auto" | None
        The stimulation rate to notch. ``"auto"`` measures it.
    notch_width, notch_order : float, int
        The notches' width in Hz, and their Butterworth order.
    rng : int | None
        The seed for random draws.
    n_jobs : int | None
        The number of threads.
    verbose : bool | str | int | None
        The logging level.
    """

    bipolar: bool = True
    leads: Sequence[Sequence[str]] | None = None
    sfreq: float | None = None
    line_freq: float | Literal["auto"] | None = "auto"
    stim_freq: float | Literal["auto"] | None = "auto"
    notch_width: float = 4.0
    notch_order: int = 3
    rng: int | None = 0
    n_jobs: int | None = None
    verbose: bool | str | int | None = None

    def __post_init__(self) -> None:
        for name in ("line_freq", "stim_freq"):
            if isinstance(value := getattr(self, name), str) and value != "auto":
                raise ValueError(
                    f"{name} must be a number, 'auto' or None, not {value!r}."
                )
        for name in ("beta", "gamma"):
            band = getattr(self, name, (0, 1))
            if len(band) != 2 or not band[0] < band[1]:
                raise ValueError(f"{name} must be (low, high) in Hz, not {band!r}.")


def prepare(
    raw: mne.io.BaseRaw, options: Options, result: RecipeResult, outer: bool = False
) -> None:
    """Pair contacts, resample and notch, in place; all conditions get the same notches."""
    if options.bipolar and (options.leads or preprocessing.find_leads(raw)):
        _mark_flat_contacts(raw)
        preprocessing.set_bipolar_montage(raw, options.leads, outer=outer)
        result.notes.append("Contacts were combined into bipolar pairs.")
    if options.sfreq and raw.info["sfreq"] > options.sfreq:
        _resample(raw, options.sfreq)
        result.notes.append(f"The data were resampled to {options.sfreq:g} Hz.")
    picks = good_channels(raw, "eeg", "ecog", "dbs", "seeg", "emg") or None
    notches: dict[str, Any] = {
        "width": options.notch_width,
        "order": options.notch_order,
        "picks": picks,
    }
    stim_freq = options.stim_freq
    if isinstance(stim_freq, str):
        stim_freq = preprocessing.find_stimulation_frequency(raw)
    if stim_freq:
        preprocessing.remove_stimulation(raw, stim_freq, **notches)
        result.notes.append(f"Stimulation at {stim_freq:.2f} Hz was notched.")
    line_freq = (
        raw.info["line_freq"] if options.line_freq == "auto" else options.line_freq
    )
    if line_freq:
        preprocessing.remove_line_noise(raw, line_freq, **notches)
        result.notes.append(f"Line noise at {line_freq:g} Hz was notched.")
    elif options.line_freq == "auto":
        warn(
            "The mains frequency is unknown, so line noise was not removed. Pass "
            "line_freq=50 or 60, or None."
        )


def _mark_flat_contacts(raw: mne.io.BaseRaw) -> None:
    """A pair with a flat contact would pass for bipolar, but be the other contact."""
    contacts = good_channels(raw, "dbs", "ecog", "seeg")
    if flat := [
        n for n in contacts if np.ptp(raw.get_data([raw.ch_names.index(n)])) == 0
    ]:
        raw.info["bads"] += flat
        warn(f"The contacts {flat} are flat, and were marked bad.")


def _resample(raw: mne.io.BaseRaw, sfreq: float) -> None:
    raw.resample(sfreq, method="polyphase")
    # Resampling smears what is under a BAD span a little way out of it.
    marks, margin = raw.annotations, _RESAMPLING_REACH / sfreq
    for mark in marks.copy():
        if mark["description"].lower().startswith("bad") and mark["duration"]:
            onset = max(mark["onset"] - margin, raw.first_time)
            marks.append(
                onset,
                mark["duration"] + 2 * margin,
                "BAD_resampled",
                [mark.get("ch_names", ())],
            )


def warn(message: str) -> None:
    """Emit a RuntimeWarning."""
    warnings.warn(message, RuntimeWarning, stacklevel=2)


@contextlib.contextmanager
def noting(result: RecipeResult, pattern: str) -> Iterator[None]:
    """Turn the warnings that a paper's own settings always cause into notes."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        yield
    for warning in caught:
        if not re.search(pattern, message := str(warning.message)):
            warnings.warn(warning.message, stacklevel=3)
        elif message not in result.notes:
            result.notes.append(message)


def good_channels(raw: mne.io.BaseRaw, *kinds: str) -> list[str]:
    """Return the good channels of some types."""
    typed = zip(raw.ch_names, raw.get_channel_types(), strict=True)
    return [
        name for name, kind in typed if kind in kinds and name not in raw.info["bads"]
    ]


def named_or_cortical(
    raw: mne.io.BaseRaw, picks: str | Sequence[str] | None
) -> list[str]:
    """Return the channels asked for, or else the ECoG, the EEG or the deep channels."""
    if picks is not None:
        names = [picks] if isinstance(picks, str) else list(picks)
        if unknown := [name for name in names if name not in raw.ch_names]:
            raise ValueError(
                f"There is no channel {unknown[0]!r} after preprocessing. Available: "
                f"{raw.ch_names}."
            )
        return names
    names = (
        good_channels(raw, "ecog")
        or good_channels(raw, "eeg")
        or good_channels(raw, "dbs", "seeg")
    )
    if not names:
        raise ValueError(
            f"There is no good ECoG, EEG, DBS or sEEG channel among {raw.ch_names}."
        )
    return names


def present(raw: mne.io.BaseRaw, names: Sequence[str]) -> list[str]:
    """Return those of the descriptions that some annotation has."""
    return [name for name in names if name in raw.annotations.description]


def find_conditions(
    raw: mne.io.BaseRaw, given: Sequence[str] | None, usual: Sequence[str]
) -> dict[str, str | None]:
    """Return ``during`` by condition: those given, the usual ones present, or the whole."""
    names = (
        present(raw, usual)
        if given is None
        else [given]
        if isinstance(given, str)
        else given
    )
    return {name: name for name in names} or {WHOLE: None}


def check_equal_lengths(spans: dict[Any, Any]) -> None:
    """Raise if a condition has no data, and warn if they differ much in length."""
    seconds = {name: round(float(np.diff(own).sum()), 1) for name, own in spans.items()}
    if not min(seconds.values()):
        raise ValueError(
            f"A condition has no good data; in seconds they have {seconds}."
        )
    if min(seconds.values()) < 0.9 * max(seconds.values()):
        warn(
            "PAC is biased upward in shorter data, and the conditions differ: "
            f"{seconds} s. Lower duration."
        )


def side_of(name: str) -> str:
    """Return 'left', 'right' or '' from a name such as STN_L1, LFP_RIGHT_0 or C3."""
    letters = re.sub(r"stn|gpi|lfp|ecog|dbs", " ", name.lower())
    for side, electrode in (("left", "c3"), ("right", "c4")):
        if (
            side in letters
            or re.search(rf"(?<![a-z]){side[0]}(?![a-z])", letters)
            or letters.split("-")[0] == electrode
        ):
            return side
    return ""


def steps(start: float, stop: float, step: float) -> tuple[float, ...]:
    """Return evenly spaced values, both ends included."""
    return tuple(np.arange(start, stop + step / 2, step, dtype=float).tolist())


def highest_bin_phase(pac: Any, cells: Any) -> Any:
    """Return each pair's circular mean, over some cells, of the bin of greatest amplitude."""
    vectors = np.exp(1j * pac.phases[np.nan_to_num(pac.histogram).argmax(axis=-1)])
    return mean_phase(vectors, cells & ~np.isnan(pac.data))


def mean_phase(vectors: Any, cells: Any) -> Any:
    """Return each pair's direction of the sum over some cells; NaN if there are none."""
    return np.where(
        cells.any(axis=(1, 2)),
        np.angle(np.where(cells, vectors, 0).sum(axis=(1, 2))),
        np.nan,
    )


def region(pac: Any, phase_band: Band, amp_band: Band) -> Any:
    """Mask the cells whose centres lie in two bands."""
    rows, columns = (
        (f >= low) & (f <= high)
        for f, (low, high) in ((pac.phase_freqs, phase_band), (pac.amp_freqs, amp_band))
    )
    return np.outer(rows, columns)
