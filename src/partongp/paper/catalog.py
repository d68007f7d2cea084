"""The paper's fits and figures by name."""

from dataclasses import dataclass
from typing import Any

from partongp.config import Paper


@dataclass(frozen=True)
class Entry:
    """A figure: the function of figures/paper.py that draws it, from which stored results."""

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
    for each in paper.quasi_pdfs:
        wide = {"x_max": paper.quasi_x_max}
        requests[f"re_p{each.p}"] = {"part": "re", **dict(each), "reconstruction": wide}
    return requests


def closure_names(paper: Paper) -> list[str]:
    """One name for each closure test."""
    return [f"nu{case.nu_max:g}" for case in paper.closure.cases]


def figures(paper: Paper) -> dict[str, Entry]:
    """Figures 1 to 13 by file name."""
    first, middle, last = paper.separations
    closures = [f"closure/{name}" for name in closure_names(paper)]

    def compared(part: str, z: int, variant: str = "", remark: str = "") -> tuple[str, Entry]:
        name, word = f"{part}_z{z}", "Real" if part == "re" else "Imaginary"
        caption = (
            f"{word} part at z = {z}a{remark}, in x and in Ioffe time. The Gaussian process is "
            "orange. The ansatz is red: a band if its replicas are Gaussian, else their quantiles."
        )
        drawing = "lattice"
        if (part, z) == ("im", first):
            drawing = "flat_valley"
            caption += " On the right is its chi-squared, with every replica and the paper's modes."
        return name + variant, Entry(drawing, (f"fits/{name}{variant}", f"ansatz/{name}"), caption)

    entries = [
        (
            "prescription",
            Entry(
                "prescription",
                (f"fits/re_z{middle}", f"fits/re_z{first}"),
                "How sigma is chosen. It grows until the widest band beyond the last point reaches "
                "the larger of two targets, set by that point's error and by its size.",
            ),
        ),
        (
            "closure_pulls",
            Entry(
                "closure_pulls",
                ("samples", *closures),
                "The three closure posteriors, measured from the mean of the input in units of its "
                "spread. A band that fills the dotted lines recovers the input.",
            ),
        ),
        *(
            (
                name.replace("/", "_"),
                Entry(
                    "closure",
                    ("samples", name),
                    f"Closure test with synthetic data (blue) up to nu = {case.nu_max:g}: the "
                    "known input (green) and its reconstruction (orange).",
                ),
            )
            for name, case in zip(closures, paper.closure.cases, strict=True)
        ),
        *(compared("re", z) for z in paper.separations),
        compared("re", last, "_anchor", " with sigma anchored at an earlier point"),
        *(compared("im", z) for z in paper.separations),
        (
            "quasi_pdf",
            Entry(
                "quasi_pdfs",
                tuple(f"fits/re_p{each.p}" for each in paper.quasi_pdfs),
                "Quasi-PDFs from the real part at fixed momentum. The lower panel enlarges x > 1, "
                "where a light-cone distribution would vanish.",
            ),
        ),
    ]
    return {f"fig{number:02}_{name}": entry for number, (name, entry) in enumerate(entries, 1)}


def varied_fits(paper: Paper) -> list[str]:
    """The fits of Figures 6 to 10."""
    return [entry.results[0] for entry in list(figures(paper).values())[5:10]]
