"""Results that can be subtracted, divided and referred to a baseline."""

from __future__ import annotations

import copy
import dataclasses
import numbers
from collections.abc import Callable, Mapping
from typing import Any, ClassVar, Literal, Self

import numpy as np

from ..nulls.significance import divide, nanmean
from ..utils.checks import check_number, check_option
from ..utils.messages import logger, warn
from ..utils.types import Array
from .axes import between, find_axis
from .findings import join_findings, join_notches
from .labelled import LabelledResult

_OPERATIONS: dict[str, tuple[str, Callable[[Any, Any], Array]]] = {
    "-": ("difference", np.subtract),
    "+": ("sum", np.add),
    "/": ("ratio", divide),
    "*": ("product", np.multiply),
}
_BASELINE_MODES = {
    "mean": "change from baseline",
    "ratio": "ratio to baseline",
    "logratio": "log10 ratio to baseline",
    "percent": "relative change from baseline",
    "zscore": "z-score against baseline",
    "zlogratio": "z-score of log10 ratio to baseline",
}


@dataclasses.dataclass(kw_only=True, eq=False, repr=False)
class NumericResult(LabelledResult):
    """A result on named axes that takes part in arithmetic.

    ``params["derived"]`` lists what has been done to the values, and
    ``params["neutral"]`` is the value that then means no effect, if there is one.
    """

    #: Parameters that change what the values mean, and so should agree in arithmetic.
    _settings: ClassVar[tuple[str, ...]] = ()
    # Makes NumPy's numbers leave ``number * result`` to this class.
    __array_ufunc__ = None

    def _operands(self) -> dict[str, Array]:
        """Return the measures that arithmetic applies to; by default the main one."""
        name = self._measure_name(None)
        return {name: self._measures()[name]}

    def _set_operands(self, values: Mapping[str, Array], other: Self | None) -> None:
        """Store the new values, and blank whatever does not hold for them.

        ``other`` is the second result of the operation, if there is one.
        """
        raise NotImplementedError

    def _amounts(self) -> tuple[str, ...]:
        """Name the measures that count data. They outlast arithmetic."""
        return ()

    def __sub__(self, other: Self | float) -> Self:
        return self._combine("-", other)

    def __add__(self, other: Self | float) -> Self:
        return self._combine("+", other)

    def __truediv__(self, other: Self | float) -> Self:
        return self._combine("/", other)

    def __mul__(self, other: Self | float) -> Self:
        return self._combine("*", other)

    __radd__, __rmul__ = __add__, __mul__

    def __rsub__(self, other: float) -> Self:
        return -self + other

    def __neg__(self) -> Self:
        return self._combine("*", -1)

    def apply_baseline(
        self,
        baseline: tuple[float | None, float | None] | None = (None, 0),
        mode: Literal[
            "mean", "ratio", "logratio", "percent", "zscore", "zlogratio"
        ] = "mean",
    ) -> Self:
        """Refer each time course to its mean in a baseline, in place.

        The p-values and surrogates no longer hold afterwards, and are dropped.

        Parameters
        ----------
        baseline : tuple of float | None
            The first and last of ``times`` in the baseline, in seconds. None within the
            tuple is that end of the axis, and None alone changes nothing. NaN is left out.
        mode : str
            As in :func:`mne.baseline.rescale`. With the baseline's mean ``m``, ``"mean"``
            gives ``x - m``, ``"ratio"`` gives ``x / m``, ``"logratio"`` its log10, and
            ``"percent"`` gives ``(x - m) / m``. ``"zscore"`` and ``"zlogratio"`` divide
            ``"mean"`` and ``"logratio"`` by their standard deviation in the baseline.

        Returns
        -------
        result : object
            This result.

        Notes
        -----
        A window counts by its centre. End the baseline half a window before the event,
        or it will hold data from after the event.

        Examples
        --------
        >>> import mne_pac_bursts
        >>> raw = mne_pac_bursts.simulate_pac(12, 500, rng=0)
        >>> pac = raw.compute_pac([20], [100], window=2, n_surrogates=0)
        >>> _ = pac.apply_baseline((None, 5), mode="ratio")
        >>> round(float(pac.get_data(tmax=5).mean()), 6)
        1.0
        """
        check_option("mode", mode, _BASELINE_MODES)
        axes = self._axes()
        if not any(axis.cropped_by == "time" for axis in axes):
            raise ValueError(f"A baseline needs a time axis, but {self} has none.")
        if baseline is None:
            return self
        if np.array(baseline, object).shape != (2,):
            raise ValueError(
                f"baseline must be (start, stop) in seconds, got {baseline!r:.80}."
            )
        time = find_axis(axes, "time")
        index = between(time.values, *baseline, "baseline", "s")
        if mode.startswith("z") and len(index) < 2:
            raise ValueError(
                f"mode={mode!r} needs two or more times in the baseline, but "
                f"{baseline} holds one. Widen it."
            )
        position = [axis.name for axis in axes].index(time.name)
        values = {
            name: _rescale(own, index, position, mode)
            for name, own in self._operands().items()
        }
        self._warn_of_new_gaps(
            values, [self], "the baseline is NaN or 0, or a logarithm has no value"
        )
        self._derive(values, _BASELINE_MODES[mode], float(mode == "ratio"))
        self.params["baseline_times"] = time.values[index[[0, -1]]].tolist()
        return self

    @property
    def _derived(self) -> list[str]:
        """What has been done to the values since they were computed."""
        return list(self.params.get("derived", []))

    @property
    def _neutral(self) -> float | None:
        """The value that means no effect: 0 for a difference, and 1 for a ratio."""
        return self.params.get("neutral")

    def _require_original(self, what: str) -> None:
        if self._derived:
            raise ValueError(
                f"This result is derived ({' then '.join(self._derived)}), so {what} no "
                "longer held and had to be dropped. Use the result that it came from, "
                "or test across recordings with mne_pac_bursts.stats."
            )

    def _measure(self, measure: str | None) -> Array:
        name = self._measure_name(measure)
        values = self._measures()[name]
        if name not in (*self._operands(), *self._amounts()) and np.isnan(values).all():
            self._require_original(f"its {name}")
        return values

    def _derive(
        self,
        values: Mapping[str, Array],
        step: str,
        neutral: float | None,
        other: Self | None = None,
    ) -> None:
        if not self._derived:
            logger.info(
                f"Any p-values and surrogates do not hold for the {step}: dropped."
            )
        self._set_operands(values, other)
        derived = {"derived": [*self._derived, step], "neutral": neutral}
        self.params = self.params | derived

    def _combine(self, sign: str, other: Any) -> Self:
        step, operation = _OPERATIONS[sign]
        result = copy.copy(self)
        if isinstance(other, numbers.Real):
            number = check_number("The number", other)
            if sign == "/" and number == 0:
                raise ZeroDivisionError("A result cannot be divided by 0.")
            values = {k: operation(v, number) for k, v in self._operands().items()}
            neutral = self._neutral
            if neutral is not None:
                neutral = float(operation(neutral, number))
            result._derive(values, f"{sign} {number:g}".replace("*", "×"), neutral)
            return result.copy()
        other = self._align(other)
        theirs = other._operands()
        values = {k: operation(v, theirs[k]) for k, v in self._operands().items()}
        if sign == "/":
            self._warn_of_new_gaps(values, [self, other], "the divisor is 0")
        result._derive(values, step, self._neutral_after(sign, other), other)
        result._inherit(other, sign)
        return result.copy()

    def _neutral_after(self, sign: str, other: Self) -> float | None:
        if sign == "-":
            return 0.0
        if sign == "/":  # (on - off) / off is 0 without an effect, and on / off is 1
            return 0.0 if self._neutral == 0 and other._neutral is None else 1.0
        if self._neutral is None or other._neutral is None:
            return None
        return float(_OPERATIONS[sign][1](self._neutral, other._neutral))

    def _inherit(self, other: Self, sign: str) -> None:
        """Take on the other operand's artefacts, notches and comment."""
        self.findings = join_findings([self.findings, other.findings])
        if other.params.get("check_artifacts") is False:
            self.params["check_artifacts"] = False
        if self.info is not None and other.info is not None:
            self.info = join_notches([self.info, other.info])
        comments = [
            f"({own})" if any(f" {mark} " in str(own) for mark in _OPERATIONS) else own
            for own in (self.comment, other.comment)
        ]
        self.comment = (
            None if None in comments else f" {sign} ".join(map(str, comments))
        )

    def _align(self, other: Any) -> Self:
        """Return the other result with its channels in this order, if the two match."""
        if type(other) is not type(self):
            raise TypeError(
                f"A {type(self).__name__} can be combined with another one or with a "
                f"number, but not with a {type(other).__name__}."
            )
        names = [[axis.name for axis in own._axes()] for own in (self, other)]
        labels = [
            [own._label(name) for name in own._operands()] for own in (self, other)
        ]
        if names[0] != names[1] or labels[0] != labels[1]:
            first, second = (
                f"{', '.join(measures)} by {', '.join(dims)}"
                for measures, dims in zip(labels, names, strict=True)
            )
            raise ValueError(
                f"The results differ: one has {first}, and the other {second}. Compute "
                "both with the same settings."
            )
        for position, ours in enumerate(self._axes()):
            theirs = other._axes()[position]
            if ours.matches(theirs):
                continue
            known = theirs.values.tolist()
            is_named = ours.values.dtype.kind == "U"
            if is_named and sorted(ours.values.tolist()) == sorted(known) == sorted(
                set(known)
            ):
                order = np.array([known.index(name) for name in ours.values])
                other = copy.copy(other)._keep({ours.name: order})
                continue
            fix = "Compute both with the same settings, or crop() them."
            if is_named:
                fix = "Use pick() to keep the same ones."
            elif ours.name == "epoch":
                fix = "Call average() on each first."
            shown = [np.array2string(own.values, threshold=8) for own in (ours, theirs)]
            detail = (
                "the bands are not the same"
                if shown[0] == shown[1]
                else " and ".join(shown)
            )
            raise ValueError(f"The results differ along {ours.name}: {detail}. {fix}")
        self._warn_of_settings(other)
        return other

    def _warn_of_settings(self, other: Self) -> None:
        both = {
            name: (self.params.get(name), other.params.get(name))
            for name in self._settings
        }
        differences = [
            f"{name} ({ours!r} and {theirs!r})"
            for name, (ours, theirs) in both.items()
            if not np.array_equal(np.array(ours, object), np.array(theirs, object))
        ]
        if differences:
            warn(
                f"The results were computed with different {', '.join(differences)}, "
                "which alone can make their values differ."
            )

    def _warn_of_new_gaps(
        self, values: Mapping[str, Array], sources: list[Self], cause: str
    ) -> None:
        name = next(iter(values))
        known = np.all([~np.isnan(own._operands()[name]) for own in sources], axis=0)
        if n_lost := int((np.isnan(values[name]) & known).sum()):
            warn(f"{n_lost} of {known.size} values became NaN, since {cause} there.")


def _rescale(values: Array, index: Array, axis: int, mode: str) -> Array:
    """Do as ``mne.baseline.rescale`` does, but leave NaN out of the baseline."""

    def baseline_mean(array: Array) -> Array:
        return np.expand_dims(nanmean(array.take(index, axis), axis), axis)

    mean = baseline_mean(values)
    if mode == "percent":
        return divide(values - mean, mean)
    scaled = values - mean if mode in ("mean", "zscore") else divide(values, mean)
    if mode.endswith("logratio"):
        scaled = np.log10(np.where(scaled > 0, scaled, np.nan))
    if mode.startswith("z"):
        variance = baseline_mean((scaled - baseline_mean(scaled)) ** 2)
        scaled = divide(scaled, np.sqrt(variance))
    return scaled
