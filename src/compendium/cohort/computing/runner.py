"""Running jobs: in this process, on a local Dask cluster, or on an existing one."""

from __future__ import annotations

import logging
import os
import sys
from collections.abc import Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import cloudpickle
from tqdm import tqdm

from compendium.cohort.base.labels import listed
from compendium.cohort.base.processes import CHILD_ENVIRONMENT, environment_kept
from compendium.cohort.base.recording import Source
from compendium.cohort.computing.jobs import Account, Job, work_together
from compendium.cohort.computing.keys import QUALITY, code_hash
from compendium.cohort.registry import adopt, own_definitions
from compendium.errors import InputError

if TYPE_CHECKING:
    from distributed import Client


def available_cores() -> int:
    """The cores that this process may use."""
    from dask.system import CPU_COUNT

    return int(CPU_COUNT)


@dataclass(frozen=True)
class Runner:
    """Where jobs run. The results are the same wherever that is."""

    jobs: int = 1
    scheduler: str | None = None
    progress: bool = False

    def run(self, todo: Sequence[Job]) -> list[Account]:
        """Do the jobs, with one progress bar, and return their accounts in order."""
        shared: dict[tuple[Source, ...], list[Job]] = {}
        for job in todo:
            shared.setdefault(job.recording.sources, []).append(job)
        tasks = list(shared.values())
        if tasks and (self.scheduler or min(self.jobs, len(tasks)) > 1):
            finished = self._on_dask(tasks)
        else:
            finished = ((task, work_together(task)) for task in tasks)
        hidden = not (self.progress and todo)
        in_notebook = "ipykernel" in sys.modules
        pace = 0.5 if sys.stderr.isatty() or in_notebook else 15
        stream = sys.stdout if in_notebook else sys.stderr  # a notebook shows stderr as a warning
        title = _title(todo) if in_notebook and todo else "Recordings"
        accounts: dict[int, Account] = {}
        with tqdm(None, title, len(todo), file=stream, disable=hidden, mininterval=pace) as bar:
            for task, results in finished:
                accounts.update(zip(map(id, task), results, strict=True))
                bar.update(len(task))
        return [accounts[id(job)] for job in todo]

    def _on_dask(self, tasks: list[list[Job]]) -> Iterator[tuple[list[Job], list[Account]]]:
        """A task is the jobs of the recordings that have the same files."""
        from distributed import KilledWorker, as_completed

        own = _packed({name for task in tasks for job in task for name in job.keys})
        with self._client(len(tasks)) as client:
            futures = {
                client.submit(partial(_work_if_alike, task, code_hash(), own), pure=False): task
                for task in tasks
            }
            try:
                for future in as_completed(futures, loop=client.loop):
                    task = futures[future]
                    try:
                        accounts = future.result()
                    except KilledWorker:
                        reason = "each worker that took it died, perhaps for lack of memory"
                        accounts = [Account.failed(job.recording, reason) for job in task]
                    yield task, accounts
            except CancelledError:
                raise ConnectionError("the Dask scheduler was lost: run again to resume") from None

    @contextmanager
    def _client(self, n_jobs: int) -> Iterator[Client]:
        import dask
        from distributed import Client, LocalCluster

        with ExitStack() as stack:
            if self.scheduler:
                try:
                    client = Client(self.scheduler, timeout=10, set_as_default=False)
                except (OSError, ValueError) as error:
                    raise InputError(
                        f"no Dask scheduler answers at {self.scheduler}: {error}"
                    ) from None
            else:
                # Dask sets the workers' variables, and its own, in this process, and leaves them.
                stack.enter_context(environment_kept())
                # A worker is sent one job at a time, so a crash is blamed on that job alone.
                settings = {"worker-saturation": 1.0, "worker-ttl": None}
                stack.enter_context(
                    dask.config.set(
                        {f"distributed.scheduler.{key}": value for key, value in settings.items()}
                        | {"distributed.worker.profile.enabled": False}
                        | {"distributed.nanny.pre-spawn-environ": CHILD_ENVIRONMENT}
                    )
                )
                cluster = LocalCluster(
                    n_workers=min(self.jobs, n_jobs),
                    threads_per_worker=1,
                    host="127.0.0.1",
                    dashboard_address="127.0.0.1:0",
                    scheduler_kwargs={"dashboard": False},
                    memory_limit=None,
                    silence_logs=logging.CRITICAL,
                )
                client = Client(stack.enter_context(cluster), set_as_default=False)
            yield stack.enter_context(client)


def _title(todo: Sequence[Job]) -> str:
    names = [name for name in todo[0].keys if name != QUALITY]
    return f"Computing {listed(names, 3)}" if names else "Reading the recordings"


def default_jobs() -> int:
    """Processes for a cohort used from Python or a notebook: ``COMPENDIUM_JOBS``, or else one."""
    text = os.environ.get("COMPENDIUM_JOBS", "1")
    if not text.isdigit() or int(text) < 1:
        raise InputError(f"COMPENDIUM_JOBS={text!r}: give a whole number of at least 1")
    return int(text)


def _packed(names: set[str]) -> dict[str, bytes]:
    """The user's own among some measures and analyses. A worker cannot import a notebook."""
    packed = {}
    for name in names & own_definitions().keys():
        try:
            packed[name] = cloudpickle.dumps(own_definitions()[name])
        except Exception as error:  # pickling runs the code of whatever the function uses
            raise InputError(f"{name} cannot be sent to a worker ({error}): use jobs=1") from error
    return packed


def _work_if_alike(jobs: list[Job], code: str, own: dict[str, bytes]) -> list[Account]:
    if code != code_hash():
        raise InputError("a worker has another version of compendium: install the same everywhere")
    for name, packed in own.items():
        try:
            adopt([cloudpickle.loads(packed)])
        except (ImportError, AttributeError) as error:
            raise InputError(
                f"a worker cannot load {name} ({error}): install its module there, or use jobs=1"
            ) from error
    return work_together(jobs)
