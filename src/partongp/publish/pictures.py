"""Figures as a page includes them: few colours, and half the size for those that fold away."""

import base64
import io
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote

from PIL import Image

_COLOURS = 128
_SCALE = 0.55


@dataclass(frozen=True)
class Picture:
    """`link` leads to its file from the page. `content` is None if it is only linked."""

    caption: str
    link: str
    content: str | None = None
    width: int = 0  # on the page, so that all figures have letters of one size


def _packed(path: Path, *, small: bool) -> tuple[str, int]:
    """A PNG in base 64, and its width on the page."""
    with Image.open(path) as stored:
        image = stored.convert("RGB")
    width = round(_SCALE * image.width)
    if small:
        image = image.reduce(2)
    indexed = image.quantize(_COLOURS, Image.Quantize.FASTOCTREE)
    # The octree averages the paper with the palest ink, which would leave it grey.
    levels = indexed.getpalette() or []
    colours = [levels[start : start + 3] for start in range(0, len(levels), 3)]
    indexed.putpalette([255 if min(rgb) > 250 else level for rgb in colours for level in rgb])
    content = io.BytesIO()
    indexed.save(content, "png")
    return base64.b64encode(content.getvalue()).decode(), width


class Pictures:
    """Includes figures until its allowance of bytes is spent, and then links them."""

    def __init__(self, results: Path, allowance: float = float("inf")) -> None:
        self._results = results
        self._left = allowance

    def one(self, path: Path, caption: str, *, small: bool = False) -> Picture:
        """That of a file."""
        link = quote(path.relative_to(self._results).as_posix())
        if self._left <= 0:
            return Picture(caption, link)
        content, width = _packed(path, small=small)
        self._left -= len(content)
        return Picture(caption, link, content, width)

    def among(
        self, folder: Path, captions: Mapping[str, str], *, small: bool = False
    ) -> list[Picture]:
        """Those of the named figures that are there."""
        paths = {folder / f"{name}.png": caption for name, caption in captions.items()}
        return [self.one(path, text, small=small) for path, text in paths.items() if path.is_file()]
