"""The ways by which a user takes a specimen to its result. Each takes the keywords of a fit."""

import numpy as np
import pandas as pd
import yaml

import partongp
from partongp.settings import Settings
from partongp.validation import merged
from tests.helpers import describe, run_command

SAMPLES = 120
_TOP_LEVEL = ("hadron", "flavour")


def raw_samples(table, seed=0):
    """Indexed [sample, row], with exactly the table's means, and with its errors on average."""
    noise = np.random.default_rng(seed).standard_normal((SAMPLES, len(table)))
    noise = SAMPLES**0.5 * table["error"].to_numpy() * (noise - noise.mean(axis=0))
    return table["mean"].to_numpy() + noise


def as_file(specimen, samples=None):
    """The table, and the keys of its description."""
    if samples is None:
        return specimen.table, specimen.description
    rows = specimen.table.drop(columns=["mean", "error"])
    table = pd.concat(rows.assign(sample=k, value=values) for k, values in enumerate(samples))
    return table, specimen.description | {"resampling": "raw"}


def in_description(keywords):
    """The keys of ensemble.yaml that say the same as these keywords."""
    keys = {}
    for key, value in keywords.items():
        section = "reconstruction" if key in Settings.model_fields else "matching"
        keys = merged(keys, {key: value} if key in _TOP_LEVEL else {section: {key: value}})
    return keys


def written(specimen, folder, samples=None, **keys):
    """An ensemble in a working folder."""
    table, description = as_file(specimen, samples)
    ensemble = describe(folder / "data" / "mine", **merged(description, keys), files=["t.csv"])
    table.to_csv(ensemble / "t.csv", index=False)
    return ensemble


def arrays(specimen, folder, samples=None, **keywords):
    values = {"mean": specimen.table["mean"], "error": specimen.table["error"]}
    if samples is not None:
        values = {"mean": samples, "resampling": "raw"}
    return specimen.from_arrays(specimen.table, **values, **keywords)


def frame(specimen, folder, samples=None, **keywords):
    table, description = as_file(specimen, samples)
    return partongp.read(table, **description).reconstruct_matched(**keywords)


def data_sets(specimen, folder, samples=None, **keywords):
    table, description = as_file(specimen, samples)
    return partongp.fit(*partongp.read(table, **description).data_sets(), **keywords)


def description(specimen, folder, samples=None, **keywords):
    ensemble = written(specimen, folder, samples, **in_description(keywords))
    return partongp.read(ensemble).reconstruct_matched()


def command(specimen, folder, samples=None, **keywords):
    ensemble = written(specimen, folder, samples, **in_description(keywords))
    done = run_command("reconstruct", ensemble, "--matched", "-o", folder / "fit.h5")
    if done.status == 2:
        raise partongp.InputError(done.err)
    assert done.status == 0, done.err
    return partongp.load(folder / "fit.h5")


def config(specimen, folder, samples=None, **keywords):
    """For the keys of `reconstruction` alone."""
    ensemble = written(specimen, folder, samples)
    (folder / "config.yaml").write_text(yaml.safe_dump({"reconstruction": keywords}))
    return partongp.read(ensemble).reconstruct_matched()


ROUTES = {route.__name__: route for route in (arrays, frame, data_sets, description, command)}
