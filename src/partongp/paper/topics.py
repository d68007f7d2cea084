"""What each of the paper's claims is about, and which of its figures shows that."""

from collections.abc import Sequence

_RESOLUTION = "the resolution in x"
_BANDS = "the widths of the bands"
_ANSATZ = "the ansatz for the real part"
_IMAGINARY = "the imaginary part"
# By the start of a claim's key: its topic, and the number of its figure. The first match holds.
_CLAIMS = {
    "resolution": (_RESOLUTION, 2),
    "closure": ("the closure tests", 2),
    "uncertainty_at_zero": (_BANDS, 1),
    "widening_at_one": (_BANDS, 6),
    "last_z_wider": (_BANDS, 8),
    "ansatz_width": (_ANSATZ, 8),
    "ansatz": (_ANSATZ, 6),
    "anchor": ("the anchor of the prior", 9),
    "imaginary_agreement": (_IMAGINARY, 11),
    "imaginary": (_IMAGINARY, 10),
    "quasi": ("the quasi-PDFs", 13),
}


def topic_of(key: str) -> str:
    """A few words that stand for the claim with this key, and for its like."""
    return _entry(key)[0]


def figure_of(key: str, figures: Sequence[str]) -> str:
    """Its figure among those of the paper. Each closure test has its own for the resolution."""
    closure = key.replace("resolution", "closure")
    of_its_test = [name for name in figures if name.endswith(f"_{closure}")]
    return of_its_test[0] if of_its_test else figures[_entry(key)[1] - 1]


def _entry(key: str) -> tuple[str, int]:
    return next(entry for start, entry in _CLAIMS.items() if key.startswith(start))
