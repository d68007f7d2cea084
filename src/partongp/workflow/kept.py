"""Files that a step keeps between its runs, so that it makes only those whose inputs are new."""

import json
import shutil
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from partongp.atomic import remove, whole
from partongp.declarations.lazy import USED_MODULES
from partongp.storage.hashes import content, digest
from partongp.workflow.step import together


@dataclass(frozen=True, kw_only=True)
class Product:
    """`make` writes `paths`, from nothing but the files `inputs` and the plain data `settings`."""

    paths: Sequence[Path]
    inputs: Sequence[Path]
    settings: object
    make: Callable[[], object]


def make_or_reuse(products: Sequence[Product]) -> None:
    """The copies lie beside the job's order, each in a folder named by all that it depends on."""
    order = Path(sys.argv[1])
    code = json.loads(order.read_bytes())["values"]["_code"]
    store = order.with_name("kept")
    by_folder = {store / _name(product, code): product for product in products}
    for folder in set(store.glob("*")) - set(by_folder):
        remove(folder)

    missing = {}
    for folder, product in by_folder.items():
        if all((folder / path.name).is_file() for path in product.paths):
            for path in product.paths:
                shutil.copyfile(folder / path.name, path)
        else:
            missing[folder] = product
    together(*(product.make for product in missing.values()))

    if USED_MODULES:  # `code` would not show a change in one of those
        return
    for folder, product in missing.items():
        with whole(folder, folder=True) as draft:
            for path in product.paths:
                shutil.copyfile(path, draft / path.name)


def _name(product: Product, code: str) -> str:
    names = [path.name for path in product.paths]
    return digest([code, names, [content(path) for path in product.inputs], product.settings])
