"""Starts a job. It is run by its path, so that any Python with the dependencies will do.

Under `partongp run` it hands the job to the server of server.py; anywhere else it does the job.
"""

# A client imports nothing slow: `socket` and `json` would double the time in which it starts.
import _socket
import os
import sys

SERVER = "PARTONGP_SERVER"
RARE_COLLECTIONS = 200_000  # imports and figures make many objects, and little garbage
_THREADS = ("OMP_NUM", "OPENBLAS_NUM", "MKL_NUM", "VECLIB_MAXIMUM")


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


def script_of(words: list[str]) -> str:
    """The script that a job's order names."""
    import json
    from pathlib import Path

    return str(json.loads(Path(words[0]).read_bytes())["script"])


def work(words: list[str]) -> int:
    """Do the job, with all output in its log."""
    import traceback

    log = os.open(words[1], os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o666)
    os.dup2(log, 1)
    os.dup2(log, 2)
    try:
        sys.argv[1:] = words
        load(script_of(words), "__main__")
    except SystemExit as stop:
        return int(stop.code or 0)
    except BaseException:
        traceback.print_exc()
        return 1
    finally:
        sys.stdout.flush()
    return 0


def serve(listener: int, *, ahead: bool) -> None:
    """On the socket with this descriptor. With `ahead`, it imports until the first job comes."""
    import socket

    prepare()
    from partongp.workflow.server import Server

    server = Server(socket.socket(fileno=listener))
    if ahead:
        server.import_ahead()
    server.serve()


def main(words: list[str]) -> int:
    """A job's exit status."""
    if words[0] == "--serve":
        serve(int(words[1]), ahead="--ahead" in words)
        os._exit(0)  # the launcher waits, and nothing here needs tidying
    if address := os.environ.get(SERVER):
        server = _socket.socket(_socket.AF_UNIX)
        if server.connect_ex(address) == 0:
            server.sendall(os.fsencode("\0".join(words)))
            server.shutdown(_socket.SHUT_WR)
            return (server.recv(1) or b"\x01")[0]
    prepare()
    return work(words)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
