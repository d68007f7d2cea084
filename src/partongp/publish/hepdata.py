"""A HEPData submission for one distribution: its band, and its covariance at full precision.

With the five digits that are usual there, these covariances would not be positive.
"""

import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from partongp.arrays import Array
from partongp.atomic import write_text
from partongp.results.distribution import Distribution
from partongp.results.labels import kinematics

_ENTRIES_PER_TABLE = 50_000  # HEPData refuses a file above 10 MB
_MOST_NODES = 700  # and a submission above 50 MB, which a larger covariance would pass

# A description, the independent variables and the dependent one, each with its name.
Table = tuple[str, list[tuple[str, list[str]]], tuple[str, list[str]]]


def _number(value: float) -> str:
    """The shortest exact form. YAML 1.1 takes 1e-05 for text unless it has a point."""
    text = repr(float(value))
    return text if "." in text else text.replace("e", ".0e")


def _variable(name: str, entries: Iterable[str], qualifiers: dict[str, str] | None = None) -> str:
    """Written directly, since PyYAML would need seconds for each covariance."""
    lines = [f"- header: {json.dumps({'name': name})}"]
    if qualifiers:
        pairs = [{"name": key, "value": value} for key, value in qualifiers.items()]
        lines.append(f"  qualifiers: {json.dumps(pairs)}")
    return "\n".join([*lines, "  values:", *(f"  - {{value: {entry}}}" for entry in entries), ""])


def write_submission(folder: Path, fit: Distribution, name: str) -> None:
    """submission.yaml and its tables."""
    marks = {"data": fit.about.get("origin") or "unknown", "scheme": fit.quantity.scheme}
    where = ", ".join(filter(None, (name, kinematics(fit.about))))
    subject = f"{where}; {marks['data']} data; {fit.quantity}"
    x = [_number(node) for node in fit.x]
    band = [
        _number(mean)
        + (f", errors: [{{symerror: {_number(std)}, label: posterior}}]" if std else "")
        for mean, std in zip(fit.mean, fit.std, strict=True)
    ]
    tables: dict[str, Table] = {
        "band": (f"Mean and standard deviation of f(x): {subject}.", [("x", x)], ("f(x)", band))
    }
    if len(x) <= _MOST_NODES:
        tables |= _covariance_tables(fit, x, subject)
    else:
        tables |= _mode_tables(fit, x, subject)
    documents: list[dict[str, Any]] = [
        {"comment": f"Reconstructed with partongp, method '{fit.settings.method}': {subject}."}
    ]
    for table, (description, axes, values) in tables.items():
        independent = "".join(_variable(*axis) for axis in axes)
        dependent = _variable(
            *values, marks | ({"quantity": fit.quantity.to_json()} if table == "band" else {})
        )
        content = f"independent_variables:\n{independent}dependent_variables:\n{dependent}"
        write_text(folder / f"{table}.yaml", content)
        keywords = [{"name": "phrases", "values": ["Parton distribution", "Lattice QCD"]}]
        entry = {"name": table, "description": description, "keywords": keywords}
        documents.append(entry | {"data_file": f"{table}.yaml"})
    write_text(folder / "submission.yaml", yaml.safe_dump_all(documents, explicit_start=True))


def _covariance_tables(fit: Distribution, x: list[str], subject: str) -> dict[str, Table]:
    tables = {}
    stride = max(1, _ENTRIES_PER_TABLE // len(x))
    for number, start in enumerate(range(0, len(x), stride), 1):
        nodes = x[start : start + stride]
        axes = [("x", [node for node in nodes for _ in x]), ("x'", x * len(nodes))]
        entries = list(map(_number, fit.cov[start : start + stride].ravel().tolist()))
        text = f"Covariance of f(x) and f(x'), not to be rounded: {subject}."
        tables[f"covariance_{number:03}"] = (text, axes, ("covariance", entries))
    return tables


def _mode_tables(fit: Distribution, x: list[str], subject: str) -> dict[str, Table]:
    """The covariance as a sum of outer products, of which a smooth f needs few."""
    scale = np.maximum(fit.std, 1e-10 * fit.std.max())
    values, vectors = np.linalg.eigh(fit.cov / scale / scale[:, None])
    kept = np.flatnonzero(values > 1e-11)[::-1][: _MOST_NODES**2 // len(x)]
    modes = (scale[:, None] * vectors[:, kept] * np.sqrt(values[kept])).T
    lost = np.abs(1 - np.linalg.norm(modes, axis=0) / scale)[fit.std >= scale].max()
    text = "Modes e(x), whose products e(x) e(x') add to the covariance; "
    text += f"errors are good to {lost:.0e} of their size: {subject}."
    tables = {}
    stride = max(1, _ENTRIES_PER_TABLE // len(x))
    for number, start in enumerate(range(0, len(modes), stride), 1):
        batch = modes[start : start + stride]
        axes = [
            ("mode", [str(start + k + 1) for k in range(len(batch)) for _ in x]),
            ("x", x * len(batch)),
        ]
        tables[f"modes_{number:03}"] = (
            text,
            axes,
            ("e(x)", list(map(_number, batch.ravel().tolist()))),
        )
    return tables


def read_submission(folder: Path) -> tuple[Array, Array, Array, dict[str, str]]:
    """x, mean, covariance and the qualifiers."""
    loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)

    def column(table: dict[str, Any], kind: str) -> Array:
        return np.array(
            [entry["value"] for entry in table[f"{kind}_variables"][0]["values"]], float
        )

    band, *blocks = (
        yaml.load(path.read_bytes(), loader)
        for path in (
            folder / "band.yaml",
            *sorted(folder.glob("covariance_*.yaml")),
            *sorted(folder.glob("modes_*.yaml")),
        )
    )
    x = column(band, "independent")
    rows = np.concatenate([column(block, "dependent") for block in blocks]).reshape(-1, len(x))
    cov = rows.T @ rows if (folder / "modes_001.yaml").exists() else rows.reshape(len(x), len(x))
    marks = {
        qualifier["name"]: qualifier["value"]
        for qualifier in band["dependent_variables"][0]["qualifiers"]
    }
    return x, column(band, "dependent"), cov, marks
