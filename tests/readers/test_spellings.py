"""A table means the same in every spelling, layout and unit. Other quantities are refused."""

import h5py
import numpy as np
import openpyxl
import pytest

import partongp
from partongp.readers.pyerrors_tags import tags_of_keys
from tests.helpers import describe, measure
from tests.readers import spellings
from tests.readers.spellings import DEUTERON, PROTON, Table


@pytest.mark.parametrize("kind", spellings.KINDS, ids=lambda kind: kind.__name__)
def test_every_spelling_gives_the_same_data_set(kind, tmp_path):
    for seed in range(60):
        rng = np.random.default_rng(seed)
        tables, keys, expected = kind(rng)
        folder = tmp_path / str(seed)
        folder.mkdir()
        ensemble = partongp.read(
            describe(folder, files=spellings.saved(rng, tables, folder)), **keys
        )
        (data,) = ensemble.data_sets()
        assert not ensemble.warnings, folder
        for name, values in expected.items():
            read = data.cov.diagonal() ** 0.5 if name == "error" else getattr(data, name)
            np.testing.assert_allclose(read, values, rtol=1e-6, err_msg=f"{name} in {folder}")


def read_text(tmp_path, text, **keys):
    (tmp_path / "t.txt").write_text(text)
    return partongp.read(tmp_path / "t.txt", **keys)


F2 = "{}x,Q2,{},error\n0.1,20,0.3,0.01\n0.3,30,0.2,0.01\n"
MOMENTS = "{}n,{},error\n2,0.3,0.01\n4,0.1,0.01\n"
FORM_FACTORS = "n,t,{},error\n1,-0.2,0.2,0.01\n1,-0.5,0.1,0.01\n"
GPD = {"gpd": {"amplitude": "H"}}


@pytest.mark.parametrize(
    ("text", "keys", "cause"),
    [
        *((F2.format("", name), {}, "not F2p - F2n") for name in ("F2d", "F2(D)/F2(P)", "F2p+F2n")),
        *((F2.format("", name), {}, "not F2p - F2n") for name in ("F2_neutron", "g1", "sigma_r")),
        (F2.format("", "F2(charm)"), {}, "observable.measured"),
        (F2.format("", "F2p"), {"observable": {"measured": "F2p-F2n"}}, "disagree"),
        (F2.format("# Deuteron data\n", "value"), {}, "F2d alone"),
        (F2.format("#: RE,,,MU+ P --> MU+ X\n", "F2"), {}, "F2p alone"),
        (F2.format("# the ratio F2d/F2p\n", "value"), {}, "not F2p - F2n"),
        ("x,Q2,obs,target,value,stat_u\n0.1,20,F2,d/p,0.9,0.01\n", {}, "'d/p'"),
        ("x,Q2,obs,target,value,stat_u\n0.1,20,F2,Fe,0.9,0.01\n", {}, "'Fe'"),
        ("x,Q2,F2p,dF2p,F2d,dF2d\n0.1,20,0.4,0.01,0.73,0.01\n", {}, "both nucleons"),
        ("Q2,F2p-F2n,error\n20,0.1,0.01\n", {}, "no column 'x'"),
        ("x;Q2;F2p-F2n;error\n0,1;1.200;0,1;0,01\n", {}, "thousands"),
        (MOMENTS.format("# <x^n>/<x^2>\n", "value"), {}, "ratio_to: 2"),
        (MOMENTS.format("", "<x^n>/<x>"), {"observable": {"ratio_to": 2}}, "ratio_to: 1"),
        (MOMENTS.format("", "<x^n>/<x^{n-2}>"), {}, "no ratio to one fixed moment"),
        (MOMENTS.format("", "<x^n>"), {"observable": {"power": "n-1"}}, "disagree"),
        ("n,hadron,mean,error\n1,pion,0.3,0.01\n3,kaon,0.1,0.01\n", {}, "select.hadron=pion"),
        ("n,Q2,mean,error\n0,0,1,0.01\n0,0.5,0.7,0.01\n", {}, "section 'gpd'"),
        (FORM_FACTORS.format("B20"), GPD, "holds the GPD E"),
        (FORM_FACTORS.format("C20"), GPD, "'C20'"),
    ],
)
def test_another_quantity_is_refused_with_its_cause(text, keys, cause, tmp_path):
    with pytest.raises(partongp.InputError, match=cause):
        read_text(tmp_path, text, **keys).data_sets()


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (F2.format("", "F2"), "names no target"),
        (F2.format("# errors in percent\n", "F2p-F2n"), "relative errors"),
        (MOMENTS.format("", "a_n"), "observable.power"),
        (MOMENTS.format("# from mu = 1 GeV to mu = 2 GeV\n", "mean"), "several values of mu"),
        ("nu,t,mean,error\n1,-0.5,0.9,0.01\n2,-0.5,0.7,0.01\n", "'t' of t.txt is not used"),
        ("# t = -0.5 GeV^2\nnu,mean,error\n1,0.9,0.01\n2,0.7,0.01\n", "momentum transfer"),
        ("nu,mean,error,excited\n1,0.9,0.01,0.004\n2,0.7,0.01,0.02\n", "'excited' of t.txt looks"),
        ("nu,mean,stat,sys (x10^-3)\n1,0.9,0.01,4\n2,0.7,0.01,5\n", "looks like an error"),
        ("nu,mean,stat,sys_norm\n1,0.9,0.01,0.01\n2,0.7,0.01,0.01\n", "'correlated'"),
        ("nu,mean,stat,unc\n1,0.9,0.01,0.03\n2,0.7,0.01,0.03\n", "taken for the total"),
    ],
)
def test_what_may_change_the_meaning_gets_a_warning(text, words, tmp_path):
    assert words in " ".join(read_text(tmp_path, text).warnings)


@pytest.mark.parametrize(
    "text",
    [
        "  x    Q**2   F2(P)-F2(N)     errors\n      (GeV**2)             stat.   sys.\n"
        " 0.1    20       0.07      0.003  0.004\n",
        "x Q2 F2p-F2n stat sys\n- GeV^2 - - %\n0.1 20 0.07 0.003 5.7142857\n",
        ",,proton,,deuteron,\nx,Q2,F2,error,F2,error\n0.1,20,0.4,0.0015,0.365,0.002\n",
        "#: X,0.1\n#: RE,MU+ P --> MU+ X\nQ**2 [GEV**2],F2,stat +,stat -\n20,0.4,0.0015,-0.0015\n\n"
        "#: X,0.1\n#: RE,MU+ DEUT --> MU+ X\nQ**2 [GEV**2],F2,stat +,stat "
        "-\n20,0.365,0.002,-0.002\n",
        "x,Q2,F2,error\nproton\n0.1,20,0.4,0.003\nneutron\n0.1,20,0.33,0.004\n",
    ],
)
def test_headers_on_two_lines_and_qualifiers(text, tmp_path):
    (data,) = read_text(tmp_path, text).data_sets()
    read = [data.x[0], data.q2[0], data.mean[0], data.cov[0, 0] ** 0.5]
    assert read == pytest.approx([0.1, 20, 0.07, 0.005])


def test_jams_workbooks_pair_repeated_rows_and_account_for_the_rest(tmp_path):
    def write(letter, values, rows, beam):
        columns = {"X": spellings.X[rows], "Q2": spellings.Q2[rows], "y": 0.5 + 0 * values[rows]}
        columns |= {
            "obs": ["F2"] * len(rows),
            "target": [letter] * len(rows),
            "value": values[rows],
        }
        columns |= {"%*dST_u": [1] * len(rows), "*norm_c": 0.03 * values[rows], "%beam_c": beam}
        path = tmp_path / spellings.as_workbook(Table(columns), tmp_path / f"{letter}.xlsx")
        book = openpyxl.load_workbook(path)
        book.copy_worksheet(book.active).title = "format"
        book.save(path)

    write("p", PROTON, [0, 0, 0, 1, 3], [1, 2, 3, 1, 1])
    write("d", DEUTERON, [0, 0, 1], [3, 2, 1])
    ensemble = partongp.read(describe(tmp_path, files=["p.xlsx", "d.xlsx"]))
    (data,) = ensemble.data_sets()
    np.testing.assert_allclose(data.mean, [0.07, 0.07, 0.1])
    np.testing.assert_allclose(data.cov, np.diag(4e-4 * (PROTON**2 + DEUTERON**2)[[0, 0, 1]]))
    np.testing.assert_allclose(data.relative["beamc"], [0.02, 0.03, 0.01])
    np.testing.assert_allclose(data.correlated["beamc"], 0, atol=1e-15)
    assert any("2 of F2p have no partner" in line and "row 6" in line for line in ensemble.account)
    assert "observable.independent" in ensemble.warnings[0]

    apart = partongp.read(tmp_path, observable={"independent": ["norm"]})
    (data,) = apart.data_sets()
    shifts = [data.relative[key] * data.mean + data.correlated[key] for key in data.relative]
    variance = sum(shift[0] ** 2 for shift in shifts)
    assert variance == pytest.approx(0.06**2 * (0.4**2 + 0.365**2) + (0.02 * 0.07) ** 2)
    assert not apart.warnings


def test_a_selected_sum_of_targets_must_be_the_difference(tmp_path):
    text = "x,Q2,target,value,error\n0.1,20,p,0.4,0.003\n0.1,20,d,0.365,0.004\n"
    assert read_text(
        tmp_path, text, select={"target": {"p": 2, "d": -2}}
    ).data.mean == pytest.approx(0.07)
    with pytest.raises(partongp.InputError, match="not F2p - F2n"):
        read_text(tmp_path, text, select={"target": "p - d"})


@pytest.mark.parametrize("place", ["attributes", "dataset", "description"])
def test_hdf5_with_a_matrix_for_each_momentum(place, tmp_path):
    samples = np.random.default_rng(0).normal(0.5, 0.01, (2, 30, 3, 2))
    with h5py.File(tmp_path / "a.h5", "w") as file:
        for p, of_momentum in zip((1, 2), samples, strict=True):
            name = f"run{3 - p}" if place == "attributes" else f"P{p:02}"
            file[name] = of_momentum.view([("R", float), ("I", float)])[..., 0]
            if place == "attributes":
                file[name].attrs.update(z=[1, 2, 4], mom=[0, 0, p])
        if place == "dataset":
            file["z"] = [1, 2, 4]
    keys = {"hdf5": {"dataset": "run{number}" if place == "attributes" else "P{p}"}}
    if place == "description":
        keys["z"] = [1, 2, 4]
    data = measure(tmp_path, files=["a.h5"], resampling="bootstrap", lattice={"sites": 32}, **keys)
    assert data.z.tolist() == [1, 1, 2, 2, 4, 4] * 2 and data.p.tolist() == [1, 2] * 6
    np.testing.assert_allclose(data.mean, samples.mean(axis=1).T.ravel())


def test_a_momentum_may_be_a_vector_along_one_axis():
    assert tags_of_keys({"p_0_0_2_z3": "DICTOBS0"}, {}) == {0: {"p": 2, "z": 3}}
    with pytest.raises(partongp.InputError, match="along no axis"):
        tags_of_keys({"p_1_0_2_z3": "DICTOBS0"}, {})


def test_an_archive_with_two_answers_is_not_decided_in_silence(tmp_path):
    def read(**arrays):
        np.savez(tmp_path / "a.npz", nu=[1, 2], **arrays)
        return partongp.read(
            tmp_path / "a.npz", resampling="bootstrap" if "samples" in arrays else None
        )

    correlation = np.array([[1, 0.5], [0.5, 1]])
    means = {"mean": [0.9, 0.7], "covariance": 1e-4 * correlation}
    np.testing.assert_allclose(read(**means, corr=correlation).data.cov, 1e-4 * correlation)
    with pytest.raises(partongp.InputError, match="covariance and corr disagree"):
        read(**means, corr=np.eye(2))
    samples = np.random.default_rng(0).normal([0.9, 0.7], 0.01, (200, 2))
    assert not read(samples=samples, error=[0.01, 0.01]).warnings
    assert "disagrees with its samples" in read(samples=samples, error=[0.03, 0.03]).warnings[0]
    assert "'sys' of a.npz is not used" in read(samples=samples, sys=[0.01, 0.01]).warnings[0]
