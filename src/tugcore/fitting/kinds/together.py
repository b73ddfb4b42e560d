"""Several records of one condition, such as its tracks and its traces, as one set of moments."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce

import numpy as np
import pandas as pd
from scipy.linalg import block_diag

from tugcore.errors import InputError
from tugcore.fitting.design import Demands
from tugcore.fitting.kinds.data import Chart, Extension, Miss, Prediction
from tugcore.fitting.kinds.moments import Moments
from tugcore.fitting.models.model import Model, Record
from tugcore.fitting.parameters import FreeParameter, Values
from tugcore.statistics.blocks import Blocks
from tugcore.statistics.replicates import LEAST_REPLICATES


@dataclass(eq=False, kw_only=True)
class Together(Moments):
    """Replicates of the same name are the same cell."""

    parts: Sequence[Moments]

    noun = "tracks and traces"
    small_miss = 0.05
    quoted = ("stall_force",)

    def __post_init__(self) -> None:
        if not all(part.is_polar for part in self.parts):
            raise InputError("beside traces, tracks need their polarity; give their plus_end")
        self.ridge = max(part.ridge for part in self.parts)
        super().__post_init__()
        self.caveat = next((part.caveat for part in self.parts if part.caveat), self.caveat)

    @cached_property
    def blocks(self) -> Blocks:
        """A part with too few replicates is dealt out to the others', so its scatter counts."""
        own = [part.blocks for part in self.parts]
        replicated = [each for each in own if len(each.replicate_names) >= LEAST_REPLICATES]
        names = list(dict.fromkeys(name for each in replicated for name in each.replicate_names))
        replicate = []
        for each in own:
            if len(each.replicate_names) >= LEAST_REPLICATES:
                places = np.array([names.index(name) for name in each.replicate_names])
                replicate.append(places[each.replicate])
            else:
                replicate.append(np.arange(len(each.sizes)) * len(names) // len(each.sizes))
        return Blocks(
            sums=block_diag(*(each.sums for each in own)),
            counts=block_diag(*(each.counts for each in own)),
            sizes=np.concatenate([each.sizes / each.sizes.mean() for each in own]),
            replicate=np.concatenate(replicate),
            replicate_names=names or ["all"],
        )

    @property
    def known(self) -> list[str]:
        return [each for part in self.parts for each in part.known]

    @property
    def provisos(self) -> list[str]:
        return [each for part in self.parts for each in part.provisos]

    @property
    def advice(self) -> list[str]:
        return [each for part in self.parts for each in part.advice]

    @property
    def demands(self) -> Demands:
        return reduce(Demands.joined, (part.demands for part in self.parts))

    def parameters(self, model: Model) -> list[FreeParameter]:
        found = (each for part in self.parts for each in part.parameters(model))
        return list({each.name: each for each in found}.values())

    def predict_with(self, model: Model, values: Values, events: float, seed: int) -> Prediction:
        own = [part.predict_with(model, values, events, seed).value for part in self.parts]
        return Prediction(np.concatenate(own))

    def record_of(self, model: Model, values: Values, length: float, seed: int) -> Record:
        own = [part.record_of(model, values, length, seed + k) for k, part in enumerate(self.parts)]
        return {name: array for record in own for name, array in record.items()}

    def cautions(self, model: Model, fitted: Sequence[str]) -> list[str]:
        return [text for part in self.parts for text in part.cautions(model, fitted)]

    def extensions(self, model: Model) -> dict[str, Extension]:
        found = {}
        for part in self.parts:
            for name, extension in part.extensions(model).items():
                if not extension.is_costly:  # those change the cargo, and so the other parts
                    parts = [extension.data if each is part else each for each in self.parts]
                    found[name] = extension._replace(data=replace(self, parts=parts))  # type: ignore[arg-type]
        return found

    def charts(self, model: Model, values: Values) -> list[Chart]:
        return [chart for part in self.parts for chart in part.charts(model, values)]

    def miss(self, comparison: pd.DataFrame | None, charts: Sequence[Chart]) -> Miss:
        return max(part.miss(comparison, charts) for part in self.parts)
