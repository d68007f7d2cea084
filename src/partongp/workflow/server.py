"""The server that does the jobs of a local run. boot.py starts it, and is each job's client.

Importing the scientific stack takes longer than most jobs, and so does filling the caches of fonts
and priors. So the server imports once and forks workers, each of which does one job after another.
"""

import gc
import os
import resource
import socket
import sys
import warnings
from contextlib import suppress
from importlib import import_module
from multiprocessing.connection import Connection, Pipe, wait

from partongp.workflow import boot

# What the library imports only when it is needed.
_LATE = ("scipy.interpolate", "scipy.special", "scipy.linalg")
# What a run that builds everything will need, in the order in which its jobs do.
_AHEAD = ("partongp.workflow.step", *_LATE, "h5py", "pandas", "partongp.figures.canvas")
_LARGEST_WORKER_KB = 400_000  # one that has grown beyond this ends, and so returns its memory
_DIED = 1  # the exit status of a job whose worker was killed


class Server:
    """A worker is known by its end of a pipe, and ends when that is closed."""

    def __init__(self, listener: socket.socket) -> None:
        self._listener = listener
        self._idle: list[Connection] = []
        self._clients: dict[Connection, socket.socket] = {}
        self._outdated: set[Connection] = set()
        self._scripts: set[str] = set()

    def import_ahead(self) -> None:
        """Use the time until the first job."""
        with suppress(Exception):
            for name in _AHEAD:
                if not wait([self._listener, sys.stdin.fileno()], 0):
                    import_module(name)

    def serve(self) -> None:
        """Until the launcher closes our standard input. Jobs that have begun are finished."""
        launcher = sys.stdin.fileno()
        while launcher not in (
            ready := wait([launcher, self._listener, *self._idle, *self._clients])
        ):
            for worker in ready:
                if isinstance(worker, Connection):
                    self._hear_from(worker)
            if self._listener in ready:
                self._begin_job()
            # Collecting the workers that have ended makes their time and memory count as the run's.
            with suppress(ChildProcessError):
                while os.waitpid(-1, os.WNOHANG)[0]:
                    pass
        for worker in [*self._idle, *self._clients]:
            worker.close()
        with suppress(ChildProcessError):
            while os.wait():
                pass

    def _begin_job(self) -> None:
        client = self._listener.accept()[0]
        with client.makefile("rb") as stream:
            words = os.fsdecode(stream.read()).split("\0")
        if len(words) < 2:  # it was stopped before it could ask
            client.close()
            return
        # What cannot be imported fails again in the job, where it is logged.
        with suppress(Exception):
            self._import_for(boot.script_of(words))
        worker = self._idle.pop() if self._idle else self._fork(client)
        self._clients[worker] = client
        with suppress(OSError):  # that it has died is heard next
            worker.send(words)

    def _hear_from(self, worker: Connection) -> None:
        """Pass the exit status of its job on."""
        try:
            status, goes_on = worker.recv()
        except (EOFError, OSError):
            status, goes_on = _DIED, False
        if worker in self._idle:
            self._idle.remove(worker)
        else:
            with self._clients.pop(worker) as client, suppress(OSError):
                client.sendall(bytes([status]))
        if goes_on and worker not in self._outdated:
            self._idle.append(worker)
        else:
            worker.close()

    def _import_for(self, script: str) -> None:
        """Workers that lack a library are replaced, since a fork is quicker than an import."""
        if script in self._scripts:
            return
        self._scripts.add(script)
        before = set(sys.modules)
        _load_libraries_of(script)
        if any(not name.startswith("partongp") for name in sys.modules.keys() - before):
            self._outdated.update(self._clients)
            while self._idle:
                self._idle.pop().close()

    def _fork(self, client: socket.socket) -> Connection:
        ours, theirs = Pipe()
        gc.freeze()  # or the worker's first collection would copy all of the server's pages
        if os.fork() == 0:
            try:
                for inherited in (ours, client, self._listener):
                    inherited.close()
                for worker, other_client in self._clients.items():
                    worker.close()
                    other_client.close()
                _do_jobs(theirs)
            finally:
                os._exit(0)
        theirs.close()
        return ours


def _do_jobs(server: Connection) -> None:
    """A job that fails is a worker's last, so that no later one meets what it left half done."""
    goes_on = True
    while goes_on:
        words = server.recv()
        with warnings.catch_warnings():  # Python would show a warning in the first log alone
            status = boot.work(words)
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
        goes_on = status == 0 and peak < _LARGEST_WORKER_KB
        server.send((status, goes_on))
        gc.collect()


def _load_libraries_of(script: str) -> None:
    """Do what every job of a script would do alike."""
    main = boot.load(script, "imports")["main"]
    sys.modules["partongp.workflow.step"].warm_up(script, main)
    for name in _LATE:
        import_module(name)
    if "partongp.figures.canvas" in sys.modules:
        sys.modules["partongp.figures.canvas"].warm_up()
