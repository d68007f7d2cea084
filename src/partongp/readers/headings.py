"""The names of columns: one table for text, workbooks and arrays.

A heading is cut into words of the table, so that `dM`, `Re M`, `error_im` and `stat. err.` need no
entries of their own.
"""

import re
import unicodedata
from dataclasses import dataclass, replace
from functools import lru_cache

from partongp.declarations.registry import all_kinds
from partongp.settings import PARTS, Part

# Headings that name a role by themselves.
NAMES = {
    "nu": "nu v lambda ioffe ioffetime ioffetimenu zp zpz zp3",
    "z": "z z3 zoa zovera separation wilsonline length displacement disp",
    "p": "p pz p3 mom momentum n nz np npz",
    "part": "part component comp reim obs type",
    "sample": "sample samples cfg config configuration conf cnfg icfg jk jack jackknife bin "
    "boot bootstrap replica rep traj trajectory",
    "spacing_fm": "a spacing latticespacing alat",
    "sites": "l ls ns nl sites",
    "pion_mass_mev": "mpi pionmass",
    "ensemble": "ensemble ens beta lattice",
    "reading": "readingerror",
}
# Words that combine into a heading. The first kind that a heading holds is its role.
WORDS = {
    "systematic": "systematic syst sys",
    "statistical": "statistical stat",
    "variance": "variance var",
    "error": "errors error err stddev stderr stdev std sd sigma sem se uncertainty unc delta d e "
    "standard deviation dev total tot",
    "mean": "mean value val central average avg matrixelement rpitd ritd pitd itd me m h y data "
    "reduced ratio q moment",
    "re": "real re",
    "im": "imaginary imag im",
    "filler": "part of jackknife jack jk boot",
}
UNITS = {
    "fm": "fm fermi",
    "GeV": "gev gev/c",
    "MeV": "mev mev/c",
    "1/GeV": "gev-1 1/gev",
    "1/fm": "fm-1 1/fm",
    "lattice": "a lat lattice latticeunits lu 2pi/l 2pi/la 2pi/al (2pi/l)",
    "1/a": "1/a a-1",
    "%": "% percent pct",
    "relative": "rel rel. relative frac fraction fractional",
}
ERRORS = ("systematic", "statistical", "variance", "error")
STATED_RANK = 9  # of a column that the description names, above that of any heading
# Of two headings for one role, these win.
_PLAIN = {"nu", "z", "p", "part", "mean", "value", "re", "im", "error", "err", "sample", "sites"}
_PLAIN |= {f"{part}{word}" for part in ("re", "im") for word in ("error", "err")}
_GREEK = {
    "\u03bd": "nu",
    "\u03bb": "lambda",
    "\u03c3": "sigma",
    "\u03b4": "delta",
    "\u03c0": "pi",
    "\u03be": "xi",
    "\u03bc": "mu",
    "\u27e8": "<",
    "\u27e9": ">",
    "\u3008": "<",
    "\u3009": ">",
}
_ROLES = {name: role for role, names in NAMES.items() for name in names.split()}
_KINDS = {word: kind for kind, words in WORDS.items() for word in words.split()}
_UNITS = {name: unit for unit, names in UNITS.items() for name in names.split()}
# In JAM's workbooks an error ends in _u if it is uncorrelated, and in _c if it is correlated.
_JAM_ERROR = re.compile(r"([%*].+|.*(?:stat|sys|norm|err|unc|cor).*)_([uc])")
_POWER_OF_TEN = re.compile(r"[x*\u00d7(\[] ?10\(?-?\d|10\(?-\d|\b1e-?\d|mille|\u2030")
_RELATIVE = re.compile(r"^(?:relative|rel|fractional|frac)(?![a-z])[._ ]*|/(?:value|mean|val)$")
_ONE_SIDE = re.compile(r"(.+?)[ _]*(?:(\+|plus|up|upper|hi|high)|-|minus|down|lower|lo|low)")
_P_TIMES_Z = re.compile(r"p[z3_]* ?[*.\u00b7] ?z|z ?[*.\u00b7] ?p[z3_]*")
_BRACKETS = re.compile(r"\s*(?:\[([^]]*)\]|\(([^)]*)\))")
_ARGUMENTS = re.compile(r"(\s*(nu|lambda|z2?|p[z3]?|mu2?|a|0)\s*,?)+")


@dataclass(frozen=True)
class Heading:
    """`role` is None if the name is unknown. A higher `rank` wins a role."""

    text: str
    role: str | None = None
    part: Part | None = None
    unit: str | None = None
    rank: int = 0
    side: str = ""  # + or - for one side of an asymmetric error
    number: int = 0  # k of JAM's stat_k
    correlated: bool = False
    name: str = ""  # of an error's source, if that is not the whole heading
    of: str = ""  # what a value or its error is of, where a row has several, such as two targets

    @property
    def source(self) -> str:
        """The name under which errors are one source, as the two sides of one are."""
        return self.name or squashed(self.text)


def plain(text: str) -> str:
    """In lower case, with LaTeX removed and Greek letters spelt out."""
    text = text.replace("\\langle", "<").replace("\\rangle", ">")
    text = re.sub(r"\\(?:math\w+|text\w*|operatorname|rm|bf|cal|left|right|[,;! ])", " ", text)
    text = unicodedata.normalize("NFKC", text).casefold().replace("\u2212", "-")
    text = "".join(_GREEK.get(char, char) for char in text if char not in "$\\{}^\"'")
    return " ".join(text.split())


def squashed(text: str) -> str:
    """Only the letters and digits, by which a user's name for a column is matched."""
    return re.sub(r"[\W_]", "", plain(text))


def part_named(text: str) -> Part | None:
    """The one part that a cell or a remark names, as in 'Re(pITD)' or 'imaginary part'."""
    words = set(re.findall(r"[a-z]+", plain(text)))
    real, imaginary = (bool(words & {*WORDS[p].split(), f"{p}m"}) for p in ("re", "im"))
    if real == imaginary:
        return None
    return "im" if imaginary else "re"


def unit_named(text: str) -> str | None:
    """The unit that a word names."""
    return _UNITS.get(plain(text).replace(" ", "").replace("(-1)", "-1"))


@lru_cache(maxsize=4096)
def heading(text: str) -> Heading:
    """What the name of a column says."""
    spelt = re.sub(r"^\(?\d+[:.)]\s*(?=\D)", "", plain(text[:80]))
    if _JAM_ERROR.fullmatch(spelt):
        return jam_error(text)
    name, unit = without_unit(spelt)
    unknown = Heading(text, unit=unit)
    if _POWER_OF_TEN.search(name):
        return unknown
    for interpret in (_by_pattern, _by_name, _by_words):
        if understood := interpret(name, unknown):
            return understood
    return unknown


def jam_error(text: str) -> Heading:
    """A heading such as stat_u, %beam_c or *norm_c. The star only marks a derived column."""
    name = plain(text)
    correlated = name.endswith("c")
    role = "systematic"
    if not correlated and re.fullmatch(r"d?(stat|st)u", squashed(name)):
        role = "statistical"
    elif not correlated and "tot" in name:
        role = "error"
    return Heading(text, role, unit="%" if "%" in name else None, correlated=correlated)


def _by_pattern(name: str, column: Heading) -> Heading | None:
    if side := _one_side(name, column):
        return side
    if re.match(r"-|\||abs\b", name):  # -Im M and |M| are not what they are made from
        return replace(column, role="altered")
    if match := re.fullmatch(r"(?:stat|cov)[_ ]?(\d+)", name):
        return replace(column, role="covariance", number=int(match[1]))
    if _JAM_ERROR.fullmatch(name):
        return replace(jam_error(name), text=column.text, unit=column.unit)
    if _P_TIMES_Z.fullmatch(name):
        return replace(column, role="nu")
    return None


def _one_side(name: str, column: Heading) -> Heading | None:
    """Such as 'stat +' and '-sys'. HEPData puts any label before a space and a sign."""
    if match := _ONE_SIDE.fullmatch(name):
        label = match[1]
        side = "+" if match[2] else "-"
    elif name[:1] in ("+", "-"):
        label = name[1:].strip()
        side = name[0]
    else:
        return None
    error = heading(label)
    if error.role not in ERRORS:
        if not name.endswith((" +", " -")):
            return None
        error = Heading(
            label, "error" if label.startswith("tot") else "systematic", unit=error.unit
        )
    unit = column.unit or error.unit
    return replace(error, text=column.text, unit=unit, side=side, name=squashed(label))


def _by_name(name: str, column: Heading) -> Heading | None:
    word = re.sub(r"[\W_]", "", name)
    for kind in all_kinds():
        if word in kind.reading.value_headings:
            return replace(column, role=kind.reading.value_headings[word], rank=1)
    if word in ("ap", "apz", "pa", "pza"):
        return replace(column, role="p", unit="1/a")
    if word in _ROLES:
        unit = "lattice" if word in ("zoa", "zovera", "nz", "np", "npz") else column.unit
        return replace(column, role=_ROLES[word], unit=unit, rank=_rank(word, unit))
    if re.match(r"(nu|lambda) ?=", name):
        return replace(column, role="nu")
    return None


def _rank(word: str, unit: str | None) -> int:
    if unit == "lattice":
        return 3
    if word in _PLAIN or unit:
        return 2
    return 0 if word in ("n", "v") else 1


def _by_words(name: str, column: Heading) -> Heading | None:
    word = re.sub(r"[\W_]", "", name)
    kinds = _kinds(word)
    if kinds is None:
        # sys_fit and sys_volume are errors, whatever else they are called.
        kinds = {_KINDS.get(piece, "") for piece in re.findall(r"[a-z]{2,}", name)}
        if "systematic" not in kinds:
            return None
    if word in ("d", "e", "dev", "total", "tot") or {"re", "im"} <= kinds:
        return None

    part = next((part for part in PARTS if part in kinds), None)
    role = next((kind for kind in (*ERRORS, "mean") if kind in kinds), "mean" if part else None)
    if role == "mean" and column.unit in ("%", "relative", "GeV", "MeV"):
        role = "altered"
    return replace(column, role=role, part=part, rank=2 if word in _PLAIN else int(len(word) > 1))


def without_unit(name: str) -> tuple[str, str | None]:
    """A name in plain spelling without its unit, and that unit."""
    if name.startswith("%"):
        return name[1:].strip(), "%"
    if _RELATIVE.search(name):
        rest, unit = without_unit(_RELATIVE.sub("", name))
        return rest, unit or "relative"
    name = re.sub(r"\(?(2 ?pi ?/ ?\(?a?la?\)?)\)?", "2pi/l", name)
    for match in _BRACKETS.finditer(name):
        inside = match[1] or match[2] or ""
        rest = name.replace(match[0], "", 1)
        if unit := unit_named(re.sub(r"^(in )?(units of )?", "", inside)):
            return without_unit(rest)[0], unit
        if _ARGUMENTS.fullmatch(inside):
            return without_unit(rest)
    for match in re.finditer(r" in (?:units of )?|[/_ ,]+|(?=fm$|[gm]ev$|%$)", name):
        if match.start() and (unit := unit_named(name[match.end() :])):
            return name[: match.start()], unit
    return name, None


def _kinds(word: str) -> set[str] | None:
    """The kinds of the words that make up `word`; None if some are unknown."""
    words = _words(word) if len(word) < 32 else None
    # Such short words could spell anything, as they do 'seed' and 'med'.
    if (
        words is None
        or "d" in words[1:]
        or sum(piece in ("d", "e", "sd", "se") for piece in words) > 1
    ):
        return None
    return {_KINDS[piece] for piece in words}


def _words(word: str) -> list[str] | None:
    for end in range(len(word), 0, -1):
        if word[:end] in _KINDS and (rest := _words(word[end:])) is not None:
            return [word[:end], *rest]
    return None if word else []
