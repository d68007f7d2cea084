"""What the Snakefile knows before any job runs: the ensembles, and the arguments of each step.

A step's arguments hold only what it depends on, so that an edit reruns only what it changes.
"""

import re
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any

from partongp.config import Combination, Config, read_config
from partongp.declarations.features import Feature
from partongp.declarations.registry import all_sections, kind_named
from partongp.ensembles.description import FILE_NAME, Description, read_description
from partongp.ensembles.files import files_of, paths_of
from partongp.errors import InputError
from partongp.readers.source import Source
from partongp.storage.hashes import content, digest
from partongp.storage.stages import MEMBER_STAGES, OF_SLICES
from partongp.workflow.fingerprint import reading_digest
from partongp.workflow.home import HOME, library_version

SLICING = ("hadron", "flavour", "slices", "quasi_pdfs", "reconstruction", "ansatz")
SECTIONS = tuple(all_sections())  # of a description, as the kinds of data declare them
JOINT_FIT = ("hadron", "flavour", "operator", "matching", "reconstruction", *SECTIONS)
_EXAMPLES = HOME / "examples"
# Snakemake reads braces as wildcards, and passes wildcards to cluster jobs as a list of key=value.
_UNUSABLE = re.compile(r"[{}\\,=\x00-\x1f\ud800-\udfff]|^\s|\s$")
# On a cluster they pass through a shell that is not told to leave them alone.
_PLAIN = re.compile(r"[\w.+@:-]+")


@cache
def _description(folder: Path) -> Description | InputError:
    try:
        return read_description(folder)
    except InputError as error:
        return error


@cache
def _example_folders() -> dict[str, Path]:
    root = Path("examples") if Path.cwd() == HOME else _EXAMPLES
    descriptions = [*root.glob(f"*/{FILE_NAME}"), *root.glob(f"*/*/{FILE_NAME}")]
    return {path.parent.name: path.parent for path in sorted(descriptions)}


@cache
def _example_combinations() -> dict[str, Combination]:
    combinations = {}
    for path in sorted(_EXAMPLES.glob("*.yaml")):
        combinations.update(read_config(path).combinations)
    return combinations


def _has_its_files(folder: Path) -> bool:
    try:
        return all(path.is_file() for path in paths_of(files_of(folder, read_description(folder))))
    except InputError:
        return False


class Plan:
    """`folders` holds each ensemble's folder by name; `refused` says why others cannot run."""

    def __init__(self, config: Config) -> None:
        self.config = config
        self.folders: dict[str, Path] = {}
        self.refused: dict[str, str] = {}
        for parent in dict.fromkeys(Path(name).expanduser() for name in config.data_folders):
            if not parent.is_dir():
                raise InputError(
                    f"config.yaml: data_folders: there is no folder {parent}. Correct it."
                )
            for folder in sorted(path.parent for path in parent.glob(f"[!.]*/{FILE_NAME}")):
                self._add(folder)
        self.ensembles = sorted(self.folders)
        # The paper's points come with the package, so the paper needs no copy of them.
        name = config.paper.ensemble
        # In a clone it is spelled as data_folders would, so that leaving it out reruns nothing.
        shipped = (Path() if Path.cwd() == HOME else HOME) / "data" / name
        if name not in self.folders and not (shipped / FILE_NAME).is_file():
            raise InputError(
                f"config.yaml: paper.ensemble: no folder {name!r} with an {FILE_NAME} is in "
                f"data_folders. Name one of: {', '.join(self.ensembles) or 'a094m358'}."
            )
        self.folders.setdefault(name, shipped)

    def _add(self, folder: Path) -> None:
        name = folder.name
        if _UNUSABLE.search(name):
            self.refused[ascii(name)[1:-1]] = (
                f"the folder's name {name!a} has one of {{ }} \\ , = or a control character, or "
                "starts or ends with a space. Rename it."
            )
        elif name in self.folders:
            self.refused[f"{name} (second)"] = (
                f"{folder}: {self.folders[name]} has the same name. Rename one."
            )
        else:
            self.folders[name] = folder

    def examples(self) -> tuple[list[str], list[str]]:
        """The examples whose files are there, and the combinations whose members all are."""
        if not _EXAMPLES.is_dir():
            raise InputError(
                "the examples come with a clone of the repository. Run ./run examples there."
            )
        whole = [name for name, folder in _example_folders().items() if _has_its_files(folder)]
        combinations = [
            name
            for name, combination in _example_combinations().items()
            if set(combination.members(_example_folders())) <= set(whole)
        ]
        top_level = [name for name in whole if _example_folders()[name].parent.name == "examples"]
        return top_level, combinations

    def is_example(self, name: str) -> bool:
        """Whether an ensemble is known only as an example."""
        return name not in self.folders and name in _example_folders()

    def knows_combination(self, name: str) -> bool:
        """In config.yaml, or as an example."""
        return name in self.config.combinations or name in _example_combinations()

    def require_plain_names(self) -> None:
        """Refuse names that would not survive a cluster's submission."""
        for name in self.ensembles:
            if not _PLAIN.fullmatch(name) or name.startswith("-"):
                raise InputError(
                    f"{self.folders[name]}: for a run on a cluster, an ensemble's name may hold "
                    "only letters, digits and . _ + @ : -. Rename the folder."
                )

    def folder(self, ensemble: str) -> Path:
        """The folder of an ensemble that a target names."""
        if self.is_example(ensemble):
            return _example_folders()[ensemble]
        if ensemble not in self.folders:
            known = ", ".join(self.ensembles[:20]) or "none"
            raise InputError(
                f"there is no ensemble {ensemble!r} in data_folders. There are: {known}."
            )
        return self.folders[ensemble]

    def described(self, ensemble: str, keys: Iterable[str]) -> dict[str, Any]:
        """The arguments of a step that reads `keys` of the ensemble's description."""
        folder = self.folder(ensemble)
        description = _description(folder)
        if isinstance(description, InputError):
            state: object = str(description)
        else:
            state = description.model_dump(mode="json", include=set(keys))
        return {"folder": folder, "_description": digest(state)}

    def stages(self, ensemble: str, stages: Iterable[str]) -> list[str]:
        """Those of these steps that may have something to do, as far as its description tells."""
        description = _description(self.folder(ensemble))
        if isinstance(description, InputError):
            return list(stages)
        kind = description.stated_kind
        if kind is None or kind_named(kind).supports(Feature.SLICES):
            return list(stages)
        return [stage for stage in stages if stage not in OF_SLICES]

    def reading(self, ensemble: str) -> dict[str, Any]:
        """The arguments of the step that reads an ensemble.

        Its files are watched by content and are no inputs of the rule: Snakemake would miss a file
        that is replaced by an older one, and a missing file would stop all other ensembles.
        """
        folder = self.folder(ensemble)
        description = _description(folder)
        state = list[object]()
        if isinstance(description, Description):
            try:
                paths = paths_of(files_of(folder, description))
                state = [(path.name, content(path)) for path in paths]
                if description.format == "pyerrors" or paths[0].suffix in (".gz", ".json"):
                    state.append(library_version("pyerrors"))
            except InputError as error:
                state = [str(error)]
        keys = [*Source.model_fields, *SECTIONS]
        watched = {"_files": digest(state), "_kinds": reading_digest()}
        return self.described(ensemble, keys) | watched

    def combination(self, name: str) -> Combination:
        """The combination that a target names."""
        if not self.knows_combination(name):
            raise InputError(
                f"config.yaml: there is no combination {name!r}. Add it to 'combinations'."
            )
        return self.config.combinations.get(name) or _example_combinations()[name]

    def members(self, name: str) -> dict[str, Path | None]:
        """The folder of each member; None for one that is not there, or is refused."""
        if name not in self.config.combinations:
            return {
                member: self.folder(member)
                for member in self.combination(name).members(_example_folders())
            }
        names = self.combination(name).members([*self.ensembles, *self.refused])
        return {member: self.folders.get(member) for member in names}

    def combining(self, name: str) -> dict[str, Any]:
        """The arguments of the step that fits a combination. Its label is none of its business."""
        folders = self.members(name)
        keys = ("origin", *JOINT_FIT)
        return {
            "name": name,
            "request": self.combination(name).updated({"label": None}),
            "folders": folders,
            "stages": {
                member: self.stages(member, MEMBER_STAGES)
                for member, folder in folders.items()
                if folder
            },
            "settings": self.config.ensemble_settings,
            "_members": [
                self.described(member, keys) for member, folder in folders.items() if folder
            ],
        }

    def descriptions(self) -> dict[str, Any]:
        """Arguments for a step that reads all of every description."""
        folders = {name: self.folders[name] for name in self.ensembles}
        state = [content(folder / FILE_NAME) for folder in folders.values()]
        return {"folders": folders, "_descriptions": digest(state)}
