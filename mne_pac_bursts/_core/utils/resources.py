"""Threads and memory."""

import contextlib
import functools
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

import numpy as np

from .checks import check_count
from .memory import free_memory
from .messages import log_level
from .types import Verbose

_Item = TypeVar("_Item")
_Output = TypeVar("_Output")

# Below this many bytes, looking up the limits would cost more than the work.
_ALWAYS_FITS = 2**20


def count_workers(n_jobs: int | None) -> int:
    """Resolve ``n_jobs`` as MNE does: None is 1, and -1 is every core."""
    if n_jobs is None:
        return 1
    if check_count("n_jobs", n_jobs, -(2**16)) == 0:
        raise ValueError("n_jobs=0 has no meaning. Use 1 or more, or -1 for all cores.")
    if n_jobs > 0:
        return int(n_jobs)
    from joblib import cpu_count

    return max(cpu_count() + 1 + n_jobs, 1)


def thread_map(
    function: Callable[[_Item], _Output], items: Iterable[_Item], n_workers: int
) -> Iterator[_Output]:
    """Map in order. Threads suffice, since NumPy and SciPy release the GIL."""
    if n_workers == 1:
        yield from map(function, items)
        return
    pool = ThreadPoolExecutor(n_workers)
    try:
        yield from pool.map(function, items)
    finally:
        pool.shutdown(cancel_futures=True)


@contextlib.contextmanager
def analysis_context(verbose: Verbose) -> Iterator[None]:
    """Set the logging level, and let ``n_jobs`` alone decide the number of threads.

    On our many small products, BLAS's own threads lose more than they gain.
    """
    with log_level(verbose), _thread_pools().limit(limits=1, user_api="blas"):
        yield


@functools.cache
def _thread_pools() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


def check_fits_in_memory(n_bytes: float, advice: str) -> None:
    """Refuse work that needs more memory than the machine or its limits leave."""
    if n_bytes < _ALWAYS_FITS:
        return
    if limits := free_memory():
        free, limit = min(limits)
        if n_bytes <= free:
            return
        room = f"the {free / 2**30:,.2f} GiB that are left of {limit}"
    else:
        try:  # Windows refuses an allocation that it cannot back
            np.empty(int(n_bytes), np.uint8)
            return
        except (MemoryError, ValueError, OverflowError):
            room = "this machine's memory"
    raise MemoryError(
        f"The result would take {n_bytes / 2**30:,.2f} GiB, more than {room}. {advice}"
    )
