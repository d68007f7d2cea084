"""Generalised parton distributions, from M(nu, xi, t) and from generalised form factors."""

from dataclasses import replace
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from partongp.declarations import keys
from partongp.declarations.columns import ENERGY_UNITS, NU, SCALE, Column, FileLayout, P, Z
from partongp.declarations.features import Feature
from partongp.declarations.kind import NO_SLICES, REFITTED_MEMBERS, Fitting, Kind, Outputs, Reading
from partongp.declarations.lazy import Lazy
from partongp.validation import Integer, Model, Positive, Text

SKEWNESS = Column(
    "xi",
    "the skewness",
    maximum=1 - 1e-12,
    allowed="must lie below 1 in size",
    headings=("skewness",),
    in_remarks=("xi",),
    zero_elsewhere=True,
    symmetric=True,
    in_some_files=True,
)
TRANSFER = Column(
    "t",
    "the square of the momentum transfer",
    unit="GeV^2",
    headings=("delta2",),
    units=ENERGY_UNITS,
    forms=dict.fromkeys(("minust", "abst", "minusdelta2", "q2"), np.negative),
    in_remarks=("t", "minust", "abst"),
    zero_elsewhere=True,
    minimum=-30,
    maximum=0,
    allowed="must not be positive, nor below -30: give t itself, in GeV^2, and not -t",
)
POWER = Column(
    "n",
    "the power of x in a form factor",
    minimum=0,
    maximum=10,
    allowed="must lie from 0 to 10",
    in_some_files=True,
)
MOMENTA = tuple(
    Column(f"p{end}{axis}", f"the hadron's momentum {when}, along {axis}", in_some_files=True)
    for end, when in (("i", "before"), ("f", "after"))
    for axis in "xyz"
)
OWN_PRIOR = "a GPD has a hierarchical prior of its own"


class GpdKeys(Model):
    """The section `gpd` of ensemble.yaml. `mass_gev` is the hadron's."""

    amplitude: Annotated[Text, Field(pattern=r"^\w{1,12}$")]
    mass_gev: Positive | None = None
    phase: Annotated[Integer, Field(ge=-1, le=1)] = 0  # the data are exp(i phase xi nu) M
    d_term: bool | None = None  # by default it is fitted if the amplitude has one
    power: Literal["n", "n-1"] | None = None  # of x, in terms of the form factors' column n


SECTION = keys.Section("gpd", GpdKeys, for_files=frozenset({"power"}))

KIND = Kind(
    name="gpd",
    other_names=("form_factors",),
    title="GPDs",
    page="gpds.md",
    columns=(
        *(replace(column, in_some_files=True) for column in (NU, Z, P)),
        *(SKEWNESS, TRANSFER, POWER, SCALE, *MOMENTA),
    ),
    reading=Reading(
        layouts=(
            FileLayout(
                holds="matrix elements",
                columns=("xi", "t"),
                not_all_zero=("t",),
                beside_nu_or_z=True,
                needs_nu=True,
            ),
            FileLayout(
                holds="matrix elements by their momenta",
                columns=tuple(column.name for column in MOMENTA),
                beside_nu_or_z=True,
            ),
            FileLayout(holds="form factors", columns=("n", "t"), optional=("xi", "mu")),
        ),
        headings=Lazy("partongp.readers.powers", "interpret"),
        labels=("quantity", "obs", "observable", "amplitude", "gpd"),
        prepare=Lazy("partongp.kinds.gpd.subject", "prepare"),
        complete=Lazy("partongp.kinds.gpd.files", "with_kinematics"),
    ),
    fitting=Fitting(
        data_sets=Lazy("partongp.kinds.gpd.files", "data_sets"),
        fit_one=Lazy("partongp.kinds.gpd.fit", "fit_one"),
        fit_all=Lazy("partongp.kinds.gpd.fit", "fit_all"),
        tables=None,
        members=REFITTED_MEMBERS,
        lattice_needs=("spacing_fm", "pion_mass_mev"),
    ),
    outputs=Outputs(
        figure=Lazy("partongp.kinds.gpd.figures", "figure"),
        figures=Lazy("partongp.kinds.gpd.figures", "figures"),
        exports=Lazy("partongp.kinds.gpd.tables", "table_writers"),
    ),
    closure=Lazy("partongp.kinds.gpd.closure", "trials"),
    keys=keys.Keys(
        reads=keys.COMMON | keys.EFFECTS | {"loops", "no_sea", "sea"},
        reasons={
            **dict.fromkeys(keys.KERNEL | keys.PRESCRIPTION | keys.GRID | {"sigma"}, OWN_PRIOR),
            **dict.fromkeys(keys.SEPARATIONS | {"z", "p"}, "a GPD takes all points; use 'cuts'"),
            "values": "a GPD takes further data as form factors only",
            "moments": "a GPD takes further data as form factors only",
            "vanish_at_one": "its prior vanishes at x = 1 already",
            "flavours": "it enters at two loops, and a GPD is matched at one",
            "chi2_floor": "it serves only the chi-squared that the paper quotes",
        },
        only={"method": keys.Only("hierarchical", OWN_PRIOR)},
        required={
            "gpd.amplitude": "say which amplitude these data are, as in 'gpd: {amplitude: H}' "
            "(--set gpd.amplitude=H)."
        },
        section=SECTION,
    ),
    unsupported={
        **NO_SLICES,
        Feature.EVOLUTION: "the kernels at xi > 0 are not known here, and only its forward limit "
        "evolves",
        Feature.SOFT_SEA: "its prior is of one double distribution, and has no sea beside it",
        Feature.COMBINATION: "its unknown is a double distribution, and that of other data is f(x)",
    },
    stored={
        "gpd": Lazy("partongp.kinds.gpd.fitted", "FittedGpd"),
        "gpd_expression": Lazy("partongp.kinds.gpd.result", "GpdExpression"),
        "gpd_response": Lazy("partongp.kinds.gpd.response", "Response"),
    },
    public=(
        Lazy("partongp.kinds.gpd.result", "Gpd"),
        Lazy("partongp.kinds.gpd.data", "FormFactors"),
        Lazy("partongp.kinds.gpd.arrays", "reconstruct_gpd"),
    ),
)
