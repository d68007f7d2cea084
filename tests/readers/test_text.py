"""Tables as people save them, and as they break them."""

import gzip
import re

import numpy as np
import pytest

from partongp import InputError, limits
from tests.helpers import measure

CLEAN = "nu,mean,error\n0.5,0.971,0.002\n1.5,0.85,0.011\n3.0,0.6,0.03\n4.5,-0.04,0.125\n"
HEAD, *ROWS = CLEAN.splitlines(keepends=True)
BODY = "".join(ROWS)
NU = [0.5, 1.5, 3, 4.5]
MEAN = [0.971, 0.85, 0.6, -0.04]
ERROR = np.array([2, 11, 30, 125]) / 1000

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
    "no header": "".join(ROWS),
    "no header, with a title": "# my lattice data\n" + "".join(ROWS),
    "gzip": gzip.compress(CLEAN.encode()),
    "numbered header": "# 1:nu 2:mean 3:error\n" + BODY.replace(",", " "),
    "listed header": "# columns: nu, mean, error\n" + BODY.replace(",", " "),
    "header with spaces": "nu   Re M   std dev\n" + BODY.replace(",", " "),
    "remark on a row": CLEAN.replace("0.011", "0.011 # noisy"),
    "+- in a cell of its own": HEAD + re.sub(r",([^,]*\n)", r",+-,\1", BODY),
    "+- under three names": "nu mean error\n"
    + re.sub(r",([^,]*\n)", r" +- \1", BODY).replace(",", " "),
    "+/- and semicolons": "nu;M\n" + re.sub(r",([^,]*\n)", r" +/- \1", BODY).replace(",", ";"),
    "mathematica": "{{0.5, 0.971`, 2.*^-3}, {1.5, 0.85, 0.011},\n"
    " {3., 0.6, 0.03}, {4.5, -0.04, 0.125}}",
    "mathematica by line": re.sub(r"(.+)", r"{\1}", CLEAN),
    "around": "{{0.5, Around[0.971, 0.002]}, {1.5, Around[0.85, 0.011]}, "
    "{3, Around[0.6, 0.03]}, {4.5, Around[-0.04, 0.125]}}",
    "latex": "\\begin{table}[h]\n\\caption{At 358 MeV}\n\\begin{tabular}{c|r}\\toprule\n"
    "$\\nu$ & $\\mathrm{Re}\\,\\mathcal{M}(\\nu, z^2)$ \\\\ \\midrule\n"
    "0.5 & $0.971 \\pm 0.002$ \\\\\n"
    "1.5 & 0.850(11) \\\\[2pt]\n3 & $6.0(3)\\times 10^{-1}$ \\\\\n"
    "4.5 & $-0.040(125)$\n\\end{tabular}\n",
    "markdown": "| nu | mean | error |\n|---|---:|---|\n"
    + re.sub(r"(.+)", r"|\1|", BODY.replace(",", "|")),
    "hepdata": "#: name: Table 1\n#: keyword cmenergies: 2\n$\\nu$,$\\mathfrak{F}$,stat +,stat -\n"
    + re.sub(r",([^,\n]*)\n", r",\1,-\1\n", BODY),
    "columns that only look like errors": "nu,M,stat,seed,M_u,m_c,med\n"
    + BODY.replace("\n", ",7,1,1,1\n"),
    "pandas": "," + HEAD + "".join(f"{k},{row}" for k, row in enumerate(ROWS)),
    **{
        f"header {names}": f"{names}\n{BODY}"
        for names in (
            *("lambda,M,dM", "nu,Re(M),std", "nu,ReM,sigma", "ν,M(ν),δM", "nu,value,stat"),
            *(
                "Ioffe time,Re[M],Re[M] err",
                "nu,itd,stat. err.",
                "nu,real,dReM",
                "zP,M_re,M_re_err",
            ),
        )
    },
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
    "no header above the data.*The columns are 'x', 'foo', 'bar'": "x,foo,bar\n" + BODY,
    "names the mean.*'-Im M'": "nu,-Im M,error\n" + BODY,
    "nu is unknown.*The columns are 'x', 'y', 'dy'": "x,y,dy\n" + BODY,
    "There are 4 columns": "4,1,0.9,0.1\n4,2,0.8,0.1\n",
    "ambiguous which of dM, std": "nu,M,dM,std\n1,0.9,0.1,0.2\n",
    "is a pickle.*\n.*pickle.load.*\n.*savez": b"\x80\x04\x95\x05K\x01.",
    "line 4: mixes lattices": "# a = 0.06 fm\n1 0.9 0.1\n# a = 0.09 fm\n2 0.8 0.1\n",
    "z cannot be in GeV": "z[GeV],p,M,dM\n1,1,0.9,0.1\n",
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
        (100 * COV, "gives .*. The matrix must be the covariance of the means"),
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


@pytest.mark.parametrize(
    ("text", "keys", "shared"),
    [
        ("nu M stat sys\n1 .9 .03 .04\n2 .8 .03 .04", {}, 0),
        ("nu M stat sys total_error\n1 .9 .03 .04 .05\n2 .8 .03 .04 .05", {}, 0),
        ("nu M var\n1 .9 .0025\n2 .8 .0025", {}, 0),
        ("nu M err[%]\n1 1 5\n2 .5 10", {}, 0),
        ("nu M err_up err_down\n1 .9 .05 .02\n2 .8 .01 .05", {}, 0),
        ("nu M stat sys_fit\n1 .9 .03 .04\n2 .8 .03 .04", {"correlated": "sys_fit"}, 0.04**2),
        ("nu M\n1 .90(3)(4)\n2 .80(3)(4)", {"correlated": ["sys"]}, 0.04**2),
        ("nu value stat_u %norm_c\n1 1 .03 4\n2 .5 .03 8", {}, 0.04**2),
    ],
)
def test_every_kind_of_error_counts_once(tmp_path, text, keys, shared):
    expected = [[0.0025, shared], [shared, 0.0025]]
    np.testing.assert_allclose(read(tmp_path, text, **keys).cov, expected)


@pytest.mark.parametrize(
    "text",
    [
        "nu re err im err\n1 .9 .01 .2 .02",
        "nu ReM ImM dReM dImM\n1 .9 .2 .01 .02",
        "nu M dM\n1 0.9 + 0.2*I (0.01+0.02j)",
        "nu M dM\n1 (0.9,0.2) (0.01,0.02)",
        "nu,which,M,dM\n1,Re,.9,.01\n1,Im,.2,.02",
        "nu M dM\n# real part\n1 .9 .01\n# imaginary part\n1 .2 .02",
        "nu,Re M,err\n1,.9,.01\nnu,Im M,err\n1,.2,.02",
    ],
)
def test_every_way_to_give_both_parts(tmp_path, text):
    data = read(tmp_path, text)
    assert (data.imaginary.tolist(), data.mean.tolist()) == ([False, True], [0.9, 0.2])
    np.testing.assert_allclose(data.cov, np.diag([1e-4, 4e-4]))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (CLEAN + "\n\n0.7,0.9,0.01\n2,0.8,0.01\n5,0.4,0.01", "may hold several slices"),
        ("nu M dM t\n" + "".join(f"{k} .9 .1 {k % 2}\n" for k in range(1, 7)), "into groups"),
        ("nu M dM fit_err\n1 .9 .1 .2", "looks like an error"),
        ("1 .9 .01\n2 .8 .01\n3 .7 .01", "has whole numbers"),
        ("1.1 .9 .2\n2 .8 .3\n3 .7 .4", "as large as the data"),
    ],
)
def test_a_doubtful_guess_draws_a_warning(tmp_path, text, words):
    assert words in read(tmp_path, text).warnings[0]


@pytest.mark.parametrize("remark", ["z = 1..12", "z = 1, 2, 3", "nu = 2 pi p z/32", "z <= 6"])
def test_a_range_in_a_remark_states_nothing(tmp_path, remark):
    assert np.isnan(read(tmp_path, f"# {remark}\n{CLEAN}").z).all()


def test_a_flood_of_comments_is_passed_over(tmp_path):
    with pytest.raises(InputError, match="line 300005, column error"):
        read(tmp_path, "#\n" * 300_000 + CLEAN.replace("0.125", "x"))


@pytest.mark.parametrize(
    "head",
    [
        "z [fm],P (GeV),M,dM",
        "z_fm,Pz/GeV,M,dM",
        "z,P,M,dM\nfm,GeV,,",
        "# z in fm, P in GeV\nz,P,M,dM",
    ],
)
def test_every_way_to_state_physical_units(tmp_path, head):
    data = read(tmp_path, f"{head}\n0.3,1.5,0.9,0.1")
    assert (data.nu[0], data.warnings) == (pytest.approx(0.45 / 0.1973269804), [])
