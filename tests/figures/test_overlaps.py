"""No label touches another panel, on any figure of the examples."""

import pytest

import partongp
from partongp.config import read_config
from partongp.declarations.registry import kind_named
from partongp.ensembles.analysis import has_joint_fit
from partongp.ensembles.combined import Combined
from partongp.ensembles.fits import reconstruct_slice
from partongp.ensembles.global_fits import compare_with
from partongp.ensembles.members import Member
from partongp.ensembles.slices import slices_of
from partongp.figures import canvas
from partongp.publish.drawings import all_drawings
from partongp.settings import AnsatzSettings, Settings
from tests.figures.overlaps import overlaps
from tests.helpers import ROOT
from tests.pairs import hybrid

EXAMPLES = ROOT / "examples"
SHIPPED = ("moments_pion", "moments_kaon", "lamet_pion", "gpd_synthetic", "nucleon_sea")
DOWNLOADED = sorted({path.parent.name for path in EXAMPLES.glob("*/ensemble.yaml")} - set(SHIPPED))


@pytest.fixture
def faults_in(monkeypatch):
    """From results by name, the faults of all their figures."""
    checked = []
    monkeypatch.setattr(canvas, "save_figure", lambda figure, _: checked.append(overlaps(figure)))

    def faults(fits, label, curves=None):
        for drawing in all_drawings(fits, curves or {}) if fits else ():
            drawing.draw([], label)
        assert checked
        return [fault for of_figure in checked for fault in of_figure]

    return faults


def test_a_label_that_touches_its_neighbour_is_found():
    crowded = canvas.Canvas(gap=0.2)
    crowded.axes[1].set_ylabel("too close")
    assert "'too close' touches another panel" in overlaps(crowded.figure)


@pytest.mark.parametrize("name", [*SHIPPED, *DOWNLOADED])
def test_the_figures_of_an_example(name, faults_in, request):
    folder = EXAMPLES if name in SHIPPED else request.getfixturevalue("examples")
    ensemble = partongp.read(folder / name)
    kind = kind_named(ensemble.data.kind)
    description = ensemble._description
    for piece in slices_of(ensemble.data, description, Settings(), AnsatzSettings())[0]:
        reconstruct_slice(piece, {}, 0).plot(label=ensemble.label)
    fits = ensemble._analysis({}).fit_all() if has_joint_fit(kind, description) else {}
    requests = description.matching.global_fits if description.matching else ()
    curves = [compare_with(global_fit, folder / name, fits).curves for global_fit in requests]
    assert faults_in(fits, ensemble.label, {"comparisons": curves}) == []


@pytest.mark.parametrize("name", ["synthetic", "lamet_synthetic", "amplitude_synthetic"])
def test_the_figures_of_a_combination(name, faults_in):
    combination = read_config(EXAMPLES / f"{name}.yaml").combinations[name]
    ensembles = map(partongp.read, sorted(EXAMPLES.glob(f"{name}/*/ensemble.yaml")))
    members = [Member(one.name, one._description, one.data) for one in ensembles]
    combined = Combined(name, members, combination, Settings(), {})
    rows, trends = combined.members() if name == "synthetic" else ([], {})
    assert faults_in(combined.fits, combination.label, {"members": rows, "trends": trends}) == []


def test_bare_data_of_lamet_get_the_figure_of_their_mass(faults_in):
    operator = "unpolarized_nonsinglet"
    table = hybrid.bare(hybrid.table(lambda x: 4 * (1 - x) ** 3, operator, [5]), operator, 0.5)
    ensemble = partongp.read(table, lattice=hybrid.LATTICE, lamet={"switch_fm": 0.2})
    fits = ensemble.reconstruct_matched(part="both")
    (mass,) = [drawing for drawing in all_drawings(fits, {}) if drawing.name == "matched_mass"]
    assert "0.5" in mass.draw([], "").legends[0].get_texts()[1].get_text()
    assert faults_in(fits, "") == []
