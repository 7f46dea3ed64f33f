"""Runs tasks in this process, in local ones, or on a Dask cluster."""

import contextlib
import functools
import os
import time
import uuid
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import CancelledError
from typing import Any

import joblib
import matplotlib

from .._core.utils.messages import logger, progress
from ._errors import describe_error

Task = tuple[Any, ...]
Function = Callable[..., None]

# Seconds for which a cluster that has lost its last worker is given to start another.
_PATIENCE = 120.0
_POLL_INTERVAL = 0.25
_DIED = "Its worker died, perhaps for lack of memory."
_CLUSTER_LOST = (
    "The Dask cluster lost its scheduler or all of its workers, perhaps for lack of "
    "memory. Start it again, and repeat the command to go on from here."
)


class Workers:
    """Local processes; with one, the tasks run in the calling process."""

    def __init__(self, n_jobs: int) -> None:
        self._n_jobs = n_jobs

    def run(
        self,
        function: Function,
        tasks: Sequence[Task],
        description: str,
        or_here: bool = False,
    ) -> dict[int, str]:
        """Run every task, and return the cause of each one that failed, by its index.

        With ``or_here``, the calling process takes over from a cluster that is lost.
        """
        causes = {}
        with progress(None, description, len(tasks)) as bar:
            for index, cause in self._attempt(function, dict(enumerate(tasks))):
                if cause == _CLUSTER_LOST and or_here:
                    cause = _guarded(function, index, tasks[index], os.getpid())[1]
                if cause is not None:
                    causes[index] = cause
                bar.update(cause != _DIED)
            # A worker's death takes other tasks with it. Alone, only the culprit dies.
            suspects = [index for index, cause in causes.items() if cause == _DIED]
            for index in suspects if len(suspects) > 1 else []:
                ((_, cause),) = self._attempt(function, {index: tasks[index]})
                if cause is None:
                    del causes[index]
                else:
                    causes[index] = cause
                bar.update()
        return dict(sorted(causes.items()))

    def _attempt(
        self, function: Function, tasks: Mapping[int, Task]
    ) -> Iterator[tuple[int, str | None]]:
        """Yield each task's index as it ends, with the cause if it failed."""
        if not tasks:
            return
        unfinished = set(tasks)
        calls = [
            joblib.delayed(_guarded)(function, index, task, os.getpid())
            for index, task in tasks.items()
        ]
        with joblib.parallel_config("loky", inner_max_num_threads=1):
            parallel = joblib.Parallel(
                self._n_jobs,
                batch_size=1,
                pre_dispatch="all",
                return_as="generator_unordered",
            )
        with contextlib.suppress(Exception):  # only a worker's death passes the guard
            for index, cause in parallel(calls):
                unfinished.remove(index)
                yield index, cause
        yield from ((index, _DIED) for index in sorted(unfinished))


class _Cluster(Workers):
    """The workers of a Dask scheduler.

    Tasks go straight to the client. joblib's Dask backend would wait for ever on a task
    that keeps killing its worker, run everything here if only one worker is connected,
    and let MNE's own parallel calls wait on the cluster that they occupy.
    """

    def __init__(self, client: Any) -> None:
        self._client = client
        self._last_seen_working: float | None = None
        self._is_lost = False

    def _attempt(
        self, function: Function, tasks: Mapping[int, Task]
    ) -> Iterator[tuple[int, str | None]]:
        from distributed import KilledWorker

        futures, unfinished = {}, set(tasks)
        if tasks and self._is_alive():
            futures = {
                self._client.submit(
                    # As one object, which Dask does not search for tasks of its own.
                    functools.partial(_guarded, function, index, task, os.getpid()),
                    key=f"{function.__name__}-{uuid.uuid4().hex}",
                ): index
                for index, task in tasks.items()
            }
        while futures:
            time.sleep(_POLL_INTERVAL)
            for future in [future for future in futures if future.done()]:
                index = futures.pop(future)
                try:
                    cause = future.result(_PATIENCE)[1]
                except KilledWorker:  # the scheduler has tried several workers
                    cause = _DIED
                except (CancelledError, TimeoutError, OSError):
                    cause = _CLUSTER_LOST
                except Exception as error:
                    cause = (
                        f"Its worker could not start it ({describe_error(error)}). "
                        "Workers need the same release of mne_pac_bursts."
                    )
                self._last_seen_working = time.monotonic()
                unfinished.remove(index)
                yield index, cause
            if futures and not self._is_alive():
                break
        yield from ((index, _CLUSTER_LOST) for index in sorted(unfinished))

    def _is_alive(self) -> bool:
        """Tell whether to go on waiting. A queue may take any time to start a first worker."""
        if self._is_lost or self._client.status != "running":
            self._is_lost = True
            return False
        try:
            if self._client.nthreads():
                self._last_seen_working = time.monotonic()
        except (OSError, RuntimeError):  # the scheduler has gone
            self._is_lost = True
        if self._last_seen_working is not None:
            self._is_lost |= time.monotonic() - self._last_seen_working > _PATIENCE
        return not self._is_lost


@contextlib.contextmanager
def start_workers(n_jobs: int, dask_scheduler: str | None) -> Iterator[Workers]:
    """Yield the workers on which tasks run."""
    if dask_scheduler is None:
        yield Workers(n_jobs)
        return
    try:
        from distributed import Client
    except ImportError:
        raise ImportError(
            "A Dask cluster needs Dask: install this package with its [dask] extra."
        ) from None
    try:
        client = Client(dask_scheduler, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ConnectionError(
            f"No Dask scheduler answers at {dask_scheduler} ({error}). Check the address "
            "given to --dask-scheduler."
        ) from None
    try:
        if not client.nthreads():
            logger.info("Waiting for the first worker of the Dask cluster.")
        yield _Cluster(client)
    finally:
        client.close()


def _guarded(
    function: Function, index: int, task: Task, caller_pid: int
) -> tuple[int, str | None]:
    if os.getpid() != caller_pid:
        matplotlib.use("agg")  # a worker's thread may not open windows
    try:
        function(*task)
    except Exception as error:
        return index, describe_error(error)
    return index, None
