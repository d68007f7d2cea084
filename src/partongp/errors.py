"""The errors that bad input raises. The command line prints them and exits with 2."""

from collections.abc import Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """Input that cannot be used. The message names the place and the mend."""


class NoSolutionError(InputError):
    """No value of sigma meets the prescription."""


class OutputError(InputError):
    """An output cannot be written."""


class ComparisonError(InputError):
    """A global fit cannot be compared with a result, which is sound itself."""


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put `place` in front of the message of any InputError raised inside."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{place}: {error}") from None
