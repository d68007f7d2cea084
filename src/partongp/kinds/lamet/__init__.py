"""LaMET: matrix elements h(z, P) at large momentum, in the hybrid scheme."""

from partongp.declarations import keys
from partongp.declarations.columns import MATRIX_ELEMENTS, NU, P, Z
from partongp.declarations.features import ONLY_IN_A_WINDOW, Feature
from partongp.declarations.kind import NO_SLICES, REFITTED_MEMBERS, Fitting, Kind, Outputs, Reading
from partongp.declarations.lazy import Lazy
from partongp.validation import Model, NonNegative, Positive, Real

OWN_PRIOR = "LaMET has a hierarchical prior of its own"
OWN_UNKNOWN = "it has a prior for the decay of h, and holds only in a window of x"


class LametKeys(Model):
    """The section `lamet` of ensemble.yaml. The mass m' of the Wilson line is in GeV."""

    switch_fm: Positive
    mass_gev: Real | None = None
    mass_error_gev: NonNegative = 0.0
    mass_range_fm: tuple[NonNegative, Positive] = (0.07, 0.25)
    resum: bool = False
    correlation_fm: Positive | None = None


SECTION = keys.Section(
    "lamet", LametKeys, for_files=frozenset({"mass_gev", "mass_range_fm", "correlation_fm"})
)

KIND = Kind(
    name="lamet",
    title="LaMET",
    page="lamet.md",
    columns=(NU, Z, P),
    reading=Reading(
        layouts=(MATRIX_ELEMENTS,),
        has_mirror_images=True,
        is_checked_as_ioffe_times=True,
        complete=Lazy("partongp.kinds.lamet.files", "with_separations"),
        spared=Lazy("partongp.kinds.lamet.files", "reference_rows"),
    ),
    fitting=Fitting(
        data_sets=Lazy("partongp.kinds.lamet.files", "data_sets"),
        fit_one=Lazy("partongp.kinds.lamet.momenta", "fit_one"),
        fit_all=Lazy("partongp.kinds.lamet.momenta", "fit_all"),
        tables=None,
        members=REFITTED_MEMBERS,
        lattice_needs=("spacing_fm", "pion_mass_mev"),
    ),
    outputs=Outputs(
        figure=Lazy("partongp.kinds.lamet.figures", "figure"),
        figures=Lazy("partongp.kinds.lamet.figures", "figures"),
        exports=Lazy("partongp.kinds.lamet.result", "quasi_distributions"),
    ),
    closure=Lazy("partongp.kinds.lamet.closure", "trials"),
    keys=keys.Keys(
        reads=keys.COMMON | keys.EFFECTS - {"higher_twist"} | {"loops", "p"},
        reasons={
            **dict.fromkeys(keys.KERNEL | keys.PRESCRIPTION | keys.GRID | {"sigma"}, OWN_PRIOR),
            **dict.fromkeys(keys.KNOWN_DATA, "f is no unknown of this fit, which continues h"),
            "higher_twist": "the evidence chooses the size of LaMET's power corrections",
            **dict.fromkeys(
                keys.SEPARATIONS | {"z"}, "LaMET takes all z; leave some out by 'cuts'"
            ),
            "flavours": "it enters at two loops, and LaMET is matched at one",
            **dict.fromkeys(("no_sea", "sea"), "each part of h is fitted by itself"),
            "chi2_floor": "it serves only the chi-squared that the paper quotes",
        },
        only={
            "method": keys.Only("hierarchical", OWN_PRIOR),
            "loops": keys.Only(1, "the hybrid scheme is matched at one loop here"),
        },
        section=SECTION,
        divides_by_charge=True,
    ),
    unsupported={
        **NO_SLICES,
        **dict.fromkeys((Feature.MOMENTS, Feature.EVOLUTION, Feature.LHAPDF), ONLY_IN_A_WINDOW),
        Feature.SOFT_SEA: "each part of h is continued by itself",
        Feature.COMBINATION: OWN_UNKNOWN,
    },
    stored={
        "lamet": Lazy("partongp.kinds.lamet.result", "Lamet"),
        "hybrid_points": Lazy("partongp.kinds.lamet.data", "StoredPoints"),
    },
    public=(
        Lazy("partongp.kinds.lamet.result", "Lamet"),
        Lazy("partongp.kinds.lamet.arrays", "reconstruct_lamet"),
        Lazy("partongp.kinds.lamet.extrapolation", "extrapolate_lamet"),
        Lazy("partongp.kinds.lamet.combining", "combine_lamet"),
    ),
)
