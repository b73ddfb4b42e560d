"""The process that loads what jobs share, and forks for each of them. See launcher.py."""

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
from typing import NoReturn

from tugcore import sources
from tugcore.pipeline.launcher import ADDRESS

_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
# Or glibc hands large arrays back at once, and each new one costs its page faults again.
_KEEP_MEMORY = {"MALLOC_MMAP_THRESHOLD_": str(2**25), "MALLOC_TRIM_THRESHOLD_": str(2**26)}


@contextmanager
def serving(compiled: list[str]) -> Iterator[None]:
    """`compiled` lists the files that exist once numba's kernels are on disk."""
    with tempfile.TemporaryDirectory() as folder, socket.socket(socket.AF_UNIX) as listener:
        try:
            listener.bind(address := f"{folder}/socket")
        except OSError:
            yield  # jobs then start on their own
            return
        listener.listen(128)
        command = [sys.executable, "-P", "-m", __name__, str(listener.fileno()), *compiled]
        environment, shared = _KEEP_MEMORY | os.environ | _ONE_THREAD, [listener.fileno()]
        # The server ends when its input closes, so it cannot outlive the run.
        with subprocess.Popen(command, stdin=subprocess.PIPE, pass_fds=shared, env=environment):
            listener.close()
            os.environ[ADDRESS] = address
            try:
                yield
            finally:
                del os.environ[ADDRESS]


def _serve(listener: socket.socket, compiled: list[str]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    computing = Path(listener.getsockname()).with_name("computing")
    while sys.stdin not in select.select([listener, sys.stdin], [], [])[0]:
        with listener.accept()[0] as client, client.makefile("rb") as request:
            streams = socket.recv_fds(client, 1, 2)[1]
            with suppress(ValueError):  # a client that was killed meanwhile
                command, folder, environment = json.loads(request.readline())
                with suppress(Exception):  # the job meets the same error, and reports it
                    _load(Path(command[0]))
                    if computing.exists() and all(Path(path).exists() for path in compiled):
                        _load_kernels()
                gc.freeze()
                if os.fork() == 0:
                    listener.close()
                    for number, stream in enumerate(streams, 1):
                        os.dup2(stream, number)
                    os.chdir(folder)
                    os.environ.update(environment)
                    _run(command, client, computing)
            for stream in streams:
                os.close(stream)
        with suppress(ChildProcessError):
            while os.waitpid(-1, os.WNOHANG)[0]:
                pass
    with suppress(ChildProcessError):
        while os.wait():
            pass


@cache
def _load(script: Path) -> None:
    for module in sources.imported_by(script):
        if hasattr(loaded := import_module(module), "warm_up"):
            loaded.warm_up()
    sources.source_hash(script)


@cache
def _load_kernels() -> None:
    from tugcore.pipeline.tasks import kernels

    for use in kernels.USES.values():
        use()
    for path in sources.PACKAGE.glob("**/tasks/*.py"):
        sources.source_hash(path)


def _run(command: list[str], client: socket.socket, computing: Path) -> NoReturn:
    def end_with_the_client() -> None:
        with suppress(OSError):
            client.recv(1)
        os._exit(1)

    threading.Thread(target=end_with_the_client, daemon=True).start()
    sources.forget()  # so that the job notices an edit since the server read the source
    sys.argv, status = command, 1
    try:
        runpy.run_path(command[0], run_name="__main__")
        status = 0
    except SystemExit as ended:
        status = int(bool(ended.code))
        if isinstance(ended.code, str):
            print(ended.code, file=sys.stderr)
    except BaseException:
        traceback.print_exc()
    with suppress(OSError):
        if "numba" in sys.modules:
            computing.touch()
        sys.stdout.flush()
        sys.stderr.flush()
        client.send(bytes([status]))
    os._exit(status)


if __name__ == "__main__":
    _serve(socket.socket(fileno=int(sys.argv[1])), sys.argv[2:])
