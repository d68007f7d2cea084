"""A value and its error, rounded to the same digit."""

import math


def rounded(value: float, error: float) -> tuple[str, str, int]:
    """Both as text, with two digits of the error, and a power of ten that multiplies both."""
    if not (math.isfinite(value) and math.isfinite(error)) or error <= 1e-5 * abs(value):
        digits, _, power = f"{value:.4g}".partition("e")
        return digits, "", int(power or 0)
    size = math.floor(math.log10(max(abs(value), error)))
    power_of_ten = size if not -4 <= size <= 4 else 0
    value = value / 10**power_of_ten
    error = error / 10**power_of_ten
    places = 1 - math.floor(math.log10(float(f"{error:.1e}")))
    texts = [f"{round(number, places) + 0.0:.{max(places, 0)}f}" for number in (value, error)]
    return texts[0], texts[1], power_of_ten


def with_error(value: float, error: float, sign: str = "+/-") -> str:
    """Such as '0.230 +/- 0.013'. An exact value stands alone."""
    digits, spread, power = rounded(value, error)
    if not spread:
        return f"{digits}e{power}" if power else digits
    return f"({digits} {sign} {spread})e{power}" if power else f"{digits} {sign} {spread}"
