"""Matrix elements M(nu, z^2) at short distance, in the ratio scheme."""

from partongp.declarations import keys
from partongp.declarations.columns import MATRIX_ELEMENTS, NU, P, Z
from partongp.declarations.kind import Fitting, Kind, Reading
from partongp.declarations.lazy import Lazy
from partongp.qcd.operators import OPERATORS

KIND = Kind(
    name="ioffe_time",
    title="Ioffe times",
    page="ioffe-times.md",
    columns=(NU, Z, P),
    reading=Reading(
        layouts=(MATRIX_ELEMENTS,), has_mirror_images=True, is_checked_as_ioffe_times=True
    ),
    fitting=Fitting(
        data_sets=Lazy("partongp.kinds.ioffe_time.files", "data_sets"),
        lattice_needs=("operator", "spacing_fm", "pion_mass_mev"),
    ),
    closure=Lazy("partongp.kinds.ioffe_time.closure", "trials"),
    keys=keys.Keys(
        reads=keys.LINEAR | keys.PRESCRIPTION | keys.EFFECTS | keys.SEPARATIONS | {"loops"},
        reasons=dict.fromkeys(("z", "p"), "a matched fit takes all z and p; cut with z_max"),
        required={"operator": f"name the operator (--operator): {', '.join(OPERATORS)}."},
        method=None,
        divides_by_charge=True,
    ),
    unsupported={},
)
