"""A meson's distribution amplitude phi(x), from matrix elements in the ratio scheme."""

from typing import Annotated

from pydantic import Field

from partongp.declarations import keys
from partongp.declarations.columns import MATRIX_ELEMENTS, NU, P, Z
from partongp.declarations.features import Feature
from partongp.declarations.kind import REFITTED_MEMBERS, Fitting, Kind, Outputs, Reading
from partongp.declarations.lazy import Lazy
from partongp.validation import Integer, Model, NonNegative, Positive, Real

OWN_PRIOR = "an amplitude has a hierarchical prior of its own"
UNIT_INTEGRAL = "an amplitude has unit integral"
LARGEST_ORDER = 12  # of a Gegenbauer moment


class KnownGegenbauer(Model):
    """a_n = value +- error, at the scale `mu` in GeV or else at that of the fit."""

    n: Annotated[Integer, Field(ge=1, le=LARGEST_ORDER)]
    value: Real
    error: NonNegative = 0.0
    mu: Positive | None = None


class AmplitudeKeys(Model):
    """The section `amplitude` of ensemble.yaml. The data are exp(i phase lambda / 2) M."""

    phase: Annotated[Integer, Field(ge=-1, le=1)] = 0
    gegenbauer: tuple[KnownGegenbauer, ...] = ()


KIND = Kind(
    name="amplitude",
    title="distribution amplitudes",
    page="amplitudes.md",
    columns=(NU, Z, P),
    reading=Reading(layouts=(MATRIX_ELEMENTS,), has_mirror_images=True),
    fitting=Fitting(
        data_sets=Lazy("partongp.kinds.amplitude.files", "data_sets"),
        fit_one=Lazy("partongp.kinds.amplitude.fit", "fit_one"),
        fit_all=Lazy("partongp.kinds.amplitude.variations", "fit_all"),
        tables=None,
        members=REFITTED_MEMBERS,
        lattice_needs=("spacing_fm",),
    ),
    outputs=Outputs(
        figure=Lazy("partongp.kinds.amplitude.figures", "figure"),
        figures=Lazy("partongp.kinds.amplitude.figures", "figures"),
        exports=Lazy("partongp.kinds.amplitude.tables", "table_writers"),
    ),
    closure=Lazy("partongp.kinds.amplitude.closure", "trials"),
    keys=keys.Keys(
        reads=(keys.NAMES | keys.SCALE | keys.SEPARATIONS)
        | {"shrinkage", "model_error", "method", "normalization", "loops", "smoothness"},
        reasons={
            **dict.fromkeys(keys.KERNEL | keys.PRESCRIPTION | keys.GRID | {"sigma"}, OWN_PRIOR),
            **dict.fromkeys(keys.KNOWN_DATA, "an amplitude takes known moments as 'gegenbauer'"),
            **dict.fromkeys(keys.EFFECT_SIZES, "the data decide the sizes of its effects"),
            **dict.fromkeys(("charge", "charge_error", "divided"), UNIT_INTEGRAL),
            **dict.fromkeys(("no_sea", "sea"), "an amplitude has no sea"),
            **dict.fromkeys(("z", "p"), "an amplitude takes all z and p; cut with z_max"),
            "eigenvalue_floor": "each point has a small further error in its place",
            "flavours": "it enters at two loops, and an amplitude is matched at one",
            "chi2_floor": "it serves only the chi-squared that the paper quotes",
        },
        only={
            "method": keys.Only("hierarchical", OWN_PRIOR),
            "loops": keys.Only(1, "its kernel is known at one loop here"),
        },
        section=keys.Section("amplitude", AmplitudeKeys),
    ),
    operators={
        "gamma_z_gamma5": Lazy("partongp.kinds.amplitude.kernel", "gamma_z_gamma5"),
        "gamma_t_gamma5": Lazy("partongp.kinds.amplitude.kernel", "gamma_t_gamma5"),
    },
    unsupported={
        Feature.SLICES: "slices are the paper's fits of a parton distribution",
        Feature.REDUCTION: "its matrix element with gamma^z vanishes at rest, so give the ratio",
        Feature.CHARGE: UNIT_INTEGRAL,
        Feature.SOFT_SEA: "an amplitude has no sea",
        Feature.LHAPDF: "that format is for parton distributions",
        Feature.COMBINATION: "its unknown is phi(x), and that of other data is f(x)",
    },
    stored={"amplitude": Lazy("partongp.kinds.amplitude.result", "Amplitude")},
    public=(
        Lazy("partongp.kinds.amplitude.result", "Amplitude"),
        Lazy("partongp.kinds.amplitude.arrays", "reconstruct_amplitude"),
    ),
)
