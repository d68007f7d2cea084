"""The paper's stored results, loaded for its tables and claims."""

from pathlib import Path

from partongp.ansatz.fit import AnsatzFit
from partongp.config import Paper
from partongp.gp.posterior import Posterior
from partongp.paper.catalog import closure_names, fit_requests
from partongp.paper.closure import resolution
from partongp.storage.results import Samples, load_as

# Table II of arXiv:2412.05227: x by nu_max.
PUBLISHED_RESOLUTION = {4.0: 0.43, 10.0: 0.22, 25.0: 0.09}


class Stored:
    """Everything below results/paper that the fits wrote."""

    def __init__(self, folder: Path, paper: Paper) -> None:
        self.paper = paper
        self.samples = load_as(Samples, folder / "samples.h5")
        self.closures = {
            name: load_as(Posterior, folder / "closure" / f"{name}.h5")
            for name in closure_names(paper)
        }
        self.fits = {
            name: load_as(Posterior, folder / "fits" / f"{name}.h5") for name in fit_requests(paper)
        }
        self.ansatz = {
            name: load_as(AnsatzFit, folder / "ansatz" / f"{name}.h5")
            for name in (f"{part}_z{z}" for part in ("re", "im") for z in paper.separations)
        }
        self.quasi = [self.fits[f"re_p{each.p}"] for each in paper.quasi_pdfs]
        test = paper.closure
        self.resolution = {
            case.nu_max: resolution(fit, self.samples, test.width_ratio, test.x_limit)
            for case, fit in zip(test.cases, self.closures.values(), strict=True)
        }
