"""LHAPDF sets: ours read by an independent reader, and a real one read by ours."""

from dataclasses import replace

import numpy as np
import parton
import pytest
import yaml

import partongp
from partongp.ensembles.description import read_description
from partongp.ensembles.global_fits import compare_with
from partongp.publish.lhapdf import write_lhapdf
from partongp.readers.lhapdf import LhapdfSet
from partongp.settings import GlobalFit, Settings
from tests.helpers import A094M358, match

X = np.linspace(0.02, 0.9, 37)


def matched(**keys):
    request = read_description(A094M358).matching.updated(keys)
    return match(partongp.read(A094M358).data, request, Settings(method="hierarchical"))


@pytest.mark.parametrize(
    ("keys", "stem", "loops"),
    [
        ({}, "", 2),
        ({"operator": "helicity", "charge": 1.27, "charge_error": 0.1}, "helicity_", 2),
        ({"operator": "transversity"}, "transversity_", 1),
    ],
)
def test_an_independent_reader_finds_the_mean_and_the_error(tmp_path, keys, stem, loops):
    fits = matched(**keys)
    folder = write_lhapdf(tmp_path, fits)
    info = yaml.safe_load((folder / f"{folder.name}.info").read_text())
    assert info["NumMembers"] == len(list(folder.glob("*.dat"))) < 80
    assert "The data decide from x =" in info["SetDesc"]
    assert info["Extrapolator"] == "error"
    members = [parton.mkPDF(folder.name, k, pdfdir=tmp_path) for k in range(info["NumMembers"])]
    for q in (2.0, 3.3, 47.0):
        up, bar = (
            np.array([member.xfxQ(k, X, np.full_like(X, q), grid=False) for member in members]) / X
            for k in (2, -2)
        )
        combinations = {"q_minus_qbar": up - bar, "q_plus_qbar": up + bar}
        for name, values in (combinations | ({"q": up, "qbar": bar} if q == 2 else {})).items():
            fit = fits[stem + name]
            band = (fit if q == 2 else fit.evolve(q, loops=loops)).at(X)
            assert np.abs((values[0] - band.mean) / band.std).max() < 0.01
            np.testing.assert_allclose(
                np.linalg.norm(values[1:] - values[0], axis=0), band.std, rtol=0.01
            )


def test_the_members_hold_the_error_of_truncation_if_asked(tmp_path):
    fits = matched()
    folder = write_lhapdf(tmp_path, fits, truncation=True)
    up, bar = (LhapdfSet(folder).values(X, 2.0)[pid] / X for pid in (2, -2))
    fit = fits["q_minus_qbar"]
    cov = fit.cov + fit.budget["truncation_order"] + fit.budget["truncation_scale"]
    wider = replace(fit, cov=cov).at(X).std
    np.testing.assert_allclose(np.linalg.norm((up - bar)[1:] - (up - bar)[0], axis=0), wider, 0.01)
    assert (wider / fit.at(X).std).max() > 1.1


def test_our_own_set_has_no_pull_and_the_gluon_has_no_set(tmp_path):
    fits = matched()
    request = GlobalFit(path=str(write_lhapdf(tmp_path, fits)), flavours={2: 1})
    for row in compare_with(request, tmp_path, fits).rows[:8]:
        assert abs(row["pull"]) < 0.01 and row["their_error"] == pytest.approx(
            row["our_error"], rel=0.01
        )
    assert write_lhapdf(tmp_path, matched(operator="gluon")) is None


def test_a_real_set_and_its_table_agree_and_missing_members_are_noticed(reference_data):
    folder = reference_data / "global-fits"
    fits = matched()
    table, lhapdf = (
        compare_with(GlobalFit(path=name), folder, fits)
        for name in ("jam22_umd_minus.csv", "JAM22-PDF_proton_nlo_pos")
    )
    assert "3 of its 96 members" in lhapdf.warnings[0]
    assert [row["theirs"] for row in table.rows[-3:]] == pytest.approx(
        [0.1703, 0.0556, 0.0234], abs=1e-4
    )
    for one, other in zip(table.rows[:8], lhapdf.rows, strict=False):
        assert abs(one["theirs"] - other["theirs"]) < 3 * one["their_error"]


def test_a_table_at_another_scale_is_met_there(tmp_path):
    fits = matched()
    x = np.linspace(0.01, 1, 100)
    band = fits["q_minus_qbar"].evolve(10).at(x)
    np.savetxt(
        tmp_path / "a.txt", np.column_stack([x, x * band.mean, x * band.std]), header="x xf error"
    )
    with pytest.raises(partongp.InputError, match="State 'scale'"):
        compare_with(GlobalFit(path="a.txt"), tmp_path, fits)
    rows = compare_with(GlobalFit(path="a.txt", scale=10), tmp_path, fits).rows
    assert max(abs(row["pull"]) for row in rows[:8]) < 0.01
