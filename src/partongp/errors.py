"""The errors that bad input raises. The command line prints them and exits with 2."""

from collections.abc import Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """Input that cannot be used. The message names the place and the mend.

    Examples
    --------
    >>> import partongp
    >>> try:
    ...     partongp.reconstruct([1, 2], [0.9], error=0.01)
    ... except partongp.InputError as error:
    ...     print(error)
    2 values of nu but 1 means. Give one each.
    """


class NoSolutionError(InputError):
    """No width of the prior meets the paper's rule, as when the last point has no error and is 0.

    Examples
    --------
    >>> import partongp
    >>> try:
    ...     partongp.reconstruct([1, 2, 3], [0.9, 0.5, 0], error=[0.01, 0.01, 0])
    ... except partongp.NoSolutionError:
    ...     print("no solution")
    no solution
    """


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
