"""`python -m partongp`, and the `partongp` command."""

import atexit
import errno
import gc
import sys

from partongp.errors import InputError
from partongp.workflow.boot import RARE_COLLECTIONS


def main() -> None:
    """Run the command line. Bad input prints one message and exits with 2."""
    # Collecting the objects of the libraries, as they load and at the exit, takes half a second.
    gc.set_threshold(RARE_COLLECTIONS)
    atexit.register(gc.freeze)
    try:
        if sys.argv[1:2] == ["run"]:
            # Snakemake's arguments pass untouched, and nothing else needs to be imported.
            from partongp.workflow.launch import launch

            sys.exit(launch(sys.argv[2:]))
        from partongp.cli.commands import app

        app(prog_name="partongp")
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)
    except OSError as error:
        if error.errno not in (errno.EACCES, errno.EPERM, errno.EROFS):
            raise
        print(f"error: {error.filename}: {error.strerror}. Check its permissions.", file=sys.stderr)
        sys.exit(2)


if __name__ == "__main__":
    main()
