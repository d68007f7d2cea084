"""One known table of each kind, written as different people would write it."""

from typing import NamedTuple

import numpy as np
import openpyxl

X = np.array([0.1, 0.2, 0.35, 0.5])
Q2 = np.array([20.0, 25, 40, 1200])
PROTON = np.array([0.4, 0.34, 0.21, 0.1])
DEUTERON = np.array([0.365, 0.29, 0.165, 0.0725])
N = np.array([1, 3, 5])
MOMENTS = np.array([0.2, 0.025, 0.006])
T = np.array([-0.1, -0.4, -0.9])
Z_FM = np.array([0.1, 0.2, 0.3, 0.4])
H = np.array([0.95, 0.82, 0.66, 0.5])


class Table(NamedTuple):
    columns: dict
    remarks: tuple = ()


def pick(rng, *options):
    return options[rng.integers(len(options))]


def errors(rng, value, suffix=""):
    """Columns that add up to 5% of the value."""
    stat, sys = 0.03 * value, 0.04 * value
    options = [
        {f"{pick(rng, 'error', 'err', 'unc')}{suffix}": 0.05 * value},
        {f"stat{suffix}": stat, f"sys{suffix}": sys},
        {f"stat{suffix} (%)": 3 + 0 * value, f"syst{suffix} [%]": 4 + 0 * value},
        {f"stat{suffix}": stat, f"rel_sys{suffix}": 0.04 + 0 * value},
    ]
    if not suffix:
        options += [
            {"stat_u": stat, "%model_u": 4 + 0 * value},
            {"stat +": stat, "stat -": -stat, "sys,fit +": sys / 2, "sys,fit -": -sys},
            {"stat +": stat, "stat -": -stat, "model +": [""] * len(value), "model -": -sys},
        ]
    return pick(rng, *options)


def scale(rng, count, with_q2=True):
    """3 GeV, as a column or as a remark."""
    names = [("mu", 3), ("\u03bc (GeV)", 3), ("mu [MeV]", 3000), ("mu^2", 9), ("Q [GeV]", 3)]
    name, value = pick(rng, *names, *[("Q2", 9)] * with_q2, (None, None), (None, None))
    if name:
        return {name: np.full(count, value)}, ()
    return {}, (
        pick(rng, "mu = 3 GeV", "MS-bar at 3 GeV", "Q^2 = 9 GeV^2", "\u03bc\u00b2 = (3 GeV)\u00b2"),
    )


def kinematics_of_f2(rng):
    name, values = pick(rng, ("Q2", Q2), ("Q**2", Q2), ("Q^2 [GeV^2]", Q2), ("Q (GeV)", Q2**0.5))
    return {pick(rng, "x", "X", "xbj", "x_B"): X, name: values}


def one_target(rng, letter, values):
    word = {"p": "proton", "d": "deuteron"}[letter]
    reaction = f"RE: MU+ {'DEUT' if letter == 'd' else 'P'} --> MU+ X"
    columns, remarks = pick(
        rng,
        ({f"F2{letter}": values}, ()),
        ({f"F2({letter.upper()})": values}, ()),
        ({"obs": ["F2"] * 4, "target": [letter] * 4, "nu": Q2 / X, "value": values}, ()),
        ({"F2": values}, (pick(rng, f"target: {word}", f"F2 of the {word}", reaction),)),
    )
    return Table(kinematics_of_f2(rng) | columns | errors(rng, values), remarks)


def structure_function(rng):
    """Tables, keys, and the expected coordinates, mean and error."""
    difference = 2 * (PROTON - DEUTERON)
    expected = {"x": X, "q2": Q2, "mean": difference, "error": 0.1 * np.hypot(PROTON, DEUTERON)}
    layout = rng.integers(3)
    if layout == 0:
        names = ("F2p-F2n", "F2(P)-F2(N)", "$F_2^p - F_2^n$", "F2^{p-n}", "F2NS", "value")
        name, factor = pick(rng, *((name, 1) for name in names), ("F2p-F2d", 0.5), ("F2n-F2p", -1))
        values = {name: factor * difference} | errors(rng, abs(factor) * difference)
        return [Table(kinematics_of_f2(rng) | values)], {}, expected | {"error": 0.05 * difference}
    if layout == 1:
        proton = {"F2p": PROTON} | errors(rng, PROTON, "_p")
        deuteron = {"F2d": DEUTERON} | errors(rng, DEUTERON, "_d")
        return [Table(kinematics_of_f2(rng) | proton | deuteron)], {}, expected
    tables = [one_target(rng, "p", PROTON), one_target(rng, "d", DEUTERON)]
    return tables[:: pick(rng, 1, -1)], {}, expected


def moments(rng):
    name, shift, remarks = pick(
        rng,
        *((name, 0, ()) for name in ("mean", "<x^n>", r"$\langle x^n \rangle$")),
        *((name, 1, ()) for name in ("<x^{n-1}>", "<x^(n-1)>_u-d", "A_{n0}")),
        ("value", 1, ("The moments <x^{n-1}>",)),
    )
    mu, more = scale(rng, 3)
    columns = {"n": N + shift, **mu, name: MOMENTS} | errors(rng, MOMENTS)
    expected = {"n": N, "mu": 3, "mean": MOMENTS, "error": 0.05 * MOMENTS}
    return [Table(columns, remarks + more)], {}, expected


def form_factors(rng):
    transfer, sign = pick(rng, ("t", 1), ("-t", -1), ("|t| [GeV^2]", -1), ("Q2", -1))
    name, shift = pick(rng, ("mean", 0), ("A_{n+1,0}", 0), ("A_n0", 1), ("A20", 0), ("A20", 1))
    mu, remarks = scale(rng, 3, with_q2=transfer != "Q2")
    values = 0.2 / (1 - T)
    columns = {"n": np.full(3, 1 + shift), transfer: sign * T, **mu, name: values}
    expected = {"n": 1, "t": T, "mu": 3, "mean": values, "error": 0.05 * values}
    return [Table(columns | errors(rng, values), remarks)], {"gpd": {"amplitude": "H"}}, expected


def lamet(rng):
    nu = Z_FM * 2 / 0.1973269804
    place = pick(rng, {"z [fm]": Z_FM}, {"lambda": nu}, {"\u03bb": nu, "z (fm)": Z_FM})
    momentum, remarks = pick(
        rng, ({"Pz [GeV]": [2] * 4}, ()), ({"P (MeV)": [2000] * 4}, ()), ({}, ("Pz = 2 GeV",))
    )
    columns = place | momentum | {pick(rng, "Re h", "mean"): H} | errors(rng, H)
    expected = {"nu": nu, "momentum_gev": 2, "mean": H, "error": 0.05 * H}
    return [Table(columns, remarks)], {"lamet": {"switch_fm": 0.2}}, expected


def ioffe_time(rng):
    columns = {pick(rng, "nu", "\u03bd", "Ioffe time"): 10 * Z_FM, pick(rng, "M", "Re(M)"): H}
    expected = {"nu": 10 * Z_FM, "mean": H, "error": 0.05 * H}
    keys = {"normalization": 1, "spacing_fm": 0.1, "z": 2}
    return [Table(columns | errors(rng, H))], keys, expected


KINDS = (structure_function, moments, form_factors, lamet, ioffe_time)


def saved(rng, tables, folder):
    """The names of the files, one for each table or one with a block for each."""
    style = pick(rng, "csv", "semicolons", "tabs", "markdown", "two lines", "workbook")
    if style == "workbook":
        return [as_workbook(table, folder / f"{k}.xlsx") for k, table in enumerate(tables)]
    texts = [as_text(table, style) for table in tables]
    if rng.integers(2):
        texts = ["\n".join(texts)]
    for k, text in enumerate(texts):
        (folder / f"{k}.txt").write_text(text, encoding=pick(rng, "utf-8", "utf-8-sig", "utf-16"))
    return [f"{k}.txt" for k in range(len(texts))]


def rows_of(table):
    cells = [np.asarray(column).tolist() for column in table.columns.values()]
    return [list(table.columns), *map(list, zip(*cells, strict=True))]


def as_workbook(table, path):
    book = openpyxl.Workbook()
    for row in [[remark] for remark in table.remarks] + rows_of(table):
        book.active.append(row)
    book.save(path)
    return path.name


def as_text(table, style):
    header, *rows = rows_of(table)
    rows = [
        [f"{cell:.10g}" if isinstance(cell, float) else str(cell) for cell in row] for row in rows
    ]
    lines = [header]
    if style == "two lines" and any(" [" in name for name in header):
        pieces = [name.removesuffix("]").partition(" [") for name in header]
        lines = [[name for name, _, _ in pieces], [unit for _, _, unit in pieces]]
    if style == "semicolons":
        rows = [[cell.replace(".", ",") for cell in row] for row in rows]
    remarks = [f"# {remark}" for remark in table.remarks]
    if style == "markdown" and "|" not in "".join(header):
        body = [f"| {' | '.join(row)} |" for row in (header, ["---"] * len(header), *rows)]
        return "\n".join([*remarks, "```markdown", *body, "```", ""])
    separator = {"semicolons": ";", "tabs": "\t"}.get(style, ",")
    quoted = [
        [f'"{cell}"' if "," in cell and separator == "," else cell for cell in row] for row in lines
    ]
    return "\n".join([*remarks, *(separator.join(row) for row in quoted + rows), ""])
