"""The paper's fits and figures by name."""

from dataclasses import dataclass, replace
from typing import Any

from partongp.config import Paper


@dataclass(frozen=True)
class PaperFigure:
    """A figure: the function of figures.py that draws it, from which stored results."""

    drawing: str
    results: tuple[str, ...]  # below results/paper, without .h5
    caption: str


def fit_requests(paper: Paper) -> dict[str, dict[str, Any]]:
    """Each fit to lattice data, as an entry of `slices` or `quasi_pdfs` would ask for it."""
    requests: dict[str, dict[str, Any]] = {
        f"{part}_z{z}": {"part": part, "z": z} for part in ("re", "im") for z in paper.separations
    }
    last = paper.separations[-1]
    anchor = {"anchor": paper.alternative_anchor}
    requests[f"re_z{last}_anchor"] = {"part": "re", "z": last, "reconstruction": anchor}
    for quasi_pdf in paper.quasi_pdfs:
        wide = {"x_max": paper.quasi_x_max}
        requests[f"re_p{quasi_pdf.p}"] = {"part": "re", **dict(quasi_pdf), "reconstruction": wide}
    return requests


def closure_names(paper: Paper) -> list[str]:
    """One name for each closure test."""
    return [f"nu{case.nu_max:g}" for case in paper.closure.cases]


def figures(paper: Paper) -> dict[str, PaperFigure]:
    """Figures 1 to 13 by file name."""
    first, middle, last = paper.separations
    by_name = {
        "prescription": PaperFigure(
            drawing="prescription",
            results=(f"fits/re_z{middle}", f"fits/re_z{first}"),
            caption="How sigma is chosen. It grows until the widest band beyond the last point "
            "reaches the larger of two targets, set by that point's error and by its size.",
        ),
        **_closure_figures(paper),
    }
    for z in paper.separations:
        by_name[f"re_z{z}"] = _beside_ansatz("re", z)
    by_name[f"re_z{last}_anchor"] = _beside_ansatz(
        "re", last, variant="_anchor", remark=" with sigma anchored at an earlier point"
    )
    for z in paper.separations:
        by_name[f"im_z{z}"] = _beside_ansatz("im", z)
    valley = by_name[f"im_z{first}"]
    by_name[f"im_z{first}"] = replace(
        valley,
        drawing="flat_valley",
        caption=f"{valley.caption} On the right is its chi-squared, with every replica and the "
        "paper's modes.",
    )
    by_name["quasi_pdf"] = PaperFigure(
        drawing="quasi_pdfs",
        results=tuple(f"fits/re_p{quasi_pdf.p}" for quasi_pdf in paper.quasi_pdfs),
        caption="Quasi-PDFs from the real part at fixed momentum. The lower panel enlarges x > 1, "
        "where a light-cone distribution would vanish.",
    )
    return {f"fig{number:02}_{name}": by_name[name] for number, name in enumerate(by_name, 1)}


def _closure_figures(paper: Paper) -> dict[str, PaperFigure]:
    names = closure_names(paper)
    by_name = {
        "closure_pulls": PaperFigure(
            drawing="closure_pulls",
            results=("samples", *(f"closure/{name}" for name in names)),
            caption="The three closure posteriors, measured from the mean of the input in units of "
            "its spread. A band that fills the dotted lines recovers the input.",
        )
    }
    for name, case in zip(names, paper.closure.cases, strict=True):
        by_name[f"closure_{name}"] = PaperFigure(
            drawing="closure",
            results=("samples", f"closure/{name}"),
            caption=f"Closure test with synthetic data (blue) up to nu = {case.nu_max:g}: the "
            "known input (green) and its reconstruction (orange).",
        )
    return by_name


def _beside_ansatz(part: str, z: int, variant: str = "", remark: str = "") -> PaperFigure:
    word = "Real" if part == "re" else "Imaginary"
    return PaperFigure(
        drawing="lattice",
        results=(f"fits/{part}_z{z}{variant}", f"ansatz/{part}_z{z}"),
        caption=f"{word} part at z = {z}a{remark}, in x and in Ioffe time. The Gaussian process is "
        "orange. The ansatz is red: a band if its replicas are Gaussian, else their quantiles.",
    )


def varied_fits(paper: Paper) -> list[str]:
    """The fits of Figures 6 to 10."""
    return [entry.results[0] for entry in list(figures(paper).values())[5:10]]
