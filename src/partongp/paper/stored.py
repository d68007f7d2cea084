"""The paper's stored results, loaded for its tables and claims."""

from dataclasses import dataclass, replace
from pathlib import Path

from partongp.ansatz.fit import AnsatzFit
from partongp.config import Paper
from partongp.paper.catalog import closure_names, fit_requests
from partongp.paper.closure import closure_fit, resolution
from partongp.results.posterior import Posterior
from partongp.storage.results import Samples, load_as

# Table II of arXiv:2412.05227: x by nu_max.
PUBLISHED_RESOLUTION = {4.0: 0.43, 10.0: 0.22, 25.0: 0.09}


@dataclass(frozen=True)
class Stored:
    """Everything below results/paper that the fits wrote."""

    paper: Paper
    samples: Samples
    closures: dict[str, Posterior]
    fits: dict[str, Posterior]
    ansatz: dict[str, AnsatzFit]
    resolution: dict[float, float]

    @classmethod
    def load(cls, folder: Path, paper: Paper) -> "Stored":
        """From the folder results/paper."""
        samples = load_as(Samples, folder / "samples.h5")
        closures = {
            k: load_as(Posterior, folder / "closure" / f"{k}.h5") for k in closure_names(paper)
        }
        fits = {k: load_as(Posterior, folder / "fits" / f"{k}.h5") for k in fit_requests(paper)}
        ansatz = {
            name: load_as(AnsatzFit, folder / "ansatz" / f"{name}.h5")
            for name in (f"{part}_z{z}" for part in ("re", "im") for z in paper.separations)
        }
        return cls(paper, samples, {}, fits, ansatz, {}).with_closures(closures)

    def with_closures(self, closures: dict[str, Posterior]) -> "Stored":
        """With these closure tests, and Table II from them."""
        test = self.paper.closure
        table = {
            case.nu_max: resolution(fit, self.samples, test.width_ratio, test.x_limit)
            for case, fit in zip(test.cases, closures.values(), strict=True)
        }
        return replace(self, closures=closures, resolution=table)

    def with_unit_steps(self) -> "Stored":
        """With the closure tests at steps of 1 in nu, which the paper's text allows as well."""
        tests = zip(self.closures.items(), self.paper.closure.cases, strict=True)
        return self.with_closures(
            {
                k: closure_fit(self.samples, case, max(3, round(case.nu_max) + 1), fit.settings)
                for (k, fit), case in tests
            }
        )

    @property
    def quasi(self) -> list[Posterior]:
        """The fits of Figure 13."""
        return [self.fits[f"re_p{quasi_pdf.p}"] for quasi_pdf in self.paper.quasi_pdfs]
