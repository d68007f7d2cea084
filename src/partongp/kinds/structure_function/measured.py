"""What a heading, a cell or a remark says that a structure function is."""

import re
from enum import Enum, auto
from typing import NamedTuple, TypeAlias

from partongp.readers.headings import plain


class Blend(NamedTuple):
    """The sum proton * F2p + neutron * F2n."""

    proton: float
    neutron: float

    @property
    def is_difference(self) -> bool:
        """Whether it is a multiple of F2p - F2n."""
        return self.proton == -self.neutron != 0


class Verdict(Enum):
    """For a text that names no blend."""

    BARE = auto()  # F2, with no target
    UNCLEAR = auto()  # of F2, in words that we cannot read
    OTHER = auto()  # a ratio, a sum, or another structure function


Measured: TypeAlias = Blend | Verdict | None

# The deuteron's F2 is for one nucleon, and has no nuclear correction.
TARGETS = {"p": Blend(1, 0), "n": Blend(0, 1), "d": Blend(0.5, 0.5)}
DIFFERENCE = Blend(1, -1)

_TARGET_WORDS = {"p": "protons?|hydrogen", "d": "deuterons?|deuterium|deut", "n": "neutrons?"}
_NUCLEI = {"h": "p", "h1": "p", "1h": "p", "h2": "p", "lh2": "p", "2h": "d", "d2": "d", "ld2": "d"}
_ARGUMENTS = re.compile(r"\( ?x\w*( ?[,;] ?q\**2?)? ?\)")
_FILLER = re.compile(r"value|mean|central|measured|data|exp|pernucleon|[qc]=|[_ *.]")
_OTHER = re.compile(r"ratio|asym|cross.?sec|^(x?f_?[13l]|x?g_?[12]|a_?[12]|d?2?sig(?!ma$)|xsec|r$)")
_OTHER_IN_WORDS = re.compile(r"\b(g_?[12]|x?f_?[13l])\b|cross.sec")
_ONE_F2 = r"f_?2[ _]*\(?[pdn](?![a-z0-9])\)?"
_FORMULA = re.compile(rf"(?:2 ?\*? ?\( ?)?{_ONE_F2}(?: ?[-+/] ?(?:{_ONE_F2}|[pdn]\b)\)?)?")
_REACTION = re.compile(r"\b(mu|e|nu\w*)[+-]? +(\w+) *-->")


def with_letters(text: str) -> str:
    """In plain spelling, with p, d and n for the names of targets."""
    text = _ARGUMENTS.sub("", plain(text).replace("\u2013", "-"))
    for letter, words in _TARGET_WORDS.items():
        text = re.sub(rf"(?<![a-z])({words})(?![a-z])", letter, text)
    text = re.sub(r"[_ ]?minus[_ ]?|(?<=f2p)_?m_?(?=f2n)", "-", text)
    return re.sub(r"[_ ]over[_ ]", "/", text)


def measured_by(text: str) -> Measured:
    """For a heading or the cell of a column such as `obs`; None if it does not speak of that."""
    spelt = with_letters(text)
    if _OTHER.search(spelt):
        return Verdict.OTHER
    compact = _FILLER.sub("", spelt)
    if "f2" not in compact:
        return None
    expression = re.sub(r"ns|non-?singlet", "p-n", compact.replace("f2", ""))
    expression = re.sub(r"(?<=[pdn)])\([a-z0-9]{3,}\)$", "", expression)  # the experiment's name
    if expression in ("", "pn"):
        return Verdict.BARE
    return _of_expression(expression)


def target_named(cell: str) -> Measured:
    """For the cell of a column such as `target`."""
    if "-->" in cell:
        return _of_reactions(plain(cell))
    expression = _FILLER.sub("", with_letters(cell))
    measured = _of_expression(_NUCLEI.get(expression, expression))
    return Verdict.OTHER if measured is Verdict.UNCLEAR else measured


def measured_in_remark(remark: str) -> Measured:
    """From a qualifier, a formula, or else the names of targets."""
    text = with_letters(remark)
    if qualifier := re.search(r"\btarget ?(?:[:=]|,+) ?([\w/+-]+)", text):
        return target_named(qualifier[1])
    formulae = {measured_by(formula) for formula in _FORMULA.findall(text)}
    if DIFFERENCE in formulae:
        return DIFFERENCE
    if len(formulae) == 1 and "ratio" not in re.findall(r"[a-z]+", text):
        return formulae.pop()
    if "-->" in text:
        return _of_reactions(text)
    return _in_words(plain(remark)) or (Verdict.UNCLEAR if formulae else None)


def _in_words(text: str) -> Measured:
    text = re.sub(r"\w+('s)? mass|mass of the \w+", "", text)
    targets = {letter for letter, words in _TARGET_WORDS.items() if re.search(words, text)}
    if re.search(r"\bratio\b", text) and (targets or "f2" in text):
        return Verdict.OTHER
    if re.search(r"differen|non-?singlet|minus|\bp ?- ?n\b|proton ?- ?neutron", text):
        return Verdict.UNCLEAR if "d" in targets else DIFFERENCE
    if _OTHER_IN_WORDS.search(text) and not re.search(r"f_?2", text):
        return Verdict.OTHER
    if len(targets) == 1:
        return TARGETS[targets.pop()]
    return Verdict.UNCLEAR if targets else None


def _of_reactions(text: str) -> Measured:
    """As HEPData writes them: MU+ DEUT --> MU+ X."""
    targets = {
        Verdict.OTHER if beam.startswith("nu") else target_named(target)
        for beam, target in _REACTION.findall(text)
    }
    return targets.pop() if len(targets) == 1 else Verdict.UNCLEAR


def _of_expression(expression: str) -> Measured:
    """Such as p, (p)-(n) or 2(p-d)."""
    bare = re.sub(r"[()]", "", expression)
    if "/" in bare or "+" in bare:
        return Verdict.OTHER
    match = re.fullmatch(r"(2?)([pdn])(?:-([pdn]))?", bare)
    if match is None or (match[1] and not expression.startswith("2(")):
        return Verdict.UNCLEAR
    factor = 2 if match[1] else 1
    first = TARGETS[match[2]]
    second = TARGETS.get(match[3], Blend(0, 0))
    blend = Blend(
        factor * (first.proton - second.proton), factor * (first.neutron - second.neutron)
    )
    return blend if blend.is_difference or blend in TARGETS.values() else Verdict.OTHER


def letter_of(measured: Measured) -> str:
    """p, d or n; empty for anything but one target."""
    return next((letter for letter, blend in TARGETS.items() if blend == measured), "")
