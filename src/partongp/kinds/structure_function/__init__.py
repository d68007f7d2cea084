"""The difference F2p - F2n of the structure functions that deep inelastic scattering measures."""

import numpy as np

from partongp.declarations import keys
from partongp.declarations.columns import ENERGY_UNITS, Column, FileLayout
from partongp.declarations.features import Feature
from partongp.declarations.kind import NO_SLICES, Fitting, Kind, Reading
from partongp.declarations.lazy import Lazy
from partongp.units import NUCLEON_MASS
from partongp.validation import Listed, Model, NonNegative, Text

BJORKEN_X = Column(
    "x",
    "Bjorken's x",
    headings=("xb", "xbj", "xbjorken", "bjorkenx", "xbjk"),
    in_remarks=("x", "xb", "xbj"),
    minimum=1e-4,
    maximum=1 - 1e-12,
    allowed="must lie from 1e-4 to below 1",
)
Q2 = Column(
    "q2",
    "the virtuality Q^2 of the photon",
    unit="GeV^2",
    headings=("qsq", "qsquared"),
    units=ENERGY_UNITS,
    forms={"q": np.square},
    in_remarks=("q2", "qsq"),
    minimum=1,
    allowed="must be 1 GeV^2 or more for perturbation theory",
)
ABSOLUTE_SIZE = "an experiment measures the size of q + qbar, and no sum rule fixes its integral"


class StructureKeys(Model):
    """What a table of a structure function does not say of itself."""

    target_mass: NonNegative = NUCLEON_MASS  # GeV
    w2_min: NonNegative = 0.0  # GeV^2
    measured: Text | None = None  # such as F2p-F2n, for files that do not say it
    independent: Listed[Text] = ()


KIND = Kind(
    name="structure_function",
    title="structure functions",
    page="structure-functions.md",
    columns=(BJORKEN_X, Q2),
    reading=Reading(
        layouts=(FileLayout(holds="structure functions", columns=("x", "q2"), decisive=True),),
        value_headings={
            **dict.fromkeys(("f2", "f2p", "f2d", "f2n", "f2ns", "f2pf2n", "f2pmf2n"), "mean"),
            "statp": "statistical",
        },
        telling_remarks=(
            r"f_?2|proton|hydrogen|deut|neutron|target|-->|\b(g_?[12]|x?f_?[13l])\b|cross.sec"
        ),
        headings=Lazy("partongp.kinds.structure_function.headings", "interpret"),
        labels=("obs", "observable", "quantity", "target", "reaction", "current"),
        repeats_points=True,  # with beams of different energy
        prepare=Lazy("partongp.kinds.structure_function.files", "prepare"),
        combine=Lazy("partongp.kinds.structure_function.pairing", "paired_targets"),
    ),
    fitting=Fitting(
        select=Lazy("partongp.kinds.structure_function.files", "above_resonances"),
        data_sets=Lazy("partongp.kinds.structure_function.files", "data_sets"),
    ),
    closure=Lazy("partongp.kinds.structure_function.closure", "trials"),
    keys=keys.Keys(
        reads=keys.LINEAR - keys.SIZE,
        reasons={
            **keys.NO_LATTICE_REASONS,
            **dict.fromkeys(keys.SIZE, ABSOLUTE_SIZE),
            "loops": "the coefficient function of F2 is known here at one loop only",
            **dict.fromkeys(("part", "imaginary_sign"), "F2 always measures q + qbar"),
            "lattice": "an experiment has no lattice",
        },
        section=keys.Section("observable", StructureKeys, marks_kind=False),
    ),
    unsupported={**NO_SLICES, Feature.CHARGE: ABSOLUTE_SIZE},
    public=(Lazy("partongp.kinds.structure_function.data", "StructureFunction"),),
)
