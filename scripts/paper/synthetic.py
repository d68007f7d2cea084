"""Generate the synthetic ensemble as a user's would be written, and read it back."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import yaml

from partongp.atomic import write_text
from partongp.config import Synthetic
from partongp.ensembles.description import FILE_NAME, read_description
from partongp.ensembles.load import load_measurements
from partongp.ensembles.stored import MEASUREMENTS
from partongp.paper.synthetic import description_of, jackknife_samples, truth
from partongp.seeds import derive_seed
from partongp.settings import PARTS
from partongp.storage.results import save
from partongp.workflow.step import run


def main(settings: Synthetic, seed: int, out: Path) -> None:
    noise_seed = derive_seed(seed, "synthetic")
    np.savez(out / "samples.npz", allow_pickle=False, **jackknife_samples(settings, noise_seed))
    write_text(out / FILE_NAME, yaml.safe_dump(description_of(settings), sort_keys=False))
    data, _ = load_measurements(out, read_description(out), "synthetic", out / FILE_NAME)
    known = {"truth": {part: truth(settings, part) for part in PARTS}, "generator": dict(settings)}
    source = {"provenance": data.about["provenance"] | {"seed": noise_seed}}
    save(replace(data, about={**data.about, **known, **source}), out / MEASUREMENTS)


if __name__ == "__main__":
    run(main, folder=True)
