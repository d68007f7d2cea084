"""Code that is named without being loaded."""

from dataclasses import dataclass
from functools import cached_property
from importlib import import_module
from typing import Any

# The modules that this process has reached by name. No import statement shows them, so a job of
# the workflow records them, and is rerun when one of them changes.
USED_MODULES: set[str] = set()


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
        """Call the function, or make an instance of the class."""
        return self.load()(*arguments, **keywords)


# A result reaches these by name, so that no fit depends on the code that publishes it.
FIGURE = Lazy("partongp.figures.results", "figure_of")
EXPORT = Lazy("partongp.publish.exporting", "export_result")
