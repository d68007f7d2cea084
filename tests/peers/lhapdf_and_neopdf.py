"""Our reader and our export beside the real LHAPDF and NeoPDF.

`.ci/conda` runs this file by name. `./run test` does not collect it, since LHAPDF is not on PyPI.
"""

import re
import shutil

import lhapdf
import numpy as np
import pytest
from neopdf.pdf import PDF

import partongp
from partongp.publish.lhapdf import write_lhapdf
from partongp.readers.lhapdf import LhapdfSet
from tests.helpers import A094M358, FIXTURES

CASES = FIXTURES / "cases" / "global-fits"
X = np.linspace(0.015, 0.93, 23)


def members_by_lhapdf(folder, pid, q):
    """x f, indexed [member, x]."""
    lhapdf.setVerbosity(0)
    lhapdf.pathsPrepend(str(folder.parent))
    return np.array([[m.xfxQ(pid, x, q) for x in X] for m in lhapdf.mkPDFs(folder.name)])


def members_by_neopdf(folder, pid, q):
    """By file, since NeoPDF tries to download a set that it cannot find by name."""
    members = [PDF.mkPDF_lhapdf_file(str(file)) for file in sorted(folder.glob("*.dat"))]
    return np.array([[m.xfxQ2(pid, x, q**2) for x in X] for m in members])


def statistics_by_lhapdf(folder, members):
    uncertainties = [
        lhapdf.getPDFSet(folder.name).uncertainty(list(column)) for column in members.T
    ]
    return np.array([(uncertainty.central, uncertainty.errsymm) for uncertainty in uncertainties]).T


def assert_read_alike(folder, pid):
    ours = LhapdfSet(folder)
    for q in (1.7, 2.0, 3.3):
        theirs = members_by_lhapdf(folder, pid, q)
        members = ours.values(X, q).get(pid, 0 * theirs)
        np.testing.assert_allclose(members, theirs, rtol=1e-6, atol=1e-12)
        np.testing.assert_allclose(
            ours.statistics(members), statistics_by_lhapdf(folder, theirs), rtol=1e-4, atol=1e-12
        )


def copy_of(source, target):
    """LHAPDF remembers a set by its name, so each copy has one of its own."""
    target.mkdir()
    for file in source.iterdir():
        shutil.copyfile(file, target / file.name.replace(source.name, target.name))
    return target


@pytest.mark.parametrize("pid", [2, -2])
@pytest.mark.parametrize(
    "case", ["control", "plus_as", "extra_member", "no_antiquarks", "pion_minus", "ratio_error"]
)
def test_we_read_a_set_as_lhapdf_does(tmp_path, case, pid):
    assert_read_alike(copy_of(CASES / case / "toy", tmp_path / f"{case}{pid + 2}"), pid)


@pytest.mark.parametrize(
    ("name", "lines"),
    [
        ("paired", "ErrorType: hessian\nErrorConfLevel: 90\nNumMembers: 5"),
        ("unpaired", "ErrorType: hessian\nNumMembers: 4"),
        ("one_sided", "ErrorType: hessian+as\nNumMembers: 5"),
        ("replicas_as", "ErrorType: replicas+as\nNumMembers: 5"),
        ("positive", "ErrorType: replicas\nForcePositive: 2\nNumMembers: 4"),
    ],
)
def test_we_take_its_keys_as_lhapdf_does(tmp_path, name, lines):
    folder = copy_of(CASES / "extra_member/toy", tmp_path / name)
    info = folder / f"{name}.info"
    kept = [
        line
        for line in info.read_text().splitlines()
        if not line.startswith(("ErrorType", "NumMembers"))
    ]
    info.write_text("\n".join([*kept, lines, ""]))
    for pid in (2, -2):
        assert_read_alike(folder, pid)


def test_we_read_a_published_set_as_lhapdf_does(tmp_path, reference_data):
    source = reference_data / "global-fits/JAM22-PDF_proton_nlo_pos"
    folder = copy_of(source, tmp_path / "jam")
    info = folder / "jam.info"
    info.write_text(re.sub("NumMembers:.*", "NumMembers: 3", info.read_text()))
    for pid in (2, -1, 21):
        assert_read_alike(folder, pid)


def test_both_find_our_mean_and_error_in_the_export(tmp_path):
    fits = partongp.read(A094M358).reconstruct_matched(part="both")
    folder = write_lhapdf(tmp_path, fits)
    for q in (1.5, 2.0, 3.3, 47.0, 100.0):
        up, bar = (members_by_lhapdf(folder, pid, q) for pid in (2, -2))
        np.testing.assert_allclose(members_by_neopdf(folder, 2, q), up, rtol=1e-6, atol=1e-9)
        for name, members in {"q_minus_qbar": up - bar, "q_plus_qbar": up + bar}.items():
            mean, error = statistics_by_lhapdf(folder, members) / X
            band = fits[name].evolve(q).at(X)
            assert np.abs((mean - band.mean) / band.std).max() < 0.01
            np.testing.assert_allclose(error, band.std, rtol=0.01)
