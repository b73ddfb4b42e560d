"""The process that loads what jobs share, and forks for each of them. See launcher.py.

The config's `fork_jobs: false` turns it off. Each job then starts a Python of its own.
"""

import gc
import json
import os
import runpy
import select
import signal
import socket
import subprocess
import sys
import tempfile
import threading
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import NamedTuple, NoReturn

from tugcore import sources
from tugcore.pipeline.launcher import ADDRESS, STREAMS

_WAITING_CLIENTS = 128
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
# Or glibc hands large arrays back at once, and each new one costs its page faults again.
_KEEP_MEMORY = {"MALLOC_MMAP_THRESHOLD_": str(2**25), "MALLOC_TRIM_THRESHOLD_": str(2**26)}


class _Request(NamedTuple):
    command: list[str]  # a script and its arguments
    folder: str
    environment: dict[str, str]


@contextmanager
def serving(compiled: list[str]) -> Iterator[None]:
    """`compiled` has a file for each set of numba's kernels, which exists once that is on disk."""
    with tempfile.TemporaryDirectory() as folder, socket.socket(socket.AF_UNIX) as listener:
        address = f"{folder}/socket"
        try:
            listener.bind(address)
        except OSError:
            yield  # jobs then start on their own
            return
        listener.listen(_WAITING_CLIENTS)
        # The server ends when its input closes, so it cannot outlive the run.
        with subprocess.Popen(
            [sys.executable, "-P", "-m", __name__, str(listener.fileno()), *compiled],
            stdin=subprocess.PIPE,
            pass_fds=[listener.fileno()],
            env=_KEEP_MEMORY | os.environ | _ONE_THREAD,
        ):
            listener.close()
            os.environ[ADDRESS] = address
            try:
                yield
            finally:
                del os.environ[ADDRESS]


class _Server:
    def __init__(self, listener: socket.socket, compiled: list[str]) -> None:
        self._listener = listener
        self._compiled = [Path(path) for path in compiled]
        # The first task that uses numba leaves this file. Other runs never load it here.
        self._computing = Path(listener.getsockname()).with_name("computing")

    def serve(self) -> None:
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        while self._wait_for_client():
            client, _ = self._listener.accept()
            with client:
                self._start_job(client)
            _reap_children(os.WNOHANG)
        _reap_children(0)

    def _wait_for_client(self) -> bool:
        """False once the run has ended."""
        ready, _, _ = select.select([self._listener, sys.stdin], [], [])
        return sys.stdin not in ready

    def _start_job(self, client: socket.socket) -> None:
        _, streams, _, _ = socket.recv_fds(client, bufsize=1, maxfds=len(STREAMS))
        # A client that was killed meanwhile leaves half a request.
        with client.makefile("rb") as lines, suppress(ValueError):
            request = _Request(*json.loads(lines.readline()))
            self._preload(Path(request.command[0]))
            gc.freeze()  # or a job's collections would copy the pages that it shares
            if os.fork() == 0:
                self._become_job(request, streams, client)
        for stream in streams:
            os.close(stream)

    def _preload(self, script: Path) -> None:
        with suppress(Exception):  # the job meets the same error, and reports it
            _load_script(script)
            for marker in self._compiled:
                if self._computing.exists() and marker.exists():
                    _load_tasks()
                    _load_kernels(marker.stem)

    def _become_job(self, request: _Request, streams: list[int], client: socket.socket) -> NoReturn:
        self._listener.close()
        for stream, number in zip(streams, STREAMS, strict=True):
            os.dup2(stream, number)
        os.chdir(request.folder)
        os.environ.update(request.environment)
        threading.Thread(target=_end_with, args=[client], daemon=True).start()
        sources.forget()  # so that the job notices an edit since the server read the source

        status = _run_script(request.command)
        with suppress(OSError):
            if _has_computed_a_task():
                self._computing.touch()
            sys.stdout.flush()
            sys.stderr.flush()
            client.send(bytes([status]))
        os._exit(status)


def _has_computed_a_task() -> bool:
    is_task = (".tasks." in name and not name.endswith(".common") for name in list(sys.modules))
    return "numba" in sys.modules and any(is_task)


@cache
def _load_script(script: Path) -> None:
    for name in sources.imported_by(script):
        module = import_module(name)
        if hasattr(module, "warm_up"):
            module.warm_up()
    sources.source_hash(script)


@cache
def _load_kernels(name: str) -> None:
    from tugcore.pipeline.tasks import kernels

    kernels.USES[name]()


@cache
def _load_tasks() -> None:
    """Every task's module, with the hash of its source."""
    for path in sources.PACKAGE.glob("**/tasks/*.py"):
        sources.source_hash(path)
        import_module(sources.module_name(path))


def _run_script(command: list[str]) -> int:
    """As Python would, and return its exit status."""
    sys.argv = command
    try:
        runpy.run_path(command[0], run_name="__main__")
    except SystemExit as ended:
        if isinstance(ended.code, str):
            print(ended.code, file=sys.stderr)
        return 1 if ended.code else 0
    except BaseException:
        traceback.print_exc()
        return 1
    return 0


def _end_with(client: socket.socket) -> None:
    """Snakemake stops a job by killing its client."""
    with suppress(OSError):
        client.recv(1)
    os._exit(1)


def _reap_children(options: int) -> None:
    with suppress(ChildProcessError):
        while os.waitpid(-1, options)[0]:
            pass


if __name__ == "__main__":
    _Server(socket.socket(fileno=int(sys.argv[1])), compiled=sys.argv[2:]).serve()
