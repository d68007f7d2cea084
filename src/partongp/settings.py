"""The settings of the fits. The defaults are those of arXiv:2412.05227."""

import math
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from partongp import limits
from partongp.errors import InputError
from partongp.validation import Integer, Model, NonNegative, Positive, Real, Sign

Part = Literal["re", "im"]
Method = Literal["paper", "evidence", "calibrated", "hierarchical"]
PARTS: tuple[Part, ...] = ("re", "im")
METHODS: tuple[Method, ...] = ("paper", "evidence", "calibrated", "hierarchical")


def checked_part(part: str) -> Part:
    """`part`, if it names one."""
    for known in PARTS:
        if str(part).lower() == known:
            return known
    raise InputError(f"part must be 're' or 'im' (got {part!r}).")


class Known(Model):
    """An extra datum of the result. `mu` is its scale in GeV, by default that of the result."""

    value: Real
    error: NonNegative = 0.0
    part: Part | None = None
    mu: Positive | None = None


class KnownValue(Known):
    """f(x) = value +- error."""

    x: Positive


class KnownMoment(Known):
    """The integral of x^n f(x) is value +- error."""

    n: Annotated[Integer, Field(ge=0, le=100)]


class Settings(Model):
    """The Gaussian-process reconstruction; docs/configuration.md explains each key."""

    method: Method = "paper"
    prior_sign: Sign = 1
    kernel: Literal["log_gaussian", "log_matern"] = "log_gaussian"
    correlation_length: Annotated[Real, Field(ge=0.01, le=100)] = math.log(2)
    error_factor: NonNegative = 1.3
    signal_factor: NonNegative = 0.3
    anchor: Annotated[Integer, Field(le=-1)] = -1
    sigma: Annotated[Real, Field(ge=1e-100, le=1e100)] | None = None
    x_min: Annotated[Real, Field(ge=1e-12, le=0.01)] = 1e-6
    x_max: Annotated[Real, Field(ge=1, le=20)] = 1.0
    grid_points: Annotated[Integer, Field(ge=8, le=limits.GRID_POINTS)] = 100
    grid_spacing: Literal["linear", "log"] = "linear"
    eigenvalue_floor: Positive = 1e-13
    shrinkage: Annotated[Real, Field(ge=0, le=1)] = 0.0
    model_error: Annotated[Real, Field(ge=0, le=1)] = 0.0
    kernel_floor: Annotated[Real, Field(gt=0, le=0.01)] = 1e-13
    chi2_floor: Positive = 1e-6
    vanish_at_one: bool = False
    values: Annotated[tuple[KnownValue, ...], Field(max_length=200)] = ()
    moments: Annotated[tuple[KnownMoment, ...], Field(max_length=200)] = ()

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.error_factor == 0 and self.signal_factor == 0:
            raise ValueError("error_factor and signal_factor are both 0; make one positive")
        if any(known.x > self.x_max for known in self.values):
            raise ValueError("values: an x lies beyond x_max; raise x_max or remove that value")
        if self.sigma is not None and self.method != "paper":
            raise ValueError(f"the method '{self.method}' picks its own sigma; remove sigma")
        return self


class AnsatzSettings(Model):
    """The fit of N x^alpha (1-x)^beta to replicas of the data."""

    replicas: Annotated[Integer, Field(ge=1, le=limits.SAMPLES)] = 1000
    floor_re: Positive = 1e-7
    floor_im: Positive = 1e-13
    alpha_max: Annotated[Real, Field(ge=0, le=100)] = 50.0
    beta_max: Annotated[Real, Field(ge=0, le=1000)] = 200.0


class MatchingSettings(Model):
    """Matching to MS-bar, and the prior sizes of the effects (docs/ioffe-times.md)."""

    operator: str = "unpolarized_nonsinglet"
    loops: Annotated[Integer, Field(ge=0, le=2)] = 1
    mu: Positive = 2.0  # GeV
    alpha_s: Annotated[Real, Field(ge=0, le=1)] = 0.3
    alpha_s_scale: Positive | None = None  # GeV
    flavours: Annotated[Integer, Field(ge=0, le=6)] = 3
    charge: Real | None = None
    charge_error: NonNegative = 0.0
    divided: bool | None = None
    no_sea: bool = False
    sea: Literal["free", "soft", "none"] = "free"
    higher_twist: NonNegative = 0.0  # GeV^2
    discretisation: NonNegative = 0.0
    momentum_cutoff: NonNegative = 0.0
    mass_dependence: NonNegative = 0.0  # GeV^-2
    finite_volume: NonNegative = 0.0
    smoothness: Positive = 4.0  # in nu

    @property
    def fixed_flavours(self) -> int | None:
        """Their number in the evolution to the scale of other data; None for that of nature."""
        return self.flavours if self.flavours > 3 else None

    @model_validator(mode="after")
    def _one_sea(self) -> Self:
        if self.sea == "soft" and self.no_sea:
            raise ValueError("sea is soft, but no_sea says that there is none; remove one")
        if self.sea == "none":
            object.__setattr__(self, "no_sea", True)
        return self

    @model_validator(mode="after")
    def _has_charge(self) -> Self:
        if self.charge == 0 or (self.charge is None and self.charge_error):
            raise ValueError("charge must be a number other than 0, if it or charge_error is given")
        if self.divided and self.charge is not None:
            raise ValueError("a result is either divided or scaled to its charge; remove one")
        return self


class GlobalFit(Model):
    """A table of x, f and error, or the folder of an LHAPDF set, to compare with."""

    path: str
    label: Annotated[str, Field(max_length=100, coerce_numbers_to_str=True)] | None = None
    distribution: str | None = None
    scale: Positive | None = None  # GeV
    flavours: dict[int, Real] | None = None

    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, value: object) -> object:
        return {"path": value} if isinstance(value, str) else value


class FigureOptions(Model):
    """How an ensemble's figures are drawn."""

    times_x: bool = False
    title: bool = True
    footer: bool = True
