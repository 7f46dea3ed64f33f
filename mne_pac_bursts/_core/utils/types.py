"""Type aliases used in signatures throughout the package."""

import os
from collections.abc import Mapping, Sequence
from typing import Any, Literal, TypeAlias

import numpy as np
from mne import BaseEpochs
from mne.io import BaseRaw
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
#: Sorted, non-overlapping ``[start, stop)`` sample ranges, shape (n_spans, 2).
Spans: TypeAlias = NDArray[np.int64]
Instance: TypeAlias = BaseRaw | BaseEpochs
Band: TypeAlias = tuple[float, float]
Bands: TypeAlias = Sequence[float] | Sequence[Sequence[float]] | Array
Numbers: TypeAlias = float | Sequence[float] | Array
Pair: TypeAlias = tuple[str, str]
Picks: TypeAlias = str | int | slice | Sequence[str] | Sequence[int] | Array | None
During: TypeAlias = str | Sequence[str] | Bands | None
FilterParams: TypeAlias = (
    Literal["eegfilt_fir1", "eegfilt_firls", "fieldtrip_butter"]
    | Mapping[str, Any]
    | None
)
Correction: TypeAlias = Literal["maxstat", "fdr", "cluster", "none"] | None
Seed: TypeAlias = int | np.random.Generator | None
Verbose: TypeAlias = bool | str | int | None
PathLike: TypeAlias = str | os.PathLike[str]
