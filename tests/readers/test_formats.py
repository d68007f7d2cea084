"""The same samples in each format give the same measurements."""

import io
import zipfile
from itertools import product

import h5py
import numpy as np
import openpyxl
import pyerrors
import pytest

import partongp
from partongp import InputError
from tests.helpers import measure

Z, P = (axis.ravel() for axis in np.mgrid[1:3, 1:4])
NU = 2 * np.pi * Z * P / 32
NOISE = np.random.default_rng(0).standard_normal((2, 60, 6)).cumsum(axis=2)
SAMPLES = 1 / (1 - 0.25j * NU) + 0.01 * (NOISE[0] + 1j * NOISE[1])
BOTH = np.hstack([SAMPLES.real, SAMPLES.imag])
LATTICE = {"lattice": {"sites": 32}, "resampling": "bootstrap"}


def assert_holds(data, samples):
    np.testing.assert_allclose(data.nu, np.resize(NU, samples.shape[1]))
    np.testing.assert_array_equal(data.imaginary, np.arange(samples.shape[1]) >= 6)
    np.testing.assert_allclose(data.mean, samples.mean(axis=0), rtol=1e-12)
    np.testing.assert_allclose(data.cov, np.cov(samples.T), rtol=1e-9)


def test_table_of_samples_in_any_order(tmp_path):
    rows = [
        f"{Z[k % 6]},{P[k % 6]},{('Re', 'Im')[k // 6]},cfg{sample},{value!r}"
        for sample, values in enumerate(BOTH.tolist())
        for k, value in enumerate(values)
    ]
    np.random.default_rng(0).shuffle(rows)
    (tmp_path / "a.csv").write_text("\n".join(["z,p,part,sample,value", *rows]))
    assert_holds(measure(tmp_path, files=["a.csv"], **LATTICE), BOTH)
    binned = measure(tmp_path, files=["a.csv"], **LATTICE | {"resampling": "raw", "bin_size": 4})
    np.testing.assert_allclose(binned.cov, np.cov(BOTH.reshape(15, 4, -1).mean(axis=1).T) / 15)


def test_one_matrix_for_each_momentum(tmp_path):
    for p in (1, 2, 3):
        np.savetxt(tmp_path / f"p{p}.txt", np.vstack([NU, SAMPLES.real])[:, p == P])
    keys = {"format": "matrix", "files": ["p{p}.txt"], **LATTICE}
    data = measure(tmp_path, **keys)
    assert_holds(data, SAMPLES.real)
    np.testing.assert_array_equal(data.z, Z)
    np.savetxt(tmp_path / "p3.txt", np.vstack([NU, SAMPLES.real[1:]])[:, P == 3])
    unequal = measure(tmp_path, **keys)
    assert "(60, 59) are taken as independent" in unequal.notes[0]
    assert not unequal.cov[np.ix_(unequal.p == 3, unequal.p < 3)].any()
    np.savetxt(tmp_path / "p3.txt", SAMPLES.real[:, P == 3])
    with pytest.raises(InputError, match="looks like a sample"):
        measure(tmp_path, **keys)


def test_npz_of_samples_or_of_means(tmp_path):
    np.savez(tmp_path / "a.npz", z=Z, p=P, samples=SAMPLES)
    assert_holds(measure(tmp_path, files=["a.npz"], **LATTICE), BOTH)
    parts = ["re"] * 6 + ["im"] * 6
    np.savez(
        tmp_path / "b.npz",
        z=[*Z, *Z],
        p=[*P, *P],
        part=parts,
        mean=BOTH.mean(0),
        cov=np.cov(BOTH.T),
    )
    assert_holds(measure(tmp_path, files=["b.npz"], **LATTICE), BOTH)


def test_npz_is_refused_by_its_header(tmp_path):
    np.savez(tmp_path / "a.npz", nu=NU, samples=np.array([{}], dtype=object))
    with pytest.raises(InputError, match="pickles are never read"):
        measure(tmp_path, files=["a.npz"], **LATTICE)
    header = io.BytesIO()
    shape = {"descr": "<f8", "fortran_order": False, "shape": (10**12, 6)}
    np.lib.format.write_array_header_1_0(header, shape)
    with zipfile.ZipFile(tmp_path / "a.npz", "w") as packed:
        packed.writestr("samples.npy", header.getvalue())
    with pytest.raises(InputError, match="samples, but the limit is 100,000"):
        measure(tmp_path, files=["a.npz"], **LATTICE)


def test_hdf5_with_a_template(tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        for z, p, column in zip(Z, P, SAMPLES.T, strict=True):
            file[f"itd/P{p}/z{z}/re"] = column.real
            file[f"itd/P{p}/z{z}/im"] = column.imag
            file[f"complex/{p}/{z}"] = column
        file.create_dataset("huge/1/1", shape=(10**11,), dtype=complex, chunks=(10,))
    keys = {"files": ["a.h5"], "z": [1, 2], "p": [1, 2, 3], **LATTICE}
    for template in ("itd/P{p}/z{z}/{part}", "complex/{p}/{z}"):
        assert_holds(measure(tmp_path, hdf5={"dataset": template}, **keys), BOTH)
    with pytest.raises(InputError, match="the dataset complex/1/3 is missing"):
        measure(tmp_path, hdf5={"dataset": "complex/{p}/{z}"}, **keys | {"z": [1, 3]})
    with pytest.raises(InputError, match="the limit is"):
        measure(tmp_path, hdf5={"dataset": "huge/{p}/{z}"}, **keys)


def test_the_collaborations_layout_gives_the_reduced_ratio(tmp_path):
    rng = np.random.default_rng(1)
    expected = {}
    for name, momenta in (("unphased", (1, 2, 3)), ("phased-d001_2.00", (4, 5, 6))):
        # Factors of z alone and of p alone, different in each sample and file, must cancel.
        of_z = rng.uniform(0.5, 2, (13, 40))
        of_p = rng.uniform(0.5, 2, (7, 40))
        with h5py.File(tmp_path / f"ratio.{name}.hdf5", "w") as file:
            for z, p in product(range(13), (0, *momenta)):
                expected[z, p] = 1 / (1 - 0.05j * z * p * rng.normal(1, 0.01, 40))
                bare = expected[z, p] * of_z[z] * of_p[p]
                where = f"mom_0_0_{f'+{p}' if p else 0}/disp_{f'z+{z}' if z else 0}/insertion_gt"
                for part, values in (("Re", bare.real), ("Im", bare.imag)):
                    file[f"MatElem/bins/{part}/{where}/tsep_6-14"] = values
                    file[f"MatElem/bins/{part}/{where}/tsep_4-14"] = np.ones(40)
    files = sorted(path.name for path in tmp_path.glob("*.hdf5"))
    data = measure(
        tmp_path, format="hadstruc", files=files, **LATTICE | {"resampling": "jackknife"}
    )
    ratios = np.array([expected[key] for key in product(range(1, 13), range(1, 7))])
    both = np.vstack([ratios.real, ratios.imag])
    np.testing.assert_allclose(data.mean, both.mean(axis=1))
    np.testing.assert_allclose(data.cov, np.cov(both, bias=True) * 39, atol=1e-14)


def test_a_workbook_is_recognised_without_a_description(tmp_path, cli):
    book = openpyxl.Workbook()
    cov = np.cov(SAMPLES.real.T)
    book.active.append(
        ["p", "ZoA", "z", "nu", "value", "obs", *(f"stat_{k + 1}" for k in range(6))]
    )
    for z, p, nu, mean, row in zip(Z, P, NU, SAMPLES.real.mean(axis=0), cov, strict=True):
        book.active.append([p, z, 0.1 * z, nu, mean, "Re(pITD)", *row])
    book.save(tmp_path / "1001.xlsx")
    assert_holds(measure(tmp_path, files=["1001.xlsx"]), SAMPLES.real)
    assert cli("reconstruct", tmp_path / "1001.xlsx", "--z", 2, "--json").json["slice"] == "re_z2"
    book.copy_worksheet(book.active)
    book.save(tmp_path / "1001.xlsx")
    with pytest.raises(InputError, match="several sheets"):
        measure(tmp_path, files=["1001.xlsx"])
    book.active.delete_rows(1, 7)
    book.worksheets[1]["E3"] = None
    book.save(tmp_path / "1001.xlsx")
    with pytest.raises(InputError, match="row 3, column value: the value is missing"):
        measure(tmp_path, files=["1001.xlsx"])


def test_pyerrors_treats_the_autocorrelation(tmp_path):
    chain = np.random.default_rng(0).standard_normal((500, 3)).repeat(8, axis=0)
    observables = [pyerrors.Obs([0.9 - 0.2 * k + 0.1 * chain[:, k]], ["A"]) for k in range(3)]
    for k, observable in enumerate(observables):
        observable.tag = {"nu": k + 1}
        observable.gamma_method()
    pyerrors.input.json.dump_to_json(observables, str(tmp_path / "a"))
    data = measure(tmp_path, files=["a.json.gz"])
    np.testing.assert_allclose(data.mean, [observable.value for observable in observables])
    np.testing.assert_allclose(data.cov, pyerrors.covariance(observables), rtol=1e-6)
    # 500 of the 4000 measurements are independent.
    np.testing.assert_allclose(np.sqrt(data.cov.diagonal()), 0.1 / 500**0.5, rtol=0.2)


@pytest.mark.parametrize("name", ["a.npz", "a.xlsx", "a.h5", "a.json.gz"])
@pytest.mark.parametrize("content", [b"", b"PK\x03\x04 cut off", None])
def test_damaged_and_missing_files_are_named(tmp_path, name, content):
    if content is not None:
        (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=f"{name}: (is not|there is no such file)"):
        measure(tmp_path, files=[name], hdf5={"dataset": "{p}/{z}"}, z=[1], p=[1], **LATTICE)


@pytest.mark.parametrize("kind", ["cov_Obs", "second ensemble", "slow mode"])
def test_a_shared_factor_has_pyerrors_own_error_in_any_sum(tmp_path, kind):
    rng = np.random.default_rng(0)
    slow = 1 + 0.01 * rng.standard_normal(100).repeat(20)
    factor = {
        "cov_Obs": pyerrors.cov_Obs(1.0, 0.01**2, "Z"),
        "second ensemble": pyerrors.Obs([rng.normal(1, 0.1, 100)], ["B"]),
        "slow mode": pyerrors.Obs([slow], ["A"]),
    }[kind]
    points = [pyerrors.Obs([rng.normal(0.9, 0.02, 2000)], ["A"]) * factor for _ in range(4)]
    pyerrors.input.json.dump_to_json(points, str(tmp_path / "a"))
    cov = measure(tmp_path, files=["a.json.gz"], nu=[1, 2, 3, 4]).cov
    for weights in ([1, 1, 1, 1], [1, -1, 0, 0], [0, 1, 0, 0], [1, -2, 3, -1]):
        total = sum(w * point for w, point in zip(weights, points, strict=True))
        total.gamma_method()
        assert (weights @ cov @ weights) ** 0.5 == pytest.approx(total.dvalue, rel=0.15)
    direct = partongp.reconstruct([1, 2, 3, 4], np.array(points))
    np.testing.assert_allclose(direct.data_cov, cov, rtol=1e-6)


def test_pyerrors_tags_are_kept_and_its_refusals_named(tmp_path):
    def observable(**keys):
        return pyerrors.Obs([np.random.default_rng(0).normal(0.5, 0.1, 50)], ["A"], **keys)

    corr = pyerrors.Corr([observable(), observable()])
    corr.tag = {"p": 2, "part": "im"}
    lone = observable(), observable()
    lone[0].tag = {"z": 5, "p": 3}
    pyerrors.input.json.dump_to_json(corr, str(tmp_path / "a"))
    data = measure(tmp_path, files=["a.json.gz"], lattice={"sites": 32})
    assert (data.z.tolist(), data.p.tolist(), data.imaginary.all()) == ([0, 1], [2, 2], True)
    pyerrors.input.json.dump_to_json(list(lone), str(tmp_path / "a"))
    data = measure(tmp_path, files=["a.json.gz"], lattice={"sites": 32}, z=1, p=1)
    assert (data.z.tolist(), data.p.tolist()) == ([1, 5], [1, 3])
    chains = [np.random.default_rng(0).normal(size=50)] * 2
    uneven = pyerrors.Obs(chains, ["A|r1", "A|r2"], idl=[range(1, 101, 2), range(1, 151, 3)])
    pyerrors.input.json.dump_to_json([uneven], str(tmp_path / "a"))
    with pytest.raises(InputError, match="pyerrors cannot analyse"):
        measure(tmp_path, files=["a.json.gz"], nu=1)


def test_hdf5_never_reads_what_is_not_there(tmp_path):
    column = SAMPLES[:, 0]
    with h5py.File(tmp_path / "source.h5", "w") as file:
        file["d"] = column
    with h5py.File(tmp_path / "a.h5", "w") as file:
        for name, source, count in (
            ("virtual", "source", 60),
            ("lost", "gone", 60),
            ("gap", "source", 70),
        ):
            layout = h5py.VirtualLayout((count,), complex)
            layout[:60] = h5py.VirtualSource(f"{source}.h5", "d", (60,))
            file.create_virtual_dataset(name, layout)
        file["link"] = h5py.ExternalLink("source.h5", "d")
        file["loop"] = h5py.SoftLink("/loop")
        file.create_dataset("chunk", (60,), complex, chunks=(20,))[:40] = column[:40]
        file.create_dataset("empty", (60,), complex)
        file["compound"] = column.copy().view([("re", float), ("im", float)])

    def opened(name):
        return measure(tmp_path, files=["a.h5"], hdf5={"dataset": name}, z=1, p=1, **LATTICE)

    for name in ("virtual", "link", "compound"):
        data = opened(name)
        np.testing.assert_allclose(data.mean, [column.real.mean(), column.imag.mean()])
        assert ("source.h5" in data.about["provenance"]["inputs"]) == (name != "compound")
    faults = {"lost": "gone.h5, is missing", "loop": "form a loop"}
    for name, words in (faults | dict.fromkeys(("gap", "chunk", "empty"), "never written")).items():
        with pytest.raises(InputError, match=words):
            opened(name)


def test_npy_is_a_table_or_a_matrix(tmp_path):
    np.save(tmp_path / "a.npy", np.column_stack([NU[:3], [0.9, 0.8, 0.7], [0.01] * 3]))
    assert measure(tmp_path, files=["a.npy"]).mean.tolist() == [0.9, 0.8, 0.7]
    np.save(tmp_path / "a.npy", np.vstack([NU[:3], SAMPLES.real[:, :3]]))
    data = measure(tmp_path, files=["a.npy"], format="matrix", **LATTICE)
    np.testing.assert_allclose(data.cov, np.cov(SAMPLES.real[:, :3].T))


def test_workbooks_made_by_hand(tmp_path):
    book = openpyxl.Workbook()
    for row in (
        [],
        [None, "Run 7"],
        [None, "lambda", "M"],
        [None, 1, "0.90(1)"],
        [None, 2, "0.8 ± 0.1"],
    ):
        book.active.append(row)
    book.create_sheet("notes").append(["ask Z. about this"])
    book.save(tmp_path / "b.xlsx")
    with (
        zipfile.ZipFile(tmp_path / "b.xlsx") as old,
        zipfile.ZipFile(tmp_path / "a.xlsx", "w") as new,
    ):
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b"</fills>", b"<fill/></fills>"))
    opened = partongp.read(tmp_path / "a.xlsx")
    assert opened.data.mean.tolist() == [0.9, 0.8]
    assert "unused: sheet notes: not read" in opened.account
    book = openpyxl.Workbook()
    for _ in range(500):
        book.active.append(["a", "b"])
    book.save(tmp_path / "a.xlsx")
    with pytest.raises(InputError, match=r"no header .* in the first 100 rows"):
        partongp.read(tmp_path / "a.xlsx")
