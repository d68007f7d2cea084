"""Time and memory for ten times the samples in a file."""

import tempfile
import tracemalloc
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.timing import Row, at_most, side_by_side
from partongp.config import Synthetic
from partongp.ensembles.load import load_measurements
from partongp.paper.synthetic import jackknife_samples
from partongp.readers.source import Source

FILES = {"table": "samples.csv", "matrix": "samples.txt", "npz": "samples.npz"}


def rows() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as scratch:
        folders = [write(Path(scratch), count) for count in (3490, 349)]
        for form, file in FILES.items():
            keys = {"format": form, "files": [file], "resampling": "jackknife"}
            source = Source.parse(
                keys | {"lattice": {"sites": 32}, "p": 1 if form == "matrix" else None}
            )
            works = [partial(load_measurements, place, source, form, place) for place in folders]
            more, usual = side_by_side(*works, rounds=5)
            yield at_most(f"{form}, 3490 samples beside 349: time", more, usual, 10)
            peaks = []
            for work in works:
                tracemalloc.start()
                work()
                peaks.append(tracemalloc.get_traced_memory()[1] / 1e6)
                tracemalloc.stop()
            yield at_most(f"{form}: memory", peaks[0], peaks[1], 10, "MB")


def write(parent: Path, count: int) -> Path:
    """The real part of the synthetic ensemble's 72 points, in each format."""
    folder = parent / str(count)
    folder.mkdir()
    arrays = jackknife_samples(Synthetic(samples=count), seed=0)
    z = arrays["z"]
    p = arrays["p"]
    values = arrays["samples"].real
    np.savez(folder / FILES["npz"], z=z, p=p, samples=values)
    np.savetxt(folder / FILES["matrix"], np.vstack([np.linspace(0.2, 14, len(z)), values]))
    table = np.stack(np.broadcast_arrays(z, p, np.arange(count)[:, None], values), axis=-1)
    np.savetxt(folder / FILES["table"], table.reshape(-1, 4), "%.12g", header="z p sample value")
    return folder
