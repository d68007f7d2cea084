"""Starts a job. It is run by its path, so that any Python with the dependencies will do.

Importing the scientific stack takes longer than most jobs. So under `partongp run` one server
imports it once and forks for each job; anywhere else a job imports for itself.
"""

import json
import os
import socket
import sys

SERVER = "PARTONGP_SERVER"
RARE_COLLECTIONS = 200_000  # imports and figures make many objects, and little garbage
_THREADS = ("OMP_NUM", "OPENBLAS_NUM", "MKL_NUM", "VECLIB_MAXIMUM")
# What the library imports only when it is needed.
_LATE = ("scipy.interpolate", "scipy.special", "scipy.linalg")
# What a run that builds everything will need, in the order in which its jobs do.
_AHEAD = ("partongp.workflow.step", *_LATE, "h5py", "pandas", "partongp.figures.canvas")
_LATE_BY_CAUSE = {
    "partongp.ansatz.shape": ("scipy.stats",),
}


def prepare() -> None:
    """Make this copy of the package importable, and nothing else that lies beside it."""
    import gc
    from importlib import util
    from pathlib import Path

    gc.set_threshold(RARE_COLLECTIONS)
    # One BLAS thread keeps jobs apart, and the bits reproducible.
    os.environ.update({f"{name}_THREADS": "1" for name in _THREADS})
    spec = util.spec_from_file_location("partongp", Path(__file__).parents[1] / "__init__.py")
    assert spec is not None and spec.loader is not None
    sys.modules["partongp"] = util.module_from_spec(spec)
    spec.loader.exec_module(sys.modules["partongp"])


def load(script: str, name: str) -> dict[str, object]:
    """Run a script as the module `name`, and return what it defines."""
    import runpy

    from partongp.workflow.home import HOME

    return runpy.run_path(str(HOME / "scripts" / f"{script}.py"), run_name=name)


def _script_of(words: list[str]) -> str:
    with open(words[0], "rb") as order:  # noqa: PTH123, since pathlib is slow to import
        return str(json.load(order)["script"])


def work(words: list[str]) -> int:
    """Do the job, with all output in its log."""
    import traceback

    log = os.open(words[1], os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o666)
    os.dup2(log, 1)
    os.dup2(log, 2)
    try:
        sys.argv[1:] = words
        load(_script_of(words), "__main__")
    except SystemExit as stop:
        return int(stop.code or 0)
    except BaseException:
        traceback.print_exc()
        return 1
    finally:
        sys.stdout.flush()
    return 0


def serve(listener: socket.socket, *, ahead: bool) -> None:
    """Fork for each connection, until the launcher closes our standard input.

    With `ahead`, the time until the first job goes into imports.
    """
    import contextlib
    import gc
    import select

    if ahead:
        _import_while_idle(listener)
    prepared = set()
    while sys.stdin not in select.select([listener, sys.stdin], [], [])[0]:
        with listener.accept()[0] as client, client.makefile("rb") as stream:
            words = json.loads(stream.readline())
            if "partongp" not in sys.modules:
                prepare()
            # What cannot be imported fails again in the job, where it is logged.
            with contextlib.suppress(Exception):
                if (script := _script_of(words)) not in prepared:
                    prepared.add(script)
                    _import_for_job(script)
            gc.freeze()  # or each job's first collection would copy all of the server's pages
            if os.fork() == 0:
                listener.close()

                try:
                    client.sendall(bytes([work(words)]))
                finally:
                    os._exit(0)
        # Collecting the jobs that have ended makes their time and memory count as the run's.
        with contextlib.suppress(ChildProcessError):
            while os.waitpid(-1, os.WNOHANG)[0]:
                pass
    with contextlib.suppress(ChildProcessError):
        while os.wait():
            pass


def _import_while_idle(listener: socket.socket) -> None:
    import contextlib
    import select
    from importlib import import_module

    prepare()
    with contextlib.suppress(Exception):
        for name in _AHEAD:
            if not select.select([listener, sys.stdin], [], [], 0)[0]:
                import_module(name)


def _import_for_job(script: str) -> None:
    from importlib import import_module

    main = load(script, "imports")["main"]
    sys.modules["partongp.workflow.step"].warm_up(script, main)
    needed = list(_LATE)
    for cause in _LATE_BY_CAUSE.keys() & sys.modules.keys():
        needed += _LATE_BY_CAUSE[cause]
    for name in needed:
        import_module(name)
    if "partongp.figures.canvas" in sys.modules:
        sys.modules["partongp.figures.canvas"].warm_up()


def main(words: list[str]) -> int:
    """A job's exit status."""
    if words[0] == "--serve":
        serve(socket.socket(fileno=int(words[1])), ahead="--ahead" in words)
        return 0
    if address := os.environ.get(SERVER):
        with socket.socket(socket.AF_UNIX) as server:
            if server.connect_ex(address) == 0:
                server.sendall(json.dumps(words).encode() + b"\n")
                return (server.recv(1) or b"\x01")[0]
    prepare()
    return work(words)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
