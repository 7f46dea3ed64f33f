"""Runs tasks in this process, in local ones, or on a Dask cluster, through joblib."""

import contextlib
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import joblib

from .._core.utils.messages import progress


@contextlib.contextmanager
def workers(n_jobs: int, dask_scheduler: str | None) -> Iterator[None]:
    """Set where tasks run."""
    if dask_scheduler is None:
        with joblib.parallel_config("loky", n_jobs=n_jobs, inner_max_num_threads=1):
            yield
        return
    try:
        from distributed import Client
    except ImportError:
        raise ImportError(
            "A Dask cluster needs Dask: install this package with its [dask] extra."
        ) from None
    with Client(dask_scheduler) as client:
        client.wait_for_workers(1)  # a queue may take long to start them
        with joblib.parallel_config("dask", n_jobs=-1):
            yield


def run_tasks(
    function: Callable[..., None], tasks: Sequence[tuple[Any, ...]], description: str
) -> dict[int, str]:
    """Run every task, and return the cause of each one that failed, by its index."""
    causes: dict[int, str] = {}
    waiting = dict(enumerate(tasks))

    def run(indices: list[int]) -> None:
        calls = (
            joblib.delayed(_guarded)(function, index, tasks[index]) for index in indices
        )
        for index, cause in joblib.Parallel(
            batch_size=1, pre_dispatch="all", return_as="generator_unordered"
        )(calls):
            del waiting[index]
            bar.update()
            if cause is not None:
                causes[index] = cause

    with progress(None, description, len(tasks)) as bar:
        # Only a worker's death gets past the guard. Going on one by one finds the culprit.
        with contextlib.suppress(Exception):
            run(list(waiting))
        for index in list(waiting):
            try:
                run([index])
            except Exception as error:
                causes[index] = (
                    "Its worker died, perhaps for lack of memory "
                    f"({type(error).__name__})."
                )
    return dict(sorted(causes.items()))


def describe_error(error: Exception) -> str:
    """Return one line; with the type, unless it is one of those that we raise on purpose."""
    message = " ".join(str(error).split())
    return (
        message
        if isinstance(error, ValueError | OSError) and message
        else f"{type(error).__name__}: {message}"
    )


def _guarded(
    function: Callable[..., None], index: int, arguments: tuple[Any, ...]
) -> tuple[int, str | None]:
    try:
        function(*arguments)
    except Exception as error:
        return index, describe_error(error)
    return index, None
