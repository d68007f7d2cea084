"""What a file says that its matrix elements or form factors are of."""

import re

import numpy as np

from partongp.arrays import Array
from partongp.errors import InputError
from partongp.readers.block import Block
from partongp.readers.headings import squashed
from partongp.readers.powers import QUANTITY_COLUMNS, power_named, read_powers
from partongp.readers.selection import listed
from partongp.readers.source import Source

_NAMING_COLUMNS = ("amplitude", "gpd")
_AMPLITUDE_OF = {"A": "H", "B": "E"}  # whose moments these form factors are
_AMPLITUDE = re.compile(r"(?:re|im)?((?:tilde)?[he](?:t|tilde)?)")


def prepare(blocks: list[Block], source: Source) -> dict[str, Array]:
    """The power of x in each form factor. Files of another GPD than the stated one are refused."""
    section = source.section("gpd")
    exponents = []
    for block in blocks:
        letters: set[str] = set()
        if np.isnan(block.nu).all() and np.isnan(block.z).all():
            of_block, powers = read_powers(block, section.get("power"), "gpd.power")
            if any(power.is_ratio for power in powers):
                raise InputError(f"{block.file}: holds ratios, but a GPD needs form factors.")
            letters = {_AMPLITUDE_OF[power.letter] for power in powers if power.letter}
        else:
            of_block = np.full(len(block.places), np.nan)
        exponents.append(of_block)
        _require_amplitude(block, letters, section.get("amplitude"))
    n = np.concatenate(exponents)
    if not np.isnan(n).all():
        return {"n": n}
    if "power" in section:
        blocks[0].warnings.append("'gpd.power' has no effect: there are no form factors.")
    return {}


def _require_amplitude(block: Block, letters: set[str], stated: str | None) -> None:
    """`letters` are H or E, by the names of its form factors. A heading H says nothing."""
    for key in _NAMING_COLUMNS:
        block.use_column(key, "what was measured")
    cells = {cell for row in block.words((*_NAMING_COLUMNS, *QUANTITY_COLUMNS)) for cell in row}
    words = sorted(cell for cell in cells if not power_named(cell))
    if len(set(map(squashed, words))) > 1 or len(letters) > 1:
        raise InputError(
            f"{block.file}: holds several quantities: {listed(sorted(cells))}. Choose one with "
            "'select'."
        )
    titles = {caption.heading for caption in block.captions if squashed(caption.heading) == "e"}
    named = [
        match[1] for text in (*words, *titles) if (match := _AMPLITUDE.fullmatch(squashed(text)))
    ]
    if stated is None or not (ours := _AMPLITUDE.match(squashed(stated))):
        return
    differ = [name for name in named if sorted(name[:2]) != sorted(ours[1][:2])]
    differ += [letter for letter in letters if letter.lower() not in ours[1].replace("tilde", "")]
    if differ:
        raise InputError(
            f"{block.file}: holds the GPD {differ[0].title()}, but 'gpd.amplitude' is {stated}. "
            "Correct one."
        )
