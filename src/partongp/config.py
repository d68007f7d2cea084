"""config.yaml, validated (docs/configuration.md)."""

from collections.abc import Iterable, Mapping
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from partongp import limits
from partongp.errors import InputError, located
from partongp.settings import (
    AnsatzSettings,
    FigureOptions,
    GlobalFit,
    MatchingSettings,
    Method,
    Settings,
)
from partongp.storage.yaml_files import read_yaml
from partongp.validation import Integer, Model, NonNegative, Positive, Real, merged

Count = Annotated[Integer, Field(ge=2, le=limits.SAMPLES)]
Steps = Annotated[Integer, Field(ge=1, le=64)]  # of the lattice
Exponent = Annotated[Real, Field(gt=-1, le=50)]
Name = Annotated[str, Field(coerce_numbers_to_str=True, min_length=1)]


# Other data are no other method, and more replicas or variations only sharpen a verdict.
_NO_DEPARTURE = ("paper.ensemble", "paper.robustness", "paper.synthetic", "ansatz.replicas")


class ClosureCase(Model):
    """One range of nu in the closure test."""

    nu_max: Annotated[Real, Field(gt=0, le=limits.PHASE)]
    eigenvalue_floor: Positive


class Population(Model):
    """Samples of N x^alpha (1-x)^beta with normal exponents."""

    samples: Count = 1000
    alpha_mean: Exponent = -0.2
    alpha_std: NonNegative = 0.1
    beta_mean: Exponent = 2.5
    beta_std: NonNegative = 0.5

    @model_validator(mode="after")
    def _integrable(self) -> Self:
        for name in ("alpha", "beta"):
            if getattr(self, f"{name}_mean") - 5 * getattr(self, f"{name}_std") <= -1:
                raise ValueError(f"{name}_mean is within 5 {name}_std of -1, where f diverges")
        if self.alpha_std == self.beta_std == 0:
            raise ValueError("alpha_std and beta_std are both 0; make one positive")
        return self


class Closure(Model):
    """The closure tests and Table II."""

    population: Population = Field(default_factory=Population)
    nu_points: Annotated[Integer, Field(ge=3, le=limits.SLICE_POINTS)] = 11
    cases: Annotated[tuple[ClosureCase, ...], Field(min_length=3, max_length=3)] = Field(
        default_factory=lambda: (
            ClosureCase(nu_max=4, eigenvalue_floor=1e-13),
            ClosureCase(nu_max=10, eigenvalue_floor=1e-12),
            ClosureCase(nu_max=25, eigenvalue_floor=1e-11),
        )
    )
    width_ratio: Annotated[Real, Field(gt=1)] = 1.5
    x_limit: Annotated[Real, Field(gt=0.01, lt=1)] = 0.6


class Synthetic(Model):
    """The ensemble that stands in for imaginary parts that the paper's ensemble lacks."""

    samples: Annotated[Integer, Field(ge=30, le=limits.SAMPLES)] = 349
    spacing_fm: Positive = 0.094
    sites: Annotated[Integer, Field(ge=8)] = 32
    z_max: Steps = 12
    p_max: Annotated[Steps, Field(ge=3, le=12)] = 6
    alpha: Exponent = -0.2
    beta: Exponent = 3.0
    sea: NonNegative = 0.1
    error: Annotated[Real, Field(gt=0, le=1)] = 2.3e-4
    error_growth_z: Annotated[Real, Field(ge=0, le=1)] = 0.37
    error_growth_p: Annotated[Real, Field(ge=0, le=1)] = 0.49
    correlation_z: Annotated[Real, Field(ge=0, lt=1)] = 0.9
    correlation_p: Annotated[Real, Field(ge=0, lt=1)] = 0.4


class Momentum(Model):
    """One quasi-PDF of Figure 13."""

    p: Steps
    z_max: Steps


class Correlation(Model):
    """Assumed: within each group of momenta, between the groups, and of neighbours in z."""

    within: Annotated[Real, Field(ge=0, lt=1)]
    between: Annotated[Real, Field(ge=0, lt=1)] = 0.0
    across_z: Annotated[Real, Field(ge=0, lt=1)]

    @model_validator(mode="after")
    def _positive(self) -> Self:
        if self.between > self.within:
            raise ValueError("between is above within; lower it")
        return self


class Robustness(Model):
    """The variations of uncorrelated, digitised points under which the claims are redone."""

    low_momenta: Steps = 3
    correlations: Annotated[
        dict[Annotated[Name, Field(pattern=r"^\w{1,20}$")], Correlation], Field(max_length=6)
    ] = Field(
        default_factory=lambda: {
            "weak": Correlation(within=0.2, across_z=0.5),
            "hinted": Correlation(within=0.4, across_z=0.8),
            "strong": Correlation(within=0.7, between=0.3, across_z=0.95),
        }
    )
    redraws: Annotated[Integer, Field(ge=0, le=1000)] = 20


class Paper(Model):
    """What the paper's figures and tables are made from."""

    ensemble: Name = "a094m358"
    separations: Annotated[tuple[Steps, ...], Field(min_length=3, max_length=3)] = (3, 6, 9)
    alternative_anchor: Annotated[Integer, Field(le=-2)] = -2
    quasi_x_max: Annotated[Real, Field(ge=1.1, le=20)] = 2.0
    quasi_pdfs: Annotated[tuple[Momentum, ...], Field(min_length=2, max_length=6)] = Field(
        default_factory=lambda: tuple(
            Momentum(p=p, z_max=z_max) for p, z_max in ((3, 10), (4, 11), (5, 9), (6, 8))
        )
    )
    closure: Closure = Field(default_factory=Closure)
    robustness: Robustness = Field(default_factory=Robustness)
    synthetic: Synthetic = Field(default_factory=Synthetic)

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        lists: dict[str, list[float]] = {
            "separations": list(self.separations),
            "quasi_pdfs": [quasi_pdf.p for quasi_pdf in self.quasi_pdfs],
            "closure.cases": [case.nu_max for case in self.closure.cases],
        }
        for key, values in lists.items():
            if values != sorted(set(values)):
                raise ValueError(f"{key} must be in increasing order, with no value twice")
        if self.separations[-1] > self.synthetic.z_max:
            raise ValueError("separations go beyond synthetic.z_max; raise that")
        return self


class Studies(Model):
    """The sizes of the coverage and sensitivity studies."""

    coverage_sets: Count = 1000
    ansatz_sets: Annotated[Integer, Field(ge=0, le=2000)] = 50
    ansatz_replicas: Annotated[Integer, Field(ge=10, le=1000)] = 24
    closure_seeds: Annotated[Integer, Field(ge=1, le=100)] = 8
    brief: bool = False


class Combination(MatchingSettings):
    """Ensembles that are fitted together. An effect with no size has its default one."""

    label: Annotated[Name, Field(max_length=300)] | None = None
    ensembles: tuple[Name, ...] = ()
    pattern: Name | None = None
    z_max_fm: Positive | None = None
    operator: str | None = None  # type: ignore[assignment]
    higher_twist: NonNegative | None = None  # type: ignore[assignment]
    discretisation: NonNegative | None = None  # type: ignore[assignment]
    momentum_cutoff: NonNegative | None = None  # type: ignore[assignment]
    mass_dependence: NonNegative | None = None  # type: ignore[assignment]
    finite_volume: NonNegative | None = None  # type: ignore[assignment]
    reconstruction: dict[str, Any] = {}
    global_fits: tuple[GlobalFit, ...] = ()

    @model_validator(mode="after")
    def _valid(self) -> Self:
        if not self.ensembles and self.pattern is None:
            raise ValueError("names no ensemble; give a list 'ensembles' or a 'pattern'")
        if len(set(self.ensembles)) < len(self.ensembles):
            raise ValueError(f"has {max(self.ensembles, key=self.ensembles.count)} twice; keep one")
        with located("reconstruction"):
            Settings.parse(self.reconstruction)
        return self

    def members(self, names: Iterable[str]) -> list[str]:
        """Those that are listed, and those of `names` that fit the pattern."""
        fitting = (name for name in names if self.pattern and fnmatchcase(name, self.pattern))
        return sorted({*self.ensembles, *fitting})


class Config(Model):
    """All of config.yaml."""

    format_version: Literal[1] = 1
    seed: Annotated[Integer, Field(ge=0)] = 0
    data_folders: tuple[Name, ...] = ("data",)
    reproduce_paper: bool = True
    reconstruction: Settings = Field(default_factory=Settings)
    ensemble_method: Method | None = None
    ansatz: AnsatzSettings = Field(default_factory=AnsatzSettings)
    paper: Paper = Field(default_factory=Paper)
    studies: Studies = Field(default_factory=Studies)
    combinations: dict[
        Annotated[Name, Field(pattern=r"^[A-Za-z0-9][A-Za-z0-9_.-]{0,59}$")], Combination
    ] = {}
    hierarchical_beside_paper: bool = True
    export_replicas: Annotated[Integer, Field(ge=1, le=10_000)] = 100
    export_truncation: bool = False
    figures: FigureOptions = Field(default_factory=FigureOptions)

    @property
    def departures(self) -> str:
        """Which settings of the paper's fits are not the paper's; empty if all are."""
        of_paper = Config()._settings_of_the_papers_fits()
        changed = []
        for key, value in self._settings_of_the_papers_fits().items():
            if value != of_paper[key] and key not in _NO_DEPARTURE:
                changed.append(f"{key} = {value}" if isinstance(value, str | int | float) else key)
        if not changed:
            return ""
        text = (
            f"The settings are not the paper's ({', '.join(changed)}), so the verdicts do not test "
            "the paper."
        )
        if self.reconstruction.method != "paper":
            text += " For another method in your own ensembles, set ensemble_method instead."
        return text

    def _settings_of_the_papers_fits(self) -> dict[str, Any]:
        sections = ("reconstruction", "ansatz", "paper")
        return {
            f"{section}.{key}": value
            for section in sections
            for key, value in getattr(self, section)
        }

    @property
    def ensemble_settings(self) -> Settings:
        """Those of every fit but the paper's."""
        if self.ensemble_method in (None, self.reconstruction.method):
            return self.reconstruction
        return self.reconstruction.updated({"method": self.ensemble_method, "sigma": None})


def read_config(path: Path, overrides: Mapping[str, Any] | None = None) -> Config:
    """The configuration in `path`, with Snakemake's --config and --configfile on top."""
    if not path.exists():
        raise InputError(f"{path}: there is none here. 'partongp init DIR' makes a working folder.")
    with located(path):
        return Config.parse(merged(read_yaml(path), overrides_of(overrides or {})))


def overrides_of(given: Any) -> Any:
    """Snakemake's --config gives every nested value as text, null too."""
    if isinstance(given, Mapping):
        return {key: overrides_of(value) for key, value in given.items()}
    return None if given in ("null", "Null", "NULL", "None", "~") else given
