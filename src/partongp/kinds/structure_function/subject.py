"""What each row of a table of F2 measures, from all that its file and its description say."""

from partongp.errors import InputError
from partongp.kinds.structure_function.measured import (
    DIFFERENCE,
    Blend,
    Measured,
    Verdict,
    measured_by,
    measured_in_remark,
    target_named,
)
from partongp.readers.block import Block, Caption
from partongp.readers.headings import heading, plain

KEY_ADVICE = (
    "say what it holds with 'observable: {measured: F2p-F2n}' (--set observable.measured=F2p-F2n), "
    "or give each file its target, as in 'labels: {target: d}'"
)
_NEEDED = "The fit needs F2p - F2n, or F2 of two of the proton, the deuteron and the neutron."
_QUANTITIES = ("obs", "observable", "quantity")
_TARGETS = ("target", "reaction")


def stated_blend(text: str | None) -> Blend | None:
    """That of the key `observable.measured`."""
    if text is None:
        return None
    measured = measured_by(text) or target_named(text)
    if not isinstance(measured, Blend):
        raise InputError(
            f"'observable.measured' is {text!r:.40}. Choose from: F2p-F2n, F2p, F2d, F2n."
        )
    return measured


def blends_of(block: Block, stated: Blend | None) -> list[Blend]:
    """One for each point. Headings and cells go first, then the description, then remarks."""
    if any(plain(cell) == "cc" for cell in block.labels.get("current", ())):
        raise InputError(
            f"{block.file}: has a charged current, whose F2 is not F2p - F2n. {_NEEDED}"
        )
    for key in (*_QUANTITIES, *_TARGETS):
        block.use_column(key, "what was measured")

    known: dict[object, Blend] = {}
    blends = []
    rows = zip(block.captions, block.words(_QUANTITIES), block.words(_TARGETS), strict=True)
    for place, row in zip(block.places, rows, strict=True):
        if row not in known:
            caption, quantities, targets = row
            texts = {caption.heading: measured_by(caption.heading)}
            texts |= {cell: measured_by(cell) or Verdict.UNCLEAR for cell in quantities}
            texts |= {cell: target_named(cell) for cell in targets}
            known[row] = _from_texts(place, texts, stated) or _from_remarks(block, caption, texts)
        blends.append(known[row])
    return blends


def _from_texts(place: str, texts: dict[str, Measured], stated: Blend | None) -> Blend | None:
    blends = {text: blend for text, blend in texts.items() if isinstance(blend, Blend)}
    for text, measured in texts.items():
        if measured is Verdict.OTHER:
            raise InputError(
                f"{place}: holds {text!r:.40}, which is not F2p - F2n. {_NEEDED} Choose those rows "
                "with 'select', or that column with 'columns'."
            )
        if measured is Verdict.UNCLEAR and stated is None:
            raise InputError(f"{place}: holds {text!r:.40}, which is unclear: {KEY_ADVICE}.")
    if stated is not None:
        blends["observable.measured"] = stated
    if len(set(blends.values())) > 1:
        raise InputError(
            f"{place}: {' and '.join(map(repr, blends))} disagree on what was measured. Correct "
            f"one."
        )
    return next(iter(blends.values()), None)


def _from_remarks(block: Block, caption: Caption, texts: dict[str, Measured]) -> Blend:
    """The last remark that names a blend decides. Without one, the difference is assumed."""
    doubt = ""
    for remark in reversed(caption.remarks):
        measured = measured_in_remark(remark)
        if isinstance(measured, Blend):
            block.use_remark(remark, "what was measured")
            return measured
        if measured is Verdict.OTHER:
            raise InputError(
                f"{block.file}: by the remark {remark!r:.80}, its values are not F2p - F2n. "
                f"{_NEEDED} If the remark is not of them, {KEY_ADVICE}."
            )
        if measured is Verdict.UNCLEAR:
            doubt = f"has the remark {remark!r:.80}"

    if Verdict.BARE in texts.values():
        doubt = "holds an F2 that names no target"
    elif heading(caption.heading).role != "mean" and not caption.heading.isdigit():
        doubt = doubt or f"has its values under {caption.heading!r:.40}"
    block.tell("assumed", "values", "F2p - F2n")
    if doubt:
        block.warnings.append(
            f"{block.name} {doubt}, and is fitted as F2p - F2n. To be sure, {KEY_ADVICE}."
        )
    return DIFFERENCE
