"""Draw an ensemble's fits."""

from pathlib import Path

from partongp.ansatz.fit import AnsatzFit
from partongp.ensembles.description import read_label
from partongp.figures.canvas import both_formats
from partongp.figures.fits import draw_fit
from partongp.figures.matched import draw_matched
from partongp.gp.posterior import Distribution, Posterior
from partongp.storage.results import load_folder
from partongp.workflow.step import run


def main(folder: Path, posteriors: Path, ansatz: Path, matched: Path, out: Path) -> None:
    label, parametric = read_label(folder), load_folder(AnsatzFit, ansatz)
    for name, fit in load_folder(Posterior, posteriors).items():
        draw_fit(both_formats(out, name), fit, parametric.get(name), label)
    if joint := load_folder(Distribution, matched):
        draw_matched(both_formats(out, "matched"), joint, label)


if __name__ == "__main__":
    run(main, contain=True)
