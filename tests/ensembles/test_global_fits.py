"""Comparisons with global fits that once were wrong in silence, or refused."""

import shutil

import numpy as np
import pytest

import partongp
from partongp.ensembles.description import read_description
from partongp.ensembles.global_fits import compare_with
from partongp.readers.lhapdf import LhapdfSet
from tests.helpers import FIXTURES

CASES = FIXTURES / "cases" / "global-fits"


def compared(folder, **keys):
    fits = partongp.read(folder, **keys).reconstruct_matched(part="both")
    comparison = compare_with(read_description(folder).matching.global_fits[0], folder, fits)
    return {row["quantity"]: row for row in comparison.rows}, " ".join(comparison.warnings)


@pytest.mark.parametrize(
    ("case", "value", "error"),
    [
        *(("control", 1.372, 0.027), ("pion_minus", 1.372, 0.027), ("gluon_xf", 0.549, 0.011)),
        *(("ratio_error", 1.372, 0), ("one_member", 1.372, 0), ("no_antiquarks", 1.372, 0.027)),
        *(
            ("plus_as", 1.372, 0.070),
            ("extra_member", 1.372, 0.027),
            ("table_to_half", 1.372, 0.027),
        ),
        ("table_stat_sys", 1.372, 0.029),
    ],
)
def test_each_gives_its_right_value(case, value, error):
    row = compared(CASES / case)[0]["f(0.3)"]
    assert (row["theirs"], row["their_error"]) == pytest.approx((value, error), abs=1.5e-3)


def test_moments_are_over_the_range_that_both_have():
    rows, _ = compared(CASES / "control")
    assert [rows[f"moment{n}"]["theirs"] for n in (0, 1)] == pytest.approx([1, 0.2], abs=1e-3)
    rows, warnings = compared(CASES / "short_table")
    assert "x from 0.1 to 0.9" in warnings and rows["moment0"]["theirs"] == pytest.approx(
        0.9**4 - 0.1**4, abs=1e-3
    )
    assert max(abs(rows[f"moment{n}"]["pull"]) for n in range(4)) < 1.5
    assert "f(0.6)" not in compared(CASES / "table_to_half")[0]


@pytest.fixture
def control(tmp_path):
    return shutil.copytree(CASES / "control", tmp_path / "control")


def test_a_set_of_another_hadron_is_refused_and_a_neutrons_is_turned_round(control):
    with pytest.raises(partongp.InputError, match="another hadron"):
        compared(control, hadron="pion")
    assert compared(control, hadron="neutron")[0]["f(0.3)"]["theirs"] == pytest.approx(
        -1.372, abs=2e-3
    )


def test_comments_a_second_info_and_no_error_type_are_taken(control):
    info = control / "toy/toy.info"
    member = control / "toy/toy_0000.dat"
    shutil.copy(info, control / "toy/old.info")
    info.write_text(info.read_text().replace("ErrorType: replicas", "# none"))
    member.write_text(member.read_text().replace("---\n", "---\n# a comment\n", 1))
    rows, warnings = compared(control)
    assert rows["f(0.3)"]["theirs"] == pytest.approx(1.372, abs=2e-3) and "has no error" in warnings


@pytest.mark.parametrize(
    ("kind", "members", "error"),
    [  # as LHAPDF 6.5.6 gives them
        ("hessian", [1, 1.1, 1.3, 1, 1], 0.15),
        ("hessian", [1, 1.1, 1, 0.9, 1], 0.1),
        ("symmhessian+as", [1, 1.4, 1, 1.3, 1], 0.45),
    ],
)
def test_a_one_sided_pair_of_members_counts_as_in_lhapdf(tmp_path, kind, members, error):
    folder = shutil.copytree(CASES / "plus_as/toy", tmp_path / "toy")
    info = folder / "toy.info"
    info.write_text(info.read_text().replace("symmhessian+as", kind))
    assert LhapdfSet(folder).statistics(np.array(members)) == pytest.approx((1, error))
