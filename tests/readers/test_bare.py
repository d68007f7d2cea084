"""What a group really holds: bare samples, several flavours, and files that once went wrong."""

import shutil

import h5py
import numpy as np
import pandas as pd
import pytest

import partongp
from partongp.data.resampling import jackknife
from tests.helpers import FIXTURES, describe

CASES = FIXTURES / "cases" / "files"
LATTICE = {"sites": 32, "spacing_fm": 0.06}
FIT = {"operator": "unpolarized_nonsinglet", "method": "hierarchical"}
Z, P = (axis.ravel() for axis in np.mgrid[0:4, 0:4])
MOVING = Z * P > 0
COUNT = 80


def bare(flavour, tsep):
    """Raw samples of a complex matrix element, with factors of z alone and of p alone."""
    rng = np.random.default_rng([tsep, ord(flavour)])
    size, width = {"u": (2, 0.3), "d": (1, 0.2)}[flavour]
    shared = 1 + 0.05 * np.random.default_rng(tsep).standard_normal((COUNT, 1))
    clean = size * np.exp(-0.3 * Z) * (1 + 0.02 * P) / (1 - 1j * width * np.pi * Z * P / 16)
    return shared * clean * (1 + 0.01 * rng.standard_normal((COUNT, len(Z))))


def expected(samples):
    """The double ratio of jackknife samples, written out."""
    at = {(z, p): samples[:, k].real for k, (z, p) in enumerate(zip(Z, P, strict=True))}
    ratio = np.array(
        [samples[:, k] * at[0, 0] / (at[0, P[k]] * at[Z[k], 0]) for k in np.flatnonzero(MOVING)]
    )
    both = np.vstack([ratio.real, ratio.imag])
    return both.mean(axis=1), np.cov(both, bias=True) * (len(samples) - 1)


SETS = {(flavour, tsep): jackknife(bare(flavour, tsep)) for flavour in "ud" for tsep in (8, 10)}


def table():
    return pd.DataFrame(
        {
            "Flavor": flavour,
            "tsep": tsep,
            "z": z,
            "p": p,
            "sample": k,
            "re": value.real,
            "im": value.imag,
        }
        for (flavour, tsep), samples in SETS.items()
        for k, row in enumerate(samples)
        for z, p, value in zip(Z, P, row, strict=True)
    )


def as_csv(folder):
    table().to_csv(folder / "a.csv", index=False)
    return {"files": ["a.csv"]}


def as_npz(folder):
    flavour, tsep = (np.repeat(labels, len(Z)) for labels in zip(*SETS, strict=True))
    samples = np.hstack(list(SETS.values()))
    np.savez(
        folder / "a.npz",
        z=np.tile(Z, 4),
        p=np.tile(P, 4),
        flavour=flavour,
        tsep=tsep,
        samples=samples,
    )
    return {"files": ["a.npz"]}


def as_named_files(folder):
    for (flavour, tsep), samples in SETS.items():
        (folder / flavour).mkdir(exist_ok=True)
        np.savez(folder / flavour / f"t{tsep:02}.npz", z=Z, p=P, re=samples.real, im=samples.imag)
    return {"files": ["{flavour}/t{tsep}.npz"]}


def as_hdf5(folder):
    with h5py.File(folder / "a.h5", "w") as file:
        for (flavour, tsep), samples in SETS.items():
            for z, p, column in zip(Z, P, samples.T, strict=True):
                file[f"{flavour}/P{p}/z{z}/t{tsep}"] = column
    return {
        "files": ["a.h5"],
        "p": [1, 2, 3],
        "z": [1, 2, 3],
        "hdf5": {"dataset": "{flavour}/P{p}/z{z}/t{tsep}"},
    }


@pytest.mark.parametrize("write", [as_csv, as_npz, as_named_files, as_hdf5])
def test_every_format_selects_combines_and_reduces_sample_by_sample(tmp_path, write):
    describe(tmp_path, **write(tmp_path), lattice=LATTICE, resampling="Jackknife", reduce=True)
    for choice, samples in (
        ("u - d", SETS["u", 8] - SETS["d", 8]),
        ({"u": 1, "d": 1}, SETS["u", 8] + SETS["d", 8]),
        ("d", SETS["d", 8]),
    ):
        data = partongp.read(tmp_path, select={"tsep": 8, "flavour": choice}).data
        mean, cov = expected(samples)
        np.testing.assert_allclose(data.mean, mean, rtol=1e-10)
        np.testing.assert_allclose(data.cov, cov, atol=1e-13)
        assert data.normalization == 1
    with pytest.raises(partongp.InputError, match=r"'tsep' has (0?8, 10|10, 8)"):
        partongp.read(tmp_path, select={"flavour": "u"})
    with pytest.raises(partongp.InputError, match="no row has tsep = 9"):
        partongp.read(tmp_path, select={"flavour": "u", "tsep": 9})


def test_a_dataframe_is_a_table():
    keys = {"resampling": "jackknife", "reduce": True, "select": {"tsep": 10, "flavour": "u"}}
    np.testing.assert_allclose(
        partongp.read(table(), **LATTICE, **keys).data.mean, expected(SETS["u", 10])[0]
    )


def test_raw_samples_and_means_with_their_covariance_reduce_alike(tmp_path):
    raw = bare("u", 8)
    (mean, cov) = expected(SETS["u", 8])
    np.savez(tmp_path / "raw.npz", z=Z, p=P, samples=raw)
    np.savez(
        tmp_path / "means.npz",
        z=Z,
        p=P,
        mean=raw.mean(0),
        cov=np.cov(np.hstack([raw.real, raw.imag]).T) / COUNT,
    )
    for name, keys in (("raw", {"resampling": "raw"}), ("means", {})):
        data = partongp.read(tmp_path / f"{name}.npz", reduce=True, **LATTICE, **keys).data
        np.testing.assert_allclose(data.mean, mean, atol=1e-6)
        np.testing.assert_allclose(data.cov, cov, atol=2e-3 * cov.max())


def test_a_delete_d_jackknife_has_the_error_of_the_mean(tmp_path):
    rng = np.random.default_rng(0)
    raw = rng.normal(1, 0.1, (400, 3))
    samples = [raw[rng.permutation(400)[10:]].mean(axis=0) for _ in range(3000)]
    np.savez(tmp_path / "a.npz", nu=[1, 2, 3], samples=samples)
    data = partongp.read(
        tmp_path / "a.npz", resampling="jackknife", configurations=400, deleted=10
    ).data
    np.testing.assert_allclose(data.cov.diagonal(), raw.var(axis=0, ddof=1) / 400, rtol=0.08)
    assert data.samples == 400


def test_bare_samples_are_reduced_or_told_of_it():
    keys = {"resampling": "jackknife", **LATTICE}
    ensemble = partongp.read(CASES / "bare.npz", reduce=True, **keys)
    data = ensemble.data
    second = ensemble.reconstruct_matched(**FIT).moments(2)
    assert data.mean[(data.z == 4) & (data.p == 3)] == pytest.approx(0.91414, abs=1e-5)
    assert (second.mean[0], second.std[0]) == pytest.approx((0.0493, 0.003), abs=4e-4)
    idle = partongp.read(CASES / "bare.npz", hdf5={"dataset": "x", "reduce": True}, **keys)
    assert "unused: key hdf5: has no effect on these files" in idle.account
    assert "'reduce: true'" in " ".join(
        idle.reconstruct_matched(normalization="measured", **FIT).warnings
    )


def test_few_samples_are_counted_for_the_whole_fit():
    ensemble = partongp.read(CASES / "few.npz", resampling="raw", normalization=1, **LATTICE)
    fit = ensemble.reconstruct_matched(**FIT)
    assert "60 samples for 30 points" in fit.warnings[0] and "multiplied by" in fit.warnings[0]
    # Wider than with no allowance, and narrower than with the factor alone, which is 3.69 here.
    data = ensemble.data
    plain, scaled = (
        partongp.reconstruct_matched(
            data.nu, data.z_fm, data.mean, factor * data.cov, normalization=1, **FIT
        ).moments(2)
        for factor in (1, 3.69)
    )
    assert 1.3 * plain.std[0] < fit.moments(2).std[0] < 0.9 * scaled.std[0]
    assert np.linalg.eigvalsh(fit.budget["few_samples"]).min() > -1e-12
    assert abs(fit.moments(2).mean[0] - 0.0517) < 2.2 * fit.moments(2).std[0]
    np.testing.assert_array_equal(fit.data_cov[1:, 1:], ensemble.data.cov)
    assert "Too few samples" in " ".join(
        ensemble.reconstruct_matched(**FIT | {"method": "paper"}).warnings
    )


def test_interpolated_points_are_told_their_cause_and_cure():
    ensemble = partongp.read(CASES / "interpolated.npz", resampling="bootstrap", normalization=1)
    warnings = " ".join(ensemble.reconstruct(method="hierarchical").warnings)
    assert "more precise than the model" in warnings and "'resampling'" not in warnings
    cure = float(warnings.split("--set model_error=")[1].partition(")")[0])
    cured = ensemble.reconstruct(method="hierarchical", model_error=cure)
    assert cured.at(0.3).mean[0] == pytest.approx(1.37, abs=0.1) and not cured.warnings


def test_a_blow_up_with_a_good_chi2_is_told():
    nu = np.linspace(0.006, 9, 1500)
    fit = partongp.reconstruct(nu, 1 / (1 + nu**2 / 16), error=0.01, method="hierarchical")
    assert fit.chi2 < 1500 and "The fit rests on" in " ".join(fit.warnings)


@pytest.mark.parametrize(
    ("name", "words"),
    [("h5_vds_half_moved", "stream_a/a.h5, is missing"), ("xl_formula_row", "cell A5 ")],
)
def test_these_are_refused(name, words):
    with pytest.raises(partongp.InputError, match=words):
        partongp.read(CASES / name)


def test_the_other_files_give_their_right_values():
    def data(name, **keys):
        return partongp.read(CASES / name, **keys).data

    assert "never written" in data("h5_hole").warnings[0]
    assert data("h5_external_raw").mean == pytest.approx([0.995, 0.98, 0.955], abs=3e-3)
    pairs = data(
        "pairs.h5", hdf5={"dataset": "P{p}/z{z}"}, p=[1, 2, 3, 4], z=4, sites=32, resampling="raw"
    )
    truth = 1 / (1 - 0.25j * pairs.nu)
    assert pairs.mean == pytest.approx(np.where(pairs.imaginary, truth.imag, truth.real), abs=0.01)
    assert data("npz_part_errors").cov.diagonal() ** 0.5 == pytest.approx([0.01] * 6 + [0.05] * 6)
    keyed = data("pe_dict_z")
    assert keyed.mean[0] == pytest.approx(0.996, abs=2e-3) and np.all(np.diff(keyed.mean) < 0)
    assert not keyed.warnings and len(data("semicolon_note.csv", sites=32).nu) == 5


@pytest.mark.parametrize("named", ["a.h5", "sub/a.h5", "/nowhere/sub/a.h5"])
@pytest.mark.parametrize("lies", ["a.h5", "sub/a.h5"])
@pytest.mark.parametrize("virtual", [True, False])
def test_a_source_is_found_exactly_where_hdf5_finds_it(tmp_path, named, lies, virtual):
    (tmp_path / "sub").mkdir()
    with h5py.File(tmp_path / lies, "w") as file:
        file["a"] = np.linspace(0.9, 1, 40)
    with h5py.File(tmp_path / "m.h5", "w") as file:
        layout = h5py.VirtualLayout((40,), float)
        layout[:] = h5py.VirtualSource(named, "a", (40,))
        if virtual:
            file.create_virtual_dataset("P1/z1", layout)
        else:
            file["P1/z1"] = h5py.ExternalLink(named, "a")
    with h5py.File(tmp_path / "m.h5") as file:
        readable = file.get("P1/z1") is not None and file["P1/z1"][()].all()
    keys = {
        "hdf5": {"dataset": "P{p}/z{z}"},
        "p": 1,
        "z": 1,
        "part": "re",
        "sites": 32,
        "resampling": "raw",
    }
    if readable:
        assert partongp.read(tmp_path / "m.h5", **keys).data.mean == pytest.approx([0.95])
    else:
        with pytest.raises(partongp.InputError, match="is missing"):
            partongp.read(tmp_path / "m.h5", **keys)


@pytest.mark.parametrize(
    "note", ['"two-state,\nt > 3"', '"a; b"', "a | b", "a; b; c; d; e", '"say ""x""\n\n4,9,1,1"']
)
@pytest.mark.parametrize("row", [0, 2])
def test_a_note_is_one_cell(tmp_path, note, row):
    lines = [f"4,{p},{1 - p / 20},0.01,{note if p - 1 == row else 'ok'}" for p in range(1, 6)]
    (tmp_path / "a.csv").write_text("\n".join(["z,p,mean,error,note", *lines]))
    assert partongp.read(tmp_path / "a.csv", sites=32).data.p.tolist() == [1, 2, 3, 4, 5]


def test_fixed_words_have_any_case_and_an_unknown_key_gets_its_neighbours(tmp_path):
    shutil.copy(CASES / "semicolon_note.csv", tmp_path)
    keys = {"origin": "Synthetic", "format": "TABLE", "part": "Re", "units": {"z": "Lattice"}}
    folder = describe(
        tmp_path, files=["semicolon_note.csv"], lattice=LATTICE, normalization=1, **keys
    )
    fit = partongp.read(folder).reconstruct_matched(operator="Helicity", method="Hierarchical")
    assert (fit.about["origin"], fit.quantity.operator) == ("synthetic", "helicity")
    with pytest.raises(partongp.InputError, match=r"Did you mean( '\w+'( or)?){1,3}\?"):
        partongp.read(folder, jackknife=True)
