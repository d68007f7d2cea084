"""Tables as people save them, and as they break them."""

import re

import numpy as np
import pytest

from partongp import InputError, limits
from tests.helpers import measure

CLEAN = "nu,mean,error\n0.5,0.971,0.002\n1.5,0.85,0.011\n3.0,0.6,0.03\n4.5,-0.04,0.125\n"
HEAD, *ROWS = CLEAN.splitlines(keepends=True)
NU, MEAN, ERROR = [0.5, 1.5, 3, 4.5], [0.971, 0.85, 0.6, -0.04], np.array([2, 11, 30, 125]) / 1000

SAVED = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "code page": f"Données à 358 MeV\n{CLEAN}".encode("cp1252"),
    "windows": CLEAN.replace("\n", "\r\n"),
    "old mac": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "semicolons": CLEAN.replace(",", ";").replace(".", ","),
    "tabs and decimal commas": CLEAN.replace(",", "\t").replace(".", ","),
    "spaces": "  " + CLEAN.replace(",", "    "),
    "header behind #": "# " + CLEAN.replace(",", " "),
    "title": "Ensemble 32x64, 349 configurations\n\n" + CLEAN,
    "title of numbers": "beta 6.3\n2021-07-12\n" + CLEAN,
    "padded title": "Results,,\n,,\n" + CLEAN,
    "blank lines": CLEAN.replace("\n", "\n\n"),
    "no last newline": CLEAN.strip(),
    "capitals": CLEAN.upper(),
    "greek": CLEAN.replace("nu", "ν"),
    "quotes": re.sub(r"[^,\n]+", r'"\g<0>"', CLEAN),
    "fortran": CLEAN.replace("0.002", "2.0D-03").replace("0.85", "8.5d-1"),
    "minus sign": CLEAN.replace("-", "−"),
    "brackets": "nu mean\n0.5 0.971(2)\n1.5 0.850(11)\n3 6.0(3)e-1\n4.5 -0.040(125)\n",
    "plus or minus": "nu mean\n0.5 .971 ± .002\n1.5 .85±.011\n3 .6 +/- .03\n4.5 -.04(0.125)\n",
    "reversed": HEAD + "".join(ROWS[::-1]),
    "joined files": HEAD + "".join(ROWS[:2]) + HEAD + "".join(ROWS[2:]),
    "other columns": "note," + HEAD + "".join(f"fit A,{row}" for row in ROWS),
}

BROKEN = {
    "line 3, column mean: the value is missing.*Fill": CLEAN.replace("0.85", "NaN"),
    "line 4, column error: the value is missing": CLEAN.replace("0.03", ""),
    "line 3, column nu: '#DIV/0!'": CLEAN.replace("1.5", "#DIV/0!"),
    "line 2, column mean: 'inf' is not a finite": CLEAN.replace("0.971", "inf"),
    "line 3, column mean: '1/2' is not a finite": CLEAN.replace("0.85", "1/2"),
    "line 5: the row is cut off.*Complete": CLEAN[:-7],
    "line 2: the error -0.002 is negative": CLEAN.replace("0.002", "-0.002"),
    "line 6: the point .* is a duplicate of .*line 3": CLEAN + ROWS[1],
    "Decimal commas need semicolons": CLEAN.replace(".", ","),
    "decimal mark is ambiguous": CLEAN.replace(",", ";").replace("0.85", "0,85"),
    "the column 'mean' twice": CLEAN.replace("error", "Mean"),
    "no header above the data": "".join(ROWS),
    "no header above the data names": ROWS[0] + HEAD + ROWS[1],
    "has no error": "nu,mean\n1,0.9\n",
    "holds no rows": HEAD,
    "not a text file": b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\x01",
    "nu is unknown": "z,p,mean,error\n1,1,0.9,0.1\n",
    "line 2, column part: the part is 'abs'": "nu,part,mean,error\n1,abs,0.9,0.1\n",
    "never guessed": "nu,sample,value\n1,0,0.9\n1,1,0.8\n",
    "line 4: this point lacks sample 1.*unequal": "nu,sample,value\n1,0,.9\n1,1,.8\n2,0,.5\n",
    "line 3: is a duplicate of the sample on line 2": "nu,sample,value\n1,0,0.9\n1,0,0.8\n",
    "the limit is 4,000": HEAD + "".join(f"{k / 1000},1,1\n" for k in range(5000)),
}


def read(folder, content, **keys):
    (folder / "points.txt").write_bytes(content.encode() if isinstance(content, str) else content)
    return measure(folder, **{"files": ["points.txt"]} | keys)


def assert_clean(data):
    assert (data.nu.tolist(), data.mean.tolist()) == (NU, MEAN)
    np.testing.assert_array_equal(data.cov, np.diag(ERROR**2))


@pytest.mark.parametrize("form", SAVED)
def test_every_form_gives_the_clean_numbers(tmp_path, form):
    assert_clean(read(tmp_path, SAVED[form]))


@pytest.mark.parametrize("words", BROKEN)
def test_every_fault_is_named_with_its_place(tmp_path, words):
    with pytest.raises(InputError, match=f"points.txt: .*{words}"):
        read(tmp_path, BROKEN[words])


def test_columns_are_mapped_by_name_or_position(tmp_path):
    named = {"nu": "Ioffe time", "mean": "M", "error": "dM"}
    assert_clean(read(tmp_path, "Ioffe time,M,dM\n" + "".join(ROWS), columns=named))
    for header in ("", "a,b,c\n"):
        assert_clean(
            read(tmp_path, header + "".join(ROWS), columns={"nu": 1, "mean": 2, "error": 3})
        )


COV = np.outer(ERROR, ERROR) * 0.5 ** np.abs(np.subtract.outer(range(4), range(4)))
WITH_COVARIANCE = [{"path": "points.txt", "covariance": "cov.txt"}]


def test_a_covariance_file_follows_the_order_of_the_rows(tmp_path):
    np.savetxt(tmp_path / "cov.txt", COV[::-1, ::-1])
    np.testing.assert_array_equal(read(tmp_path, SAVED["reversed"], files=WITH_COVARIANCE).cov, COV)


def test_a_singular_covariance_may_be_negative_by_its_rounding(tmp_path):
    errors = ERROR * np.pi / 3
    np.savetxt(tmp_path / "cov.txt", np.outer(errors, errors), "%.4e")
    assert np.linalg.eigvalsh(read(tmp_path, CLEAN, files=WITH_COVARIANCE).cov)[0] < 0


@pytest.mark.parametrize(
    ("matrix", "words"),
    [
        (np.triu(COV), "not symmetric: row"),
        (COV[:3, :3], r"shape \(3, 3\), but 4 points"),
        (COV + 3 * (COV - np.diag(ERROR**2)), "negative beyond rounding"),
        (COV / np.outer(ERROR, ERROR), "gives 1. The matrix must be the covariance of the means"),
        (np.where(np.eye(4), COV, np.nan), "line 1: the value is missing"),
    ],
)
def test_a_bad_covariance_is_named(tmp_path, matrix, words):
    np.savetxt(tmp_path / "cov.txt", matrix)
    with pytest.raises(InputError, match=f"cov.txt.*{words}"):
        read(tmp_path, CLEAN, files=WITH_COVARIANCE)


def test_a_huge_file_is_refused_unread(tmp_path):
    with (tmp_path / "points.txt").open("wb") as stream:
        stream.truncate(limits.FILE_BYTES + 1)
    with pytest.raises(InputError, match="bytes, but the limit"):
        measure(tmp_path, files=["points.txt"])
