"""Code that is named without being loaded."""

from dataclasses import dataclass
from functools import cached_property
from importlib import import_module
from types import ModuleType
from typing import Any

# The modules that this process has reached by name. No import statement shows them, so a job of
# the workflow records them, and is rerun when one of them changes.
USED_MODULES: set[str] = set()


def module_named(name: str) -> ModuleType:
    """Import a module, and note that it was used."""
    USED_MODULES.add(name)
    return import_module(name)


@dataclass(frozen=True)
class Lazy:
    """A function or a class that is imported when it is first called."""

    module: str
    name: str

    @cached_property
    def _target(self) -> Any:
        return getattr(import_module(self.module), self.name)

    def load(self) -> Any:
        """The function or the class itself."""
        USED_MODULES.add(self.module)
        return self._target

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        return self.load()(*arguments, **keywords)
