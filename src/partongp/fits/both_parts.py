"""The data of both parts as one problem, whose unknown is their two functions end to end."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from partongp.arrays import Array, Mask
from partongp.fits.posing import Posed
from partongp.gp.sea_shapes import SEA_PRIOR, sea_shapes
from partongp.observables.data_set import DataSet, Frame, Linearised
from partongp.observables.ioffe_time import IoffeTime
from partongp.settings import PARTS, MatchingSettings, Part, Settings


class BothParts(Posed):
    """The noise keeps the covariance between the parts, and the prior is that of a soft sea."""

    def __init__(
        self,
        *,
        lattice: list[IoffeTime],
        others: list[DataSet],
        known: list[DataSet],
        frames: Mapping[Part, Frame],
        settings: Settings,
        matching: MatchingSettings,
        unit: float,
    ) -> None:
        self.frames = frames
        self.matching = matching
        self.unit = unit
        super().__init__(
            lattice=lattice,
            others=others,
            known=known,
            part="re",
            frame=frames["re"],
            settings=settings,
            matching=matching,
            unit=unit,
        )

    @property
    def seas(self) -> tuple[int, int]:
        """How many times the function of each part holds qbar beside the valence."""
        signs = self.frame.quantity.entry.signs
        return 1 + signs["re"], 1 + signs["im"]

    @property
    def integral_row(self) -> Array:
        """From the unknown to M(0), which is the integral of the real part's function."""
        return np.pad(super().integral_row, (0, len(self.frame.grid.x)))

    def nodes_of(self, part: Part) -> slice:
        """The place of one function in the unknown."""
        count = len(self.frame.grid.x)
        return slice(0, count) if part == "re" else slice(count, None)

    def model_of(self, data: DataSet, guess: Array | None) -> Linearised:
        """That of one of `others`, near this value of the unknown."""
        return data.in_both_parts(self.frames, guess)

    def _pose_lattice(
        self, points: IoffeTime, matching: MatchingSettings | None, unit: float
    ) -> Array:
        """Each part has its own rows, and its own shape of each effect."""
        rows = np.zeros((len(points.nu), len(self.integral_row)))
        for part in sorted(points.parts()):
            chosen = points.imaginary == (part == "im")
            part_rows, effects = self.rows_and_effects(points.only(chosen), part, matching, unit)
            rows[chosen, self.nodes_of(part)] = part_rows
            assert effects is not None
            for name, columns in effects.blocks.items():
                padded = np.zeros((len(rows), columns.shape[1]))
                padded[chosen] = columns
                earlier = self._effect_shifts.get(name, padded[:, :0])
                self._effect_shifts[name] = np.hstack([earlier, padded])
        return rows

    def _choose_prior(self) -> None:
        self.problem.shapes = partial(sea_shapes, self.frame.grid, SEA_PRIOR, self.seas)

    def half(self, part: Part, fitted: Array) -> Posed | None:
        """The data of one part with the other function at its `fitted` value; None without any."""
        lattice = [kept for points in self.lattice if (kept := points.of_part(part))]
        if not any(points.nu.any() for points in lattice):
            lattice = []
        measured: list[DataSet] = []
        known: list[DataSet] = []
        models = []
        for place, (data, model) in enumerate(zip(self.others, self.models, strict=True)):
            chosen = data.imaginary_data() == (part == "im")
            if chosen.any():
                is_known = len(self.lattice) + place >= self.measured
                (known if is_known else measured).append(data.only(chosen).but(part=part))
                models.append(self._model_of_half(model, chosen, part, fitted))
        if not lattice and not any(data.cov.any() for data in measured):
            return None
        half = Posed(
            lattice=lattice,
            others=measured,
            known=known,
            part=part,
            frame=self.frames[part],
            settings=self.settings,
            matching=self.matching,
            unit=self.unit,
        )
        half.linearise(models)
        return half

    def _model_of_half(
        self, model: Linearised, chosen: Mask, part: Part, fitted: Array
    ) -> Linearised:
        other = self.nodes_of(PARTS[part == "re"])
        offset = model.offset + model.rows[:, other] @ fitted[other]
        return replace(
            model,
            rows=model.rows[chosen, self.nodes_of(part)],
            offset=offset[chosen],
            shifts={name: columns[chosen] for name, columns in model.shifts.items()},
        )
