"""Make .venv hold requirements/GROUP.txt and this checkout. Uses only the standard library.

A record is written after each install has finished. If it is missing, or if what it lists is gone
or was made for another folder or other versions, the environment is built anew.
"""

import fcntl
import hashlib
import json
import os
import shutil
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
VENV = ROOT / ".venv"
PYTHON = VENV / "bin" / "python"
RECORD = VENV / "partongp-install.json"


def wanted() -> str:
    """Changes when the checkout moves or its requirements change."""
    files = [ROOT / "pyproject.toml", *sorted(ROOT.glob("requirements/*.txt"))]
    return hashlib.sha256(b"".join([bytes(ROOT), *map(Path.read_bytes, files)])).hexdigest()


def contents() -> list[str]:
    """The packages in the environment."""
    return sorted(path.name for path in VENV.glob("lib/python*/site-packages/[!_]*"))


def installed_groups() -> list[str]:
    """The groups that are whole; none if the environment cannot be trusted."""
    try:
        record = json.loads(RECORD.read_bytes())
        sound = record["wanted"] == wanted() and set(record["contents"]) <= set(contents())
        return list(record["groups"]) if sound and PYTHON.exists() else []
    except (OSError, ValueError, KeyError):
        return []


def install(group: str) -> None:
    """Install `group` unless it is there."""
    groups = installed_groups()
    if group in groups:
        return
    print(f"Installing requirements/{group}.txt into .venv; this is done once.", file=sys.stderr)
    RECORD.unlink(missing_ok=True)
    if not groups:
        shutil.rmtree(VENV, ignore_errors=True)
        # In this process, since our own Python may be the one that was just removed.
        venv.create(VENV, symlinks=True, with_pip=True)
    pip: list[str | Path] = [PYTHON, "-m", "pip", "install", "--no-deps", "--quiet"]
    pip += ["--disable-pip-version-check"]
    subprocess.run([*pip, "-r", ROOT / "requirements" / f"{group}.txt"], check=True)
    if not groups:
        subprocess.run([*pip, "--no-build-isolation", "--editable", ROOT], check=True)
    record = {"wanted": wanted(), "groups": sorted({*groups, "run", group}), "contents": contents()}
    RECORD.write_text(json.dumps(record))


if __name__ == "__main__":
    if not os.access(ROOT, os.W_OK):
        print(f"error: {ROOT}: cannot be written. Copy it to a place of your own.", file=sys.stderr)
        sys.exit(2)
    with (ROOT / ".venv.lock").open("w") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX)
        except OSError:
            print("This file system has no locks; start one ./run at a time.", file=sys.stderr)
        try:
            install(sys.argv[1])
        except subprocess.CalledProcessError:
            sys.exit("error: the install failed; see above. Mend that and run again.")
