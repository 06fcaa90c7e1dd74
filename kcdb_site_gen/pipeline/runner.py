"""Running a build's tasks: from the cache where possible, and the rest here or in worker processes."""

import atexit
import gc
import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import AbstractContextManager
from functools import cache, partial
from multiprocessing.connection import wait
from pathlib import Path

from kcdb_site_gen.model.hashes import file_digest
from kcdb_site_gen.model.problems import ContentError, Log, listing
from kcdb_site_gen.pipeline.project import Project
from kcdb_site_gen.pipeline.tasks import Task
from kcdb_site_gen.publish.cache import Record
from kcdb_site_gen.publish.output import Output
from kcdb_site_gen.reading.files import fingerprint
from kcdb_site_gen.render.charts import side_process
from kcdb_site_gen.render.charts.engine import require_address_space

Progress = Callable[[str, int], AbstractContextManager[Callable[[], None]]]
"""Given a title and a number of steps, this gives a function to call after each step."""

_TASKS_A_WORKER = 15  # fewer do not repay its start
_MOST_WORKERS = 8


def _start_worker(*thresholds: int) -> None:
    """Set a worker up to leave Ctrl+C to its parent, and to end if that is killed."""

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            wait([parent.sentinel])
            os._exit(1)

    gc.set_threshold(*thresholds)
    gc.freeze()  # what has been imported stays
    atexit.register(gc.freeze)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


@cache
def _project(root: Path, drafts: bool) -> Project:
    return Project.whole(root, Log(), drafts)  # the parent has reported its problems


def _work(root: Path, drafts: bool, stage: Path | None, task: Task) -> Record:
    return task.run(_project(root, drafts), stage)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Runner:
    """Runs the tasks of one build. Without a site it writes nothing, and takes nothing from the cache."""

    def __init__(
        self, project: Project, site: Output | None, cached: Mapping[str, Record], jobs: int | None, progress: Progress
    ) -> None:
        self._project, self._site, self._jobs, self._progress = project, site, jobs, progress
        self._pool: ProcessPoolExecutor | None = None
        unchanged = all(self._unchanged(record.strays) for record in cached.values())
        self._cached = cached if unchanged else {}
        self.records: dict[str, Record] = {}

    def to_cache(self) -> dict[str, Record]:
        """The records to keep, once the new files are in place."""
        for record in self.records.values():
            if self._site and record.staged:
                record.stamps = {name: self._site.stamp(name) for name in record.files}
        # A file that a plugin opened stays watched even if the task that opened it is gone.
        strays = {name: sha for record in self._cached.values() for name, sha in record.strays.items()}
        return self.records | {"strays": Record(key="", strays=strays)}

    def __enter__(self) -> "Runner":
        return self

    def __exit__(self, failure: object, *_: object) -> None:
        """After a failure, workers may still be writing into the stage. Otherwise they end by themselves."""
        if self._pool:
            self._pool.shutdown(wait=failure is not None, cancel_futures=True)

    def _unchanged(self, files: Mapping[str, str]) -> bool:
        return all(fingerprint(self._project.root / name) == known for name, known in files.items())

    def _is_up_to_date(self, name: str, task: Task) -> bool:
        """Whether the cache has this task's record, and neither its inputs nor its files have changed since."""
        record = self._cached.get(name)
        if not (record and self._site and record.key == task.key and self._unchanged(record.inputs | record.probes)):
            return False
        # To hash the whole site would take much of a rebuild's time, so only a file with another stamp is read.
        for file, known in record.files.items():
            stamp = self._site.stamp(file)
            if not stamp or (stamp != record.stamps.get(file) and file_digest(self._site.folder / file) != known):
                return False
            record.stamps[file] = stamp
        return True

    def _results(self, tasks: list[Task]) -> Iterator[Record]:
        stage = self._site.stage if self._site else None
        if stage and tasks:
            require_address_space()
        costly = sum(task.costly for task in tasks)
        workers = self._jobs or min(_cores(), _MOST_WORKERS, costly // _TASKS_A_WORKER)
        if not self._pool and workers > 1 and costly:
            # Spawned, because a fork hangs once vl-convert has run, and Windows has none.
            context = multiprocessing.get_context("spawn")
            self._pool = ProcessPoolExecutor(min(workers, 60), context, _start_worker, gc.get_threshold())
        if not self._pool:
            if stage and costly and self._jobs != 1 and _cores() > 1:
                side_process.start()  # Vega starts there while this process evaluates
            return (task.run(self._project, stage) for task in tasks)
        work = partial(_work, self._project.root, self._project.drafts, stage)
        futures = [self._pool.submit(work, task) for task in tasks]
        return (future.result() for future in futures)

    def run(self, title: str, tasks: Mapping[str, Task]) -> dict[str, Record]:
        """The record of each task, in the order of the tasks. A task that this build has run is not run again."""
        made = dict(self.records)
        due = {name: task for name, task in tasks.items() if name not in made and not self._is_up_to_date(name, task)}
        try:
            with self._progress(title, len(due)) as advance:
                for name, record in zip(due, self._results(list(due.values())), strict=True):
                    made[name] = record
                    advance()
        except BrokenProcessPool:
            begun = [name for name in due if name not in made][: 2 * _MOST_WORKERS]
            cause = "a worker process died, perhaps in a plugin or for lack of memory"
            raise ContentError(f"{cause}, on one of {listing(begun, len(begun))}") from None
        records = {name: made.get(name) or self._cached[name] for name in tasks}
        self.records |= records
        return records
