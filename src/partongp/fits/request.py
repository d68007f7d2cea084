"""All that is asked of one fit, from config.yaml, the description and the keywords.

For every kind of data and by every route, the later of these wins:

    the defaults < what the data sets imply < config.yaml < the kind's own method
                 < the description < its `matching`, or its entry for a slice < the keywords
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any, NamedTuple, TypeVar

from partongp.arrays import LARGEST, Array, Mask, finite
from partongp.declarations.features import Feature
from partongp.declarations.keys import NAMES, SEPARATIONS, Keys
from partongp.declarations.kind import Kind
from partongp.errors import InputError, located
from partongp.fits.joining import implied_keys, require_matchable
from partongp.observables.data_set import DataSet, Normalization
from partongp.observables.known import with_parts
from partongp.qcd.operators import operator_named, require_operator_of
from partongp.settings import MatchingSettings, Settings
from partongp.validation import Model, Positive, suggestion

SectionKeys = TypeVar("SectionKeys", bound=Model)

CONFIG = "config.yaml"
KEYWORDS = "the call"
_SAME_SCALE = 0.05  # by which mu may differ from its default, while alpha_s moves by 2%
_SETTINGS = frozenset(Settings.model_fields)
_MATCHING = frozenset(MatchingSettings.model_fields)
_SEA = frozenset({"sea", "no_sea"})
_UNMATCHED = _SETTINGS | NAMES | {"normalization"}
_FOR_FILES = SEPARATIONS | {"z", "p", "global_fits"}


class Level(NamedTuple):
    """The keys that are stated in one place. Those of a kind's section are as in "lamet.resum"."""

    place: str
    keys: Mapping[str, Any]
    for_one_part: bool = False  # whether known data with no part are meant for the part at hand


class Reach(Model):
    """Which of an ensemble's points a fit takes: z and p in lattice units, `z_max_fm` in fm."""

    z_max: Positive | None = None
    z_max_fm: Positive | None = None
    p: Positive | None = None

    def keeps(self, z: Array, z_fm: Array) -> Mask:
        """Which points are within both limits on z."""
        return (z <= (self.z_max or math.inf)) & (z_fm <= (self.z_max_fm or math.inf) * (1 + 1e-9))


@dataclass(frozen=True, kw_only=True)
class Request:
    """`values` has each key as it was stated last, and `levels` says where that was.

    `matching` is None for an unmatched fit. `home` is the scale in GeV at which the charge, and
    data that state no scale, hold, if that is not mu. `about` goes into the results.
    """

    settings: Settings
    matching: MatchingSettings | None = None
    normalization: Normalization = None
    home: float | None = None
    from_files: bool = False
    values: Mapping[str, Any] = field(default_factory=dict)
    levels: Mapping[str, Level] = field(default_factory=dict)
    overruled: tuple[str, ...] = ()  # warnings of what config.yaml could not decide
    about: Mapping[str, Any] = field(default_factory=dict)

    @property
    def names(self) -> dict[str, Any]:
        """The hadron and the flavour, or None for each."""
        return {"hadron": self.values.get("hadron"), "flavour": self.values.get("flavour")}

    @property
    def reach(self) -> Reach:
        """Which points are asked for."""
        return Reach.parse(
            {key: self.values[key] for key in Reach.model_fields & self.values.keys()}
        )

    @property
    def has_soft_sea(self) -> bool:
        """Whether the valence and the sea are fitted at once. The gluon has neither."""
        matching = self.matching
        return (
            matching is not None
            and matching.sea == "soft"
            and len(operator_named(matching.operator).signs) == 2
        )

    @property
    def asks_for_matching(self) -> bool:
        """Whether any key of `matching` is stated."""
        return not _MATCHING.isdisjoint(self.values)

    def section(self, name: str, keys: type[SectionKeys]) -> SectionKeys:
        """The kind's own section, validated."""
        stated = {key: f"{name}.{key}" for key in keys.model_fields}
        with located(name):
            return keys.parse(
                {key: self.values[at] for key, at in stated.items() if at in self.values}
            )

    def section_for(self, data: DataSet, name: str, keys: type[SectionKeys]) -> SectionKeys:
        """The same for one data set of several, whose description holds unless a key is stated."""
        of_request = {key: value for key, value in self.values.items() if key in self.levels}
        if data.section_keys:
            return replace(self, values={**data.section_keys, **of_request}).section(name, keys)
        return self.section(name, keys)

    def stated_matching(self) -> MatchingSettings:
        """The keys of `matching` alone, for a step that comes before there are data sets."""
        return MatchingSettings.parse(self._matching_keys())

    def _matching_keys(self) -> dict[str, Any]:
        return {key: value for key, value in self.values.items() if key in _MATCHING}

    def for_data(self, data_sets: Sequence[DataSet]) -> "Request":
        """The request with what these data sets imply, such as their operator or their scale."""
        if not (self.asks_for_matching or any(data.has_scale for data in data_sets)):
            return self._with_defaults_of(data_sets)
        require_matchable(data_sets)
        stated = self._matching_keys()
        implied = implied_keys(data_sets, stated, self.normalization, from_files=self.from_files)
        matched = replace(self, matching=MatchingSettings.parse(implied | stated))
        return matched._with_defaults_of(data_sets)._with_method_of_sea()

    def _with_method_of_sea(self) -> "Request":
        if not self.has_soft_sea or self.settings.method == "hierarchical":
            return self
        if self.stated_above_config("method") or self.settings.sigma is not None:
            raise InputError(
                f"'sea: soft' is a prior of the method 'hierarchical', and not of "
                f"'{self.settings.method}'. Remove 'method' and 'sigma', or 'sea'."
            )
        overruled = self.no_effect({"method": "a soft sea takes the method 'hierarchical'"})
        hierarchical = self.with_settings(method="hierarchical")
        return replace(hierarchical, overruled=(*self.overruled, *overruled))

    def _with_defaults_of(self, data_sets: Sequence[DataSet]) -> "Request":
        defaults = data_sets[0].section_keys
        return replace(self, values={**defaults, **self.values}) if defaults else self

    def with_parts_assigned(self) -> tuple["Request", list[str]]:
        """For one part of data that hold both: each known datum with a part, and notes on that."""
        open_keys = {
            key: ()
            for key in ("values", "moments")
            if key in self.levels and self.levels[key].for_one_part
        }
        assigned, notes = with_parts(self.settings.updated(open_keys))
        kept = {key: getattr(self.settings, key) for key in open_keys}
        return replace(self, settings=assigned.updated(kept)), notes

    def with_settings(self, **changes: Any) -> "Request":
        """For a fit of our own that varies the user's."""
        return replace(self, settings=self.settings.updated(changes))

    def with_matching(self, **changes: Any) -> "Request":
        """The same for the matching. Known data and the charge keep their scale."""
        assert self.matching is not None
        home = self.home or self.matching.mu
        return replace(self, matching=self.matching.updated(changes), home=home)

    def without_charge(self) -> "Request":
        """For a matched fit that keeps the size of its data."""
        return replace(self.with_matching(charge=None, charge_error=0, divided=None), home=None)

    def stated_above_config(self, key: str) -> bool:
        """Whether a description or a keyword states it."""
        return key in self.levels and self.levels[key].place != CONFIG

    def no_effect(self, reasons: Mapping[str, str]) -> list[str]:
        """A warning for each of these keys that was stated, unless with its default value."""
        if "no_sea" in reasons and self.values.get("sea") == "none":
            reasons = {"sea": reasons["no_sea"], **reasons}
        return [
            _no_effect(key, self.levels[key].place, reason)
            for key, reason in reasons.items()
            if key in self.levels and not self._is_default(key)
        ]

    def coupling_warnings(self) -> list[str]:
        """If mu is moved, and the coupling is left at its value for the default mu."""
        matching = self.matching
        if matching is None or matching.alpha_s_scale or self.values.get("alpha_s") is not None:
            return []
        usual = MatchingSettings()
        if abs(matching.mu / usual.mu - 1) < _SAME_SCALE:
            return []
        return [
            f"mu is {matching.mu:g} GeV, but alpha_s is left at {usual.alpha_s:g}, its value at "
            f"{usual.mu:g} GeV. State 'alpha_s' at your mu, or 'alpha_s_scale: {usual.mu:g}' to "
            f"run it there."
        ]

    def unread_keys(self, kinds: Iterable[Kind]) -> list[str]:
        """The warnings for the stated keys that none of these kinds reads."""
        declared = [kind.keys for kind in kinds]
        unread = set(self.levels).difference(*(keys.reads for keys in declared))
        # The description answers for the sections of other kinds, whether or not there is a fit.
        reasons = {key: declared[0].why_not(key) for key in sorted(unread) if "." not in key}
        return [*self.overruled, *self.no_effect(reasons)]

    def _is_default(self, key: str) -> bool:
        if key in _SETTINGS:
            return bool(getattr(self.settings, key) == _defaults()[key])
        return bool(self.values[key] == _defaults().get(key))


def make_request(
    kinds: Sequence[Kind],
    *,
    config: Settings | None = None,
    described: Sequence[Level] = (),
    keywords: Mapping[str, Any] | None = None,
    defaults: Mapping[str, Any] | None = None,
    from_files: bool = False,
    matched: bool = True,
) -> Request:
    """The one way from what a user states to a request, for data of these kinds.

    `defaults` are those of the route. Without `matched`, the keys of `matching` are no keywords.
    """
    stated_levels = list(described)
    if keywords:
        spelt_out = _spelt_out(keywords, kinds[0].keys, from_files=from_files, matched=matched)
        stated_levels.append(Level(KEYWORDS, spelt_out, for_one_part=True))

    values = dict(defaults or {})
    levels: dict[str, Level] = {}
    overruled: list[str] = []
    if method := _method_of(kinds):
        values["method"] = method
    if config is not None:
        level, overruled = _config_level(config, values.get("method"))
        stated_levels.insert(0, level)
    for level in stated_levels:
        if not _SEA.isdisjoint(level.keys):  # either key replaces both
            values = {key: value for key, value in values.items() if key not in _SEA}
            levels = {key: place for key, place in levels.items() if key not in _SEA}
        values.update(level.keys)
        levels.update(dict.fromkeys(level.keys, level))
    if overruled and "method" in levels and levels["method"].place != CONFIG:
        overruled = []  # a more specific choice would have won in any case

    for kind in kinds:
        _refuse_other_quantities(values, kind)
    return Request(
        settings=Settings.parse({key: values[key] for key in values if key in _SETTINGS}),
        normalization=checked_normalization(values.get("normalization")),
        from_files=from_files,
        values=values,
        levels=levels,
        overruled=tuple(overruled),
    )


def checked_normalization(given: Any) -> Normalization:
    """A number, one of the two words, or None."""
    if given is None:
        return None
    if isinstance(given, int | float) and abs(given) < LARGEST:
        return float(given)
    if isinstance(given, str) and given.lower() in ("measured", "free"):
        return "free" if given.lower() == "free" else "measured"
    return float(finite([given], "normalization", 1)[0])


def _method_of(kinds: Sequence[Kind]) -> str | None:
    """The method that these kinds take in place of that of config.yaml, if they all have one."""
    methods = {kind.keys.method for kind in kinds}
    return methods.pop() if len(methods) == 1 else None


def _config_level(config: Settings, method: str | None) -> tuple[Level, list[str]]:
    keys = {key: value for key, value in config if value != _defaults()[key]}
    if method is None:
        return Level(CONFIG, keys), []
    warnings = []
    for key in ("method", "sigma"):
        if keys.pop(key, method) != method:
            reason = (
                f"this fit takes the method '{method}', unless its own description says another"
            )
            warnings.append(_no_effect(key, CONFIG, reason))
    return Level(CONFIG, keys), warnings


def _spelt_out(
    keywords: Mapping[str, Any], keys: Keys, *, from_files: bool, matched: bool
) -> dict[str, Any]:
    """The keywords under the names that a level has for them. Unknown ones are refused."""
    if _UNMATCHED.issuperset(keywords):
        return dict(keywords)
    names = {key: key for key in _UNMATCHED}
    if matched:
        names |= {key: key for key in (_MATCHING | _FOR_FILES if from_files else _MATCHING)}
    section = keys.section
    if section is not None and section.marks_kind:
        for key in section.keys.model_fields:
            if from_files or key not in section.for_files:
                names[key] = f"{section.name}.{key}"

    flat = dict(keywords)
    if from_files:
        flat |= flat.pop("reconstruction", {})
    for key in flat:
        if key not in names:
            raise InputError(f"unknown key '{key}'. {suggestion(key, names)}")
    # No operator or coupling is no choice of one, as it is in a description.
    return {
        names[key]: value
        for key, value in flat.items()
        if not (key in ("operator", "alpha_s") and value is None)
    }


def _refuse_other_quantities(values: Mapping[str, Any], kind: Kind) -> None:
    if str(values.get("sea")).lower() == "soft":
        kind.require(Feature.SOFT_SEA, "'sea: soft'", "Remove it.")
    if values.get("operator") is not None:
        require_operator_of(kind, values["operator"])
    for key, only in kind.keys.only.items():
        if key in values and str(values[key]).lower() != str(only.value):
            raise InputError(
                f"{kind.title} takes no '{key}' but {only.value}: {only.reason}. Remove it."
            )


@cache
def _defaults() -> dict[str, Any]:
    return dict(Settings()) | dict(MatchingSettings())


def _no_effect(key: str, place: str, reason: str) -> str:
    return f"'{key}' in {place} has no effect: {reason}."
