"""`partongp init` and `partongp run`."""

import json
import os
import sys
from pathlib import Path

from partongp.config import read_config
from partongp.errors import InputError
from partongp.storage.atomic import remove, whole
from partongp.workflow.home import HOME
from partongp.workflow.locks import BAD_INPUT, take_over

_LOOK_ONLY = {"-n", "--dry-run", "--dryrun", "-h", "--help", "--version", "--lint", "--dag"}
_OWN_CORES = ("-c", "--cores", "--profile", "--workflow-profile")


def init(folder: Path) -> list[Path]:
    """Give `folder` a config.yaml and the paper's ensemble; return what was not there before."""
    wanted = [HOME / "config.yaml", *sorted((HOME / "data" / "a094m358").iterdir())]
    written = []
    for source in wanted:
        target = folder / source.relative_to(HOME)
        if not os.path.lexists(target):
            with whole(target) as draft:
                draft.write_bytes(source.read_bytes())
            written.append(target)
    return written


def launch(arguments: list[str]) -> int:
    """Run Snakemake here with these arguments. The exit status is 2 for bad input."""
    from snakemake.cli import main  # only here, since the import is slow

    if any(word in ("-d", "--directory") or word.startswith("--directory=") for word in arguments):
        raise InputError("--directory is not supported. Run this in the working folder instead.")
    working = not _LOOK_ONLY.intersection(arguments)
    if working:
        if not Path("config.yaml").exists():
            read_config(Path("config.yaml"))
        take_over()
        remove(BAD_INPUT)
        _discard_damaged()
    defaults = ["--snakefile", str(HOME / "Snakefile"), "--scheduler", "greedy"]
    if not any(word.startswith(_OWN_CORES) for word in arguments):
        defaults += ["--cores", "all"]
    # A profile that ships with the workflow can be named without its path.
    for at, word in enumerate(arguments[1:], 1):
        shipped = HOME / "workflow" / "profiles" / word
        if arguments[at - 1] == "--profile" and not Path(word).exists() and shipped.is_dir():
            arguments[at] = str(shipped)
    # Snakemake runs in this process, so that a signal to the launcher reaches all of the run.
    try:
        main([*defaults, "--rerun-incomplete", "--keep-going", *arguments])
    except SystemExit as stop:
        if stop.code and working and BAD_INPUT.is_file():
            messages = dict.fromkeys(BAD_INPUT.read_text(encoding="utf-8").splitlines())
            print("", *messages, sep="\n", file=sys.stderr)
            return 2
        return stop.code if isinstance(stop.code, int) else 1
    return 0


def _discard_damaged() -> None:
    """Discard a step's folder that has lost a file, since Snakemake sees only the folder."""
    manifest = Path("results/manifest.json")
    try:
        listed = json.loads(manifest.read_bytes())["files"]
    except (OSError, ValueError, KeyError):
        return
    for name in listed:
        if not os.path.lexists(f"results/{name}") and ".." not in name.split("/"):
            for folder in Path(name.lstrip("/")).parents[:-1]:
                stamp = Path("results", folder, ".snakemake_timestamp")
                # A folder made since the manifest may rightly have other files.
                if stamp.is_file() and stamp.stat().st_mtime <= manifest.stat().st_mtime:
                    remove(stamp.parent)
