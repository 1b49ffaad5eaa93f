"""Runs on a Dask cluster, whose workers need not share the user's files."""

from __future__ import annotations

import io
import itertools
import logging
import shutil
import socket
import tempfile
import zipfile
from collections.abc import Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from distributed import Client, KilledWorker, WorkerPlugin, as_completed, get_worker

from cav_core.errors import InputError
from cav_core.textfile import quote
from cav_tools.experiments.running.crew import Crew, DismissedError
from cav_tools.experiments.running.identity import code_version, digest
from cav_tools.experiments.running.job import Job, Outcome, failure, with_files

_log = logging.getLogger("cav")
_CONNECT_TIMEOUT = 10  # s
_LEAST_QUEUED = 256
_RETRIES = 3


class _Bench(WorkerPlugin):
    """The input files and the processes of one study, on every worker, also one that joins late."""

    def __init__(self, files: dict[str, bytes]) -> None:
        self._files = files

    def setup(self, worker: Any) -> None:
        self.crew = Crew()
        self.home = Path(tempfile.mkdtemp(prefix="cav-", dir=worker.local_directory)).absolute()
        for name, content in self._files.items():
            (self.home / name).parent.mkdir(parents=True, exist_ok=True)
            (self.home / name).write_bytes(content)

    def teardown(self, worker: Any) -> None:
        self.crew.close()
        shutil.rmtree(self.home, ignore_errors=True)


def _run_there(job: Job, bench_name: str, version: str) -> tuple[Outcome, bytes]:
    """The outcome, and the run's folder as a zip archive if it has one."""
    worker = get_worker()
    if code_version() != version:
        raise InputError(
            f"--cluster: the worker {worker.address} has cav {code_version()}, and this machine "
            f"{version}; install the same code on both, and restart the worker"
        )
    bench: Any = worker.plugins[bench_name]
    job = replace(job, scenario=with_files(job.scenario, lambda name: str(bench.home / name)))
    if job.folder is None:
        return bench.crew.run(job), b""
    with tempfile.TemporaryDirectory(dir=bench.home) as scratch:
        folder, packed = Path(scratch), io.BytesIO()
        outcome = bench.crew.run(replace(job, folder=folder))
        with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            for file in folder.rglob("*"):
                archive.write(file, file.relative_to(folder))
        return outcome, packed.getvalue()


class ClusterPool:
    def __init__(self, address: str) -> None:
        self._origin = f"--cluster {quote(address)}"
        # A lost scheduler gets one message from us, and not Dask's tracebacks as well.
        logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
        try:
            self._client = Client(address, timeout=_CONNECT_TIMEOUT, set_as_default=False)
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            raise InputError(
                f"{self._origin}: no Dask scheduler answers there ({error}); "
                "accepted: the address that `dask scheduler` prints, as in tcp://HOST:8786"
            ) from error
        self._bench: str | None = None

    def run(self, jobs: Sequence[Job], home: Path) -> Iterator[tuple[Job, Outcome]]:
        try:
            yield from self._run(jobs, home)
        except (CancelledError, DismissedError, OSError) as error:
            cause = getattr(error, "reason", None) or str(error) or "a worker closed"
            raise InputError(
                f"{self._origin}: the runs were cut off ({cause}); repeat the command to resume"
            ) from error
        except ImportError as error:
            raise InputError(
                f"{self._origin}: {error}; install cav on the scheduler and every worker"
            ) from error

    def _run(self, jobs: Sequence[Job], home: Path) -> Iterator[tuple[Job, Outcome]]:
        self._dismiss()
        inputs = (file for file in home.glob("inputs/*/*") if file.is_file())
        files = {file.relative_to(home).as_posix(): file.read_bytes() for file in inputs}
        # Named for the folder, so that resuming replaces what a killed sweep left on the workers.
        self._bench = f"cav-{digest([socket.gethostname(), str(home)])}"
        self._client.register_plugin(_Bench(files), name=self._bench)
        threads = sum(self._client.nthreads().values())
        if not threads:
            _log.warning("The cluster has no workers yet; waiting for some.")
        waiting, sent = iter(jobs), {}
        finished = as_completed(loop=self._client.loop)

        def send(count: int) -> None:
            for job in itertools.islice(waiting, count):
                scenario = with_files(job.scenario, lambda n: Path(n).relative_to(home).as_posix())
                arguments = replace(job, scenario=scenario), self._bench, code_version()
                # A worker that shuts down dismisses its runs, which are then tried elsewhere.
                future = self._client.submit(_run_there, *arguments, pure=False, retries=_RETRIES)
                sent[future] = job
                finished.add(future)

        send(max(4 * threads, _LEAST_QUEUED))
        for future in finished:
            job = sent.pop(future)
            try:
                outcome, archive = future.result()
            except KilledWorker:
                outcome, archive = failure("every Dask worker that tried this run died"), b""
            future.release()
            if archive:
                zipfile.ZipFile(io.BytesIO(archive)).extractall(job.folder)
            yield job, outcome
            send(1)

    def _dismiss(self) -> None:
        if self._bench is not None and self._client.status == "running":
            with suppress(OSError, ValueError):
                self._client.unregister_worker_plugin(self._bench)
        self._bench = None

    def close(self) -> None:
        self._dismiss()
        self._client.close()
