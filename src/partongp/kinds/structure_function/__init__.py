"""The difference F2p - F2n of the structure functions that deep inelastic scattering measures."""

from partongp.declarations import keys
from partongp.declarations.columns import Column, FileLayout
from partongp.declarations.features import Feature
from partongp.declarations.kind import NO_SLICES, Fitting, Kind, Reading
from partongp.declarations.lazy import Lazy
from partongp.units import NUCLEON_MASS
from partongp.validation import Listed, Model, NonNegative, Text

BJORKEN_X = Column(
    "x",
    "Bjorken's x",
    headings=("xb",),
    minimum=1e-4,
    maximum=1 - 1e-12,
    allowed="must lie from 1e-4 to below 1",
)
Q2 = Column(
    "q2",
    "the virtuality Q^2 of the photon",
    unit="GeV^2",
    units={"gev2": 1.0},
    minimum=1,
    allowed="must be 1 GeV^2 or more for perturbation theory",
)
ABSOLUTE_SIZE = "an experiment measures the size of q + qbar, and no sum rule fixes its integral"


class StructureKeys(Model):
    """What a table of a structure function does not say of itself."""

    target_mass: NonNegative = NUCLEON_MASS  # GeV
    w2_min: NonNegative = 0.0  # GeV^2
    independent: Listed[Text] = ()


KIND = Kind(
    name="structure_function",
    title="structure functions",
    page="structure-functions.md",
    columns=(BJORKEN_X, Q2),
    reading=Reading(
        layouts=(FileLayout(holds="structure functions", columns=("x", "q2")),),
        value_headings={
            **dict.fromkeys(("f2", "f2p", "f2ns", "f2pf2n", "f2pmf2n"), "mean"),
            "statp": "statistical",
        },
        repeats_points=True,  # with beams of different energy
        prepare=Lazy("partongp.kinds.structure_function.files", "prepare"),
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
