"""`./run benchmarks [names]` prints Markdown tables, and exits with 1 if a target is missed."""

import os
import sys
from importlib import import_module
from itertools import groupby

NAMES = (
    "reconstruction",
    "ansatz",
    "accuracy",
    "reading",
    "workflow",
    "ensembles",
    "calibration",
    "shrinkage",
    "two_loops",
    "combining",
    "few_samples",
    "moments",
    "structure",
    "lamet",
    "gpd",
    "amplitude",
    "sea",
)
ON_REQUEST = ("tuning", "figure")


def main(names: list[str]) -> int:
    if unknown := set(names) - {*NAMES, *ON_REQUEST}:
        print(
            f"error: no benchmark {min(unknown)!r}. Choose from {NAMES + ON_REQUEST}.",
            file=sys.stderr,
        )
        return 2
    # One thread for both sides of each ratio, as in a workflow job. NumPy must not be loaded yet.
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    from partongp.publish.markdown import markdown_table

    missed = False
    for name in names or NAMES:
        rows = list(import_module(f"benchmarks.{name}").rows())
        print(f"## {name}\n")
        for columns, alike in groupby(rows, tuple):
            print(markdown_table(list(alike), columns), flush=True)
        missed |= any(row.get("met") == "no" for row in rows)
    return int(missed)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
