"""Worker processes that are reused, and replaced when they crash.

A run never shares its process: libsumo allows one simulation in each, and a crash in a solver
must cost one run. multiprocessing's pools cannot tell which job killed a worker, and cannot be
started inside a Dask worker.
"""

from __future__ import annotations

import os
import pickle
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import suppress
from pathlib import Path

from cav_tools.experiments.running.job import Job, Outcome, failure

_THREADS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
_LAST_WORDS = 300  # bytes


class DismissedError(Exception):
    """The crew was closed before the run ended, which says nothing about the run."""


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class _Worker:
    def __init__(self) -> None:
        self._scratch = Path(tempfile.mkdtemp(prefix="cav-worker-"))
        # The parent's modules, and none that lie in the user's current folder.
        modules = os.pathsep.join(os.path.abspath(entry) for entry in sys.path if entry)
        own = {"PYTHONPATH": modules, "TMPDIR": str(self._scratch)}
        with (self._scratch / "log").open("wb") as log:
            self._process = subprocess.Popen(
                [sys.executable, "-m", "cav_tools.experiments.running.worker", self._scratch],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=log,
                cwd=self._scratch,
                env=os.environ | dict.fromkeys(_THREADS, "1") | own,
                start_new_session=True,  # Ctrl-C is for the parent to handle
            )

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def run(self, job: Job) -> Outcome:
        requests, answers = self._process.stdin, self._process.stdout
        assert requests is not None
        assert answers is not None
        try:
            pickle.dump(job, requests)
            requests.flush()
            return pickle.load(answers)
        except (OSError, EOFError, ValueError, pickle.UnpicklingError):
            return failure(self._cause_of_death())

    def _cause_of_death(self) -> str:
        status = self._process.wait()
        how = signal.strsignal(-status) if status < 0 else f"exit status {status}"
        words = b""
        with suppress(OSError):
            words = (self._scratch / "log").read_bytes()[-_LAST_WORDS:]
        return f"the worker process died ({how}) {words.decode(errors='replace')}"

    def close(self) -> None:
        if self.alive:
            with suppress(ProcessLookupError):
                os.killpg(self._process.pid, signal.SIGKILL)
        self._process.wait()
        for pipe in (self._process.stdin, self._process.stdout):
            with suppress(OSError):
                if pipe is not None:
                    pipe.close()
        shutil.rmtree(self._scratch, ignore_errors=True)


class Crew:
    """As many processes as there are threads that call `run` at once."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._idle: list[_Worker] = []
        self._all: list[_Worker] = []
        self._closed = False

    def run(self, job: Job) -> Outcome:
        with self._lock:
            if self._closed:
                raise DismissedError
            for dead in [worker for worker in self._idle if not worker.alive]:
                self._idle.remove(dead)
                self._all.remove(dead)
                dead.close()
            if not self._idle:
                self._idle.append(_Worker())
                self._all.append(self._idle[0])
            worker = self._idle.pop()
        outcome = worker.run(job)
        with self._lock:
            if self._closed:
                raise DismissedError
            self._idle.append(worker)
        return outcome

    def close(self) -> None:
        with self._lock:
            self._closed = True
            while self._all:
                self._all.pop().close()


class LocalPool:
    def __init__(self, workers: int) -> None:
        self._crew, self._threads = Crew(), ThreadPoolExecutor(workers)

    def run(self, jobs: Sequence[Job], home: Path) -> Iterator[tuple[Job, Outcome]]:
        futures = {self._threads.submit(self._crew.run, job): job for job in jobs}
        for future in as_completed(futures):
            yield futures.pop(future), future.result()

    def close(self) -> None:
        self._threads.shutdown(wait=False, cancel_futures=True)
        self._crew.close()
        self._threads.shutdown()
