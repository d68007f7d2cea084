"""Draw an ensemble's fits."""

from functools import partial
from pathlib import Path

from partongp.ansatz.fit import AnsatzFit
from partongp.ensembles.description import read_label
from partongp.figures.canvas import both_formats, drawn_with
from partongp.figures.fits import draw_fit
from partongp.publish.drawings import drawing_tasks
from partongp.results.posterior import Posterior
from partongp.settings import FigureOptions
from partongp.storage.results import load_folder
from partongp.workflow.step import run, together


def main(
    folder: Path,
    posteriors: Path | None,
    ansatz: Path | None,
    matched: Path,
    options: FigureOptions,
    out: Path,
) -> None:
    label = read_label(folder)
    parametric = load_folder(AnsatzFit, ansatz)
    others = load_folder(Posterior, posteriors and posteriors / "hierarchical")

    def draw(name: str, fit: Posterior) -> None:
        draw_fit(both_formats(out, name), fit, parametric.get(name), label, others.get(name))

    fits = load_folder(Posterior, posteriors)
    with drawn_with(options):
        together(
            *drawing_tasks(out, matched, label),
            *(partial(draw, *named_fit) for named_fit in fits.items()),
        )


if __name__ == "__main__":
    run(main, contain=True)
