"""Which column of a section plays which role."""

from dataclasses import dataclass, replace
from itertools import pairwise, product
from typing import NamedTuple

from partongp.data.account import Entry, Status
from partongp.declarations.registry import column_spellings, kind_named
from partongp.errors import InputError
from partongp.readers.headings import ERRORS, STATED_RANK, Heading, heading, part_named, squashed
from partongp.readers.selection import label_key
from partongp.readers.source import ROLES, Source, Units
from partongp.readers.text.cells import Numbers
from partongp.readers.text.kinds import declared_labels, kind_of_header
from partongp.readers.text.sections import TableSection

LATTICE = ("spacing_fm", "sites", "pion_mass_mev", "ensemble")
_MEANINGS = {
    "statistical": "statistical error",
    "systematic": "systematic error",
    "reading": "the share of the error from reading a plot",
    "covariance": "a row of the covariance",
}
_MEND = (
    "Add a header with nu (or z and p), then mean and error (or sample and value); or name them "
    "with 'columns', as in --columns nu=1,mean=2,error=3. For a matrix of samples, state "
    "'format: matrix' (--format matrix)."
)


class Words(NamedTuple):
    """What messages and the account call the rows and the columns of a table."""

    row: str = "line"
    column: str = "column"


@dataclass(frozen=True)
class ValueColumn:
    """A column of data, with the columns of its errors."""

    at: int
    heading: Heading
    errors: list[tuple[int, Heading]]


class Columns:
    """`where` has the one column of nu, z, p, part, sample and the lattice; `checks` a second."""

    def __init__(
        self,
        section: TableSection,
        first: list[str],
        source: Source,
        *,
        has_matrix: bool,
        noun: str,
    ) -> None:
        """`first` is the first row, and `noun` is what the account calls a column."""
        self.section = section
        self.account: list[Entry] = []
        self.order_assumed = not section.header and not source.columns
        self._noun = noun
        self._assumed: set[int] = set()
        self._named_coordinates: dict[str, int] = {}
        names = section.header or ("",) * section.width
        self.headings = [
            replace(heading(name), text=name or f"{at + 1}") for at, name in enumerate(names)
        ]

        self._apply(source)
        if self.order_assumed:
            self._assume_order(first, has_matrix=has_matrix)
        self._let_kind_read(source)
        self._settle_by_cells(first)
        self._settle_units(source.units)
        self._settle_by_neighbours()
        self._place_coordinates()
        self.covariance = sorted(self._having("covariance"), key=lambda k: self.headings[k].number)
        self.values = self._values()
        self._label(source)
        self._write_account(first)

    @property
    def listing(self) -> str:
        """The columns, for a refusal."""
        names = self.section.header or self.section.unknown_header
        if not names:
            return f"There are {self.section.width} columns."
        shown = [repr(name[:30]) for name in names[:20]]
        if len(names) > len(shown):
            shown.append("...")
        return f"The columns are {', '.join(shown)}."

    def _place_coordinates(self) -> None:
        self.where: dict[str, int] = {}
        self.checks: dict[str, int] = {}
        for role in ("nu", "z", "p", "part", "sample", "reading", *LATTICE):
            rivals = self._having(role)
            if not rivals:
                continue
            self.where[role] = self._best(rivals, role)
            others = [at for at in rivals if at != self.where[role]]
            if others and role in ("z", "p") and self.headings[others[0]].rank >= 2:
                self.checks[role] = others[0]

    def _label(self, source: Source) -> None:
        """The cells of `labels` go along with each point, and those of `selected` choose it."""
        data = {at for value in self.values for at in (value.at, *dict(value.errors))}
        data |= {*self.covariance, self.where.get("sample", -1)}
        others = {
            label_key(name.text): at for at, name in enumerate(self.headings) if at not in data
        }
        for spelling, at in list(others.items()):
            others.setdefault(column_spellings().get(spelling, spelling), at)
        others |= self._named_coordinates

        wanted = set(map(label_key, source.select))
        self.selected = [(name, at) for name, at in others.items() if name in wanted]
        self.labels = others
        self.spare: list[tuple[str, int]] = []
        if "sample" in self.where:  # any other column may change from sample to sample
            wanted |= declared_labels(others, self._kind)
            self.labels = {name: at for name, at in others.items() if name in wanted}
            used = {*self.labels.values(), *self.where.values()}
            idle = [at for at in dict.fromkeys(others.values()) if at not in used]
            self.spare = [(self.headings[at].text, at) for at in idle]

    def _having(self, *roles: str) -> list[int]:
        return [at for at, column in enumerate(self.headings) if column.role in roles]

    def _apply(self, source: Source) -> None:
        """The description's `columns` and `correlated` go before any name."""
        for role, stated in source.columns.items():
            if role not in ROLES:
                self._name_coordinate(role, self._position(stated, f"columns: {role}"))
                continue
            meant = heading(role)
            for at in self._having(str(meant.role)):
                rival = self.headings[at]
                if (
                    rival.part == meant.part
                    and rival.rank < STATED_RANK
                    and meant.role != "systematic"
                ):
                    self.headings[at] = Heading(self.headings[at].text)
            at = self._position(stated, f"columns: {role}")
            column = self.headings[at]
            part = meant.part or (column.part if column.role == meant.role else None)
            self.headings[at] = replace(
                meant, text=column.text, unit=column.unit, part=part, rank=STATED_RANK
            )
        for name in source.correlated:
            named = [
                column
                for at, column in enumerate(self.headings)
                if name == at + 1 or squashed(str(name)) == squashed(column.text)
            ]
            for at, column in enumerate(self.headings):
                other_side = column.side and column.source in {one.source for one in named}
                if column in named or other_side or (column.side and column.source == name):
                    kind = column.role if column.role in ERRORS else "systematic"
                    self.headings[at] = replace(column, role=kind, correlated=True)

    def _let_kind_read(self, source: Source) -> None:
        self._kind = (
            kind_named(source.stated_kind)
            if source.stated_kind
            else kind_of_header(self.headings, self._named_coordinates, self.section.remarks)
        )
        if self._kind is not None and self._kind.reading.headings is not None:
            self.headings = self._kind.reading.headings(self.headings)

    def _name_coordinate(self, name: str, at: int) -> None:
        self.headings[at] = Heading(self.headings[at].text, "coordinate")
        self._named_coordinates[name] = at

    def _position(self, stated: int | str, key: str) -> int:
        if isinstance(stated, int):
            if stated > self.section.width:
                raise InputError(f"{key} is column {stated} of only {self.section.width}. Mend it.")
            return stated - 1
        texts = [column.text for column in self.headings]
        same = [at for at, text in enumerate(texts) if text == stated]
        same = same or [at for at, text in enumerate(texts) if squashed(text) == squashed(stated)]
        if len(same) != 1:
            fault = "the header has that twice" if same else "no header above the data has that"
            raise InputError(f"{key} is '{stated}', but {fault}. Correct it. {self.listing}")
        return same[0]

    def _assume_order(self, first: list[str], *, has_matrix: bool) -> None:
        inline = len(first) > 1 and bool(_inline_errors(first[1]))
        order = ["nu", "mean"]
        if not inline and not (has_matrix and self.section.width == 2):
            order.append("error")
        if self.section.unknown_header or self.section.width != len(order):
            raise InputError(f"no header above the data names the columns. {self.listing} {_MEND}")
        self.headings = [Heading(f"{at + 1}", role) for at, role in enumerate(order)]
        self._assumed |= set(range(len(order)))
        names = ", ".join(order)
        self.account.append(Entry("assumed", "header", f"none; the columns were taken as {names}"))

    def _settle_by_cells(self, first: list[str]) -> None:
        """What only the first row can tell."""
        for at, column in enumerate(self.headings):
            cell = heading(first[at]) if column.role is None else Heading("")
            if self._means_something_else(column, first[at]):
                self.headings[at] = Heading(column.text)
            elif cell.part and cell.role == "mean":  # a column of words such as Re and Im
                self.headings[at] = Heading(column.text, "part")

    def _means_something_else(self, column: Heading, cell: str) -> bool:
        if squashed(column.text) in ("obs", "type"):
            return not part_named(cell)
        if column.role == "sample":  # beside errors, a `cfg` or `bin` counts or numbers them
            return column.rank < 2 and bool(self._having(*ERRORS))
        if column.role == "p":  # beside nu, so does an `n`
            return column.rank == 0 and bool(self._having("nu"))
        if column.role == "sites":
            return not cell.isdigit() or column.unit == "fm"
        return False

    def _settle_units(self, units: Units) -> None:
        names = [squashed(column.text) for column in self.headings]
        if {"p3", "statu"} <= set(names) and not units.p:  # JAM's layout has its P3 in GeV
            at = names.index("p3")
            if not self.headings[at].unit:
                self.headings[at] = replace(self.headings[at], unit="GeV")
                self._assumed.add(at)
        for role, unit in self.section.units.items():
            for at in self._having(role):
                self.headings[at] = replace(self.headings[at], unit=self.headings[at].unit or unit)

    def _settle_by_neighbours(self) -> None:
        numbered = self._having("covariance")
        if len(numbered) == 1:
            self.headings[numbered[0]] = Heading(self.headings[numbered[0]].text, "statistical")
        # In HEPData's tables the data have any name, and their errors follow them.
        for at in self._having(*ERRORS):
            before = self.headings[at - 1]
            is_free = before.role is None and label_key(before.text) not in column_spellings()
            is_free &= not (self._kind and self._having("mean"))  # which the kind has chosen
            if at and is_free and (not self._having("mean") or self.headings[at].side):
                self.headings[at - 1] = Heading(before.text, "mean", part_named(before.text))
                self._assumed.add(at - 1)

    def _best(self, rivals: list[int], role: str) -> int:
        top = max(self.headings[at].rank for at in rivals)
        best = [at for at in rivals if self.headings[at].rank == top]
        names = [self.headings[at].text for at in best]
        if len({squashed(name) for name in names}) < len(names):
            raise InputError(f"the header has the column '{names[0].lower()}' twice. Rename one.")
        if len(best) > 1 and role not in ("z", "p", "ensemble"):
            raise InputError(
                f"it is ambiguous which of {', '.join(names)} is the {role}. Rename the others, "
                f"or choose with 'columns' (--columns {role}={names[0]}). {self.listing}"
            )
        return best[0]

    def _values(self) -> list[ValueColumn]:
        means = self._having("mean")
        if not means:
            raise InputError(f"no header above the data names the mean. {self.listing} {_MEND}")
        if subjects := sorted({self.headings[at].of for at in means} - {""}):
            return self._values_by_subject(subjects)
        groups = {
            part: [at for at in means if self.headings[at].part == part]
            for part in (None, "re", "im")
        }
        chosen = {part: self._best(rivals, "mean") for part, rivals in groups.items() if rivals}
        if None in chosen and len(chosen) > 1:
            bare = chosen.pop(None)
            if "re" not in chosen and "part" not in self.where:  # mean beside mean_im
                self.headings[bare] = replace(self.headings[bare], part="re")
                chosen["re"] = bare
            elif self.headings[bare].rank > 0:
                kept = self._best([bare, *chosen.values()], "mean")
                chosen = {None: bare} if kept == bare else chosen
        if "part" in self.where and len(chosen) > 1:
            raise InputError(f"it is ambiguous which column gives the part. {self.listing}")
        values = [ValueColumn(at, self.headings[at], []) for at in sorted(chosen.values())]
        for at in self._having(*ERRORS):
            for value in self._owners(at, values):
                value.errors.append((at, self.headings[at]))
        return [replace(value, errors=self._distinct(value.errors)) for value in values]

    def _values_by_subject(self, subjects: list[str]) -> list[ValueColumn]:
        """An error that names no subject goes by its place, unless all such stand at the end."""
        means = self._having("mean")
        places = sorted(
            self._best([at for at in means if self.headings[at].of == subject], "mean")
            for subject in subjects
        )
        errors = [(at, self.headings[at]) for at in self._having(*ERRORS)]
        by_place = any(places[0] < at < places[-1] and not error.of for at, error in errors)
        values = []
        for start, end in pairwise([*places, len(self.headings)]):
            value = self.headings[start]
            its_errors = [
                (at, error)
                for at, error in errors
                if error.of == value.of or (by_place and not error.of and start < at < end)
            ]
            values.append(ValueColumn(start, value, self._distinct(its_errors)))
        return values

    def _owners(self, at: int, values: list[ValueColumn]) -> list[ValueColumn]:
        """The data that an error belongs to: by its part, or else by its place."""
        error = self.headings[at]
        if error.part:
            return [value for value in values if value.heading.part in (error.part, None)]
        if len(values) == 1:
            return values
        before = [value for value in values if value.at < at] or values[:1]
        between = any(values[0].at < other < values[1].at for other in self._having(*ERRORS))
        if between:
            return before[-1:]
        if any(self.headings[other].part == "im" for other in self._having(str(error.role))):
            return [value for value in values if value.heading.part == "re"]
        self._assumed.add(at)
        return values

    def _distinct(self, errors: list[tuple[int, Heading]]) -> list[tuple[int, Heading]]:
        """One column for the error and one for the statistical error; any number of systematics."""
        kept = [pair for pair in errors if pair[1].role == "systematic"]
        both = {column.part for _, column in errors} >= {
            "re",
            "im",
        }  # beside a column of complex numbers
        for side, part in product(("", "+", "-"), (None, "re", "im")):
            for roles in (("error", "variance"), ("statistical",)):
                rivals = [
                    at
                    for at, column in errors
                    if column.role in roles
                    and (column.side, column.part if both else None) == (side, part)
                ]
                if rivals:
                    best = self._best(rivals, "error")
                    kept.append((best, self.headings[best]))
        return sorted(kept, key=lambda pair: pair[0])

    def _write_account(self, first: list[str]) -> None:
        used = {*self.where.values(), *self.checks.values(), *self.covariance}
        used |= {at for value in self.values for at in (value.at, *dict(value.errors))}
        selecting = [at for _, at in self.selected if at not in used]
        self.unused = [at for at in range(self.section.width) if at not in {*used, *selecting}]
        self.unused_entries: dict[str, Entry] = {}

        self.account += [Entry("stated", self._topic(at), "selects") for at in selecting]
        for at, column in enumerate(self.headings):
            if at in self.unused:
                if first[at] or (self.section.header and self.section.header[at]):
                    self.unused_entries[column.text] = Entry("unused", self._topic(at), "not read")
                    self.account.append(self.unused_entries[column.text])
            elif at in self.covariance[:1]:
                span = f"{self._noun}s {column.text} to {self.headings[self.covariance[-1]].text}"
                self.account.append(Entry("stated", span, "covariance"))
            elif at not in {*self.covariance, *selecting} and not self.order_assumed:
                status: Status = "assumed" if at in self._assumed else "stated"
                self.account.append(Entry(status, self._topic(at), self._meaning(at)))

    def _topic(self, at: int) -> str:
        return f"{self._noun} {self.headings[at].text[:60]}"

    def _meaning(self, at: int) -> str:
        column = self.headings[at]
        words = [_MEANINGS.get(str(column.role), column.role), column.part, column.unit]
        if column.of:
            words.append(f"of {column.of}")
        if column.side:
            words.append("upper side" if column.side == "+" else "lower side")
        if column.role in ERRORS and column.unit not in ("%", "relative"):
            words.append("absolute")
        if column.correlated:
            words.append("fully correlated")
        elif column.role == "systematic":
            words.append("uncorrelated")
        if at in self.checks.values():
            words.append("to check the other")
        return ", ".join(filter(None, words))


def _inline_errors(cell: str) -> list[float]:
    try:
        return Numbers().with_errors(cell)[1]
    except InputError:
        return []
