"""What a fit asks of one condition's data, whatever their kind."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar, NamedTuple, Self

import numpy as np
import pandas as pd

from tugcore.fitting.design import Demands
from tugcore.fitting.models.model import Model, Record
from tugcore.fitting.parameters import FreeParameter, Values
from tugcore.model.camera import Camera
from tugcore.model.cargo import Cargo

_MISSING_PENALTY = 3.0  # a value that is missing counts as this relative error: bad, but finite
_EVENTS_OF_DATA = 3e5  # a simulation of so many is taken as being as long as the data
_FARTHEST_RATIO = 4.5  # of model to observed; a plainly wrong value must not bend an emulator
_LEAST_RATIO = 0.05  # of model to observed; below it, the logarithm goes on as a gentle curve


class Prediction(NamedTuple):
    """The model's value for each observation; NaN where it has none."""

    value: np.ndarray
    stderr: np.ndarray | float = 0.0  # of a simulation
    samples: np.ndarray | float = np.nan  # that a simulation had


class Trial(NamedTuple):
    """What one prediction is of."""

    model: Model
    values: Values
    seed: int


class Replicates(NamedTuple):
    """Three or more independent repeats, such as cells; or else none."""

    names: Sequence[str] = ()
    sizes: np.ndarray = np.empty(0)  # how much each weighs in the observations
    # A row for each: the observations without it. NaN for one whose error is not from replicates.
    observed_without: np.ndarray = np.empty((0, 0))


class Chart(NamedTuple):
    """One panel of a fit's figure: a histogram or a curve of the data, and a model's."""

    name: str  # the charts of one name make one table
    table: pd.DataFrame  # "left" and "right", or else "x"; "data"; then a column for each model
    x_label: str
    y_label: str
    title: str = ""
    is_logarithmic: bool = True
    subject: str = "The data"  # for the caption, which adds "beside the model"

    @property
    def model(self) -> pd.Series:
        """The column of the fit's own."""
        return self.table.iloc[:, self.table.columns.get_loc("data") + 1]


class Scale(NamedTuple):
    """On which a smooth surface can follow the residuals r: u·r, or else log(1 + u·r)."""

    unit: np.ndarray  # u
    is_logarithmic: np.ndarray


class Miss(NamedTuple):
    """How far off a model is, whatever the errors."""

    size: float  # a share
    where: str  # a sentence, without its full stop


class Extension(NamedTuple):
    """The same data with one more thing in their model, which advice on a poor fit tries."""

    data: "Data"
    meaning: str  # such as "misplaced points"
    line: str  # how to ask for it
    is_costly: bool = False


@dataclass(eq=False, kw_only=True)
class Data(ABC):
    """Observations with errors, and the instrument through which they see a model.

    A kind needs only `is_simulated` and `predict`. The rest suits values with independent errors.

    It is stored as its fields, and is never changed. They may hold numbers, text, arrays and
    tables, and any lists, dicts, named tuples and dataclasses of those.

    Attributes:
        names, observed, errors: of each observation. The errors are standard errors.
        caveat: what a comparison of conditions must say of these data's replicates.
        nesting: what it must say besides, unless the replicates are paired.
        assumed_error: the relative error that some were given for lack of their own; else 0.
        camera: how runs and pauses were cut, if they were.
        noun: what a conclusion calls them.
        small_miss: up to this size of `miss`, a model is said to describe them.
        pools_replicates: whether they are a mixture of replicates that each have their own values.
            The goodness of fit then allows for that.
        must_determine_all: whether a parameter that they cannot show is refused, not reported.
        quoted: the parameters that such an experiment is done for, which a conclusion gives.
        tests_rivals: whether plainer models can predict them too.
        needs_smooth_model: whether they see a simulated model only through an emulator.
    """

    names: Sequence[str]
    observed: np.ndarray
    errors: np.ndarray
    replicates: Replicates = Replicates()  # noqa: RUF009
    caveat: str = ""
    nesting: str = ""
    assumed_error: float = 0.0
    camera: Camera = Camera()  # noqa: RUF009

    noun: ClassVar[str] = "data"
    small_miss: ClassVar[float] = 0.5
    pools_replicates: ClassVar[bool] = False
    must_determine_all: ClassVar[bool] = False
    quoted: ClassVar[tuple[str, ...]] = ()
    tests_rivals: ClassVar[bool] = False
    needs_smooth_model: ClassVar[bool] = False

    # The model

    @property
    @abstractmethod
    def is_simulated(self) -> bool:
        """Whether a prediction has sampling noise. That decides how a fit searches."""

    @property
    def demands(self) -> Demands:
        return Demands()

    def predict(self, cargo: Cargo, values: Values, events: float, seed: int) -> Prediction:
        """A simulation, if any, has about so many `events`, and must give its standard errors."""
        raise NotImplementedError

    def predict_with(self, model: Model, values: Values, events: float, seed: int) -> Prediction:
        """A kind that needs more of a model than its cargo has this in place of `predict`."""
        return self.predict(model.cargo, values, events, seed)

    def predict_each(self, trials: Sequence[Trial], events: float) -> list[Prediction]:
        """A kind may have a quicker way than one at a time."""
        return [self.predict_with(model, values, events, seed) for model, values, seed in trials]

    def record_of(self, model: Model, values: Values, length: float, seed: int) -> Record:
        """What one simulation shows, for an `Emulator`. It is `length` times as long as the data.

        Here that is the prediction itself, on its `scale`.
        """
        prediction = self.predict_with(model, values, length * _EVENTS_OF_DATA, seed)
        residuals = (prediction.value - self.observed) / self.errors
        relative = np.where(np.isfinite(residuals), residuals, self.penalty) * self.scale.unit
        ratios = np.clip(1 + relative, 1 / _FARTHEST_RATIO, _FARTHEST_RATIO)
        return {"misses": np.where(self.scale.is_logarithmic, np.log(ratios), relative)}

    def predict_from(self, model: Model, values: Values) -> Prediction:
        """From the model's `record`."""
        misses = model.record["misses"]
        ratios = np.exp(np.minimum(misses, np.log(_FARTHEST_RATIO) + 1))
        relative = np.where(self.scale.is_logarithmic, ratios - 1, misses)
        return Prediction(self.observed + relative / self.scale.unit * self.errors)

    def parameters(self, model: Model) -> list[FreeParameter]:
        """What is fitted: the model's parameters, and any of the instrument."""
        return model.parameters(scales=None)

    @property
    def is_polar(self) -> bool:
        """Whether they tell the plus end from the minus end."""
        return True

    @property
    def known(self) -> list[str]:
        """What the model takes as known besides the cargo, as a conclusion lists it."""
        return []

    @property
    def provisos(self) -> list[str]:
        """Sentences that a conclusion must add, if it gives any value or any change."""
        return []

    @property
    def advice(self) -> list[str]:
        """Sentences on what in their recording may make a fit poor."""
        return []

    def cautions(self, model: Model, fitted: Sequence[str]) -> list[str]:
        """Warnings about the best model, in which these parameters were fitted."""
        return []

    # The residuals and the goodness of fit

    def whitened(self, misses: np.ndarray) -> np.ndarray:
        """From model − observed, values that are independent and have a variance of 1."""
        return misses / self.errors

    def whitened_noise(self, prediction: Prediction) -> np.ndarray:
        """The standard error that a simulation gives each of those."""
        return np.nan_to_num(prediction.stderr / self.errors)

    def shrinkage(self, freedom: int) -> float:
        """A factor on those, if the errors are less sure than they seem."""
        return 1.0

    def chi_square(self, whitened: np.ndarray, freedom: int) -> float:
        """A statistic that follows the χ² distribution if the model is right."""
        return float(np.sum(whitened**2))

    def softened(self, residuals: np.ndarray) -> np.ndarray:
        """Residuals that are easier to descend on: alike near the fit, and even-handed far from it.

        Here they are those of log(model / observed).
        """
        signed_errors = np.copysign(self.errors / self._sizes, self.observed)
        ratio = 1 + residuals * signed_errors
        shortfall = np.maximum(_LEAST_RATIO - ratio, 0) / _LEAST_RATIO
        logarithm = np.log(np.maximum(ratio, _LEAST_RATIO)) - np.log1p(shortfall)
        is_clear_of_zero = np.abs(self.observed) >= self.errors
        return np.where(is_clear_of_zero, logarithm / signed_errors, residuals)

    def distance(self, residuals: np.ndarray) -> float:
        """The paper's measure, the sum of squared relative errors; NaN where there is none."""
        if not self.observed.all():
            return np.nan
        return float(np.sum((residuals * self.errors / self.observed) ** 2))

    def distance_stderr(self, prediction: Prediction) -> float:
        """The error that a simulation's own noise gives the distance."""
        if not self.observed.all():
            return np.nan
        gradient = 2 * (prediction.value / self.observed - 1) / self.observed
        return float(np.linalg.norm(gradient * prediction.stderr))

    @cached_property
    def penalty(self) -> np.ndarray:
        """For each residual, what it counts as where the model gives no value."""
        return _MISSING_PENALTY * self._sizes / self.errors

    @cached_property
    def scale(self) -> Scale:
        """Here it is log(model / observed), where a value is surely positive."""
        return Scale(self.errors / self._sizes, is_logarithmic=self.observed >= self.errors)

    @property
    def _sizes(self) -> np.ndarray:
        return np.maximum(np.abs(self.observed), self.errors)  # a value may be zero

    # The replicates

    def without_each_replicate(self) -> Iterator[Self]:
        for row in self.replicates.observed_without:
            observed = np.where(np.isnan(row), self.observed, row)
            yield replace(self, observed=observed, replicates=Replicates())

    def extensions(self, model: Model) -> dict[str, Extension]:
        """By the name of what each adds."""
        return {}

    # Tables and panels

    def comparison(self, prediction: Prediction) -> pd.DataFrame | None:
        """The model beside each observation, which gets a panel too. None if they have no names."""
        columns = {
            "measured": self.observed,
            "error": self.errors,
            "model": prediction.value,
            "stderr": prediction.stderr,
            "count": prediction.samples,
        }
        return pd.DataFrame(columns, index=pd.Index(self.names, name="quantity"))

    def charts(self, model: Model, values: Values) -> list[Chart]:
        """Each has a column for the model, under its name."""
        return []

    def miss(self, comparison: pd.DataFrame | None, charts: Sequence[Chart]) -> Miss:
        """From this condition's own tables. Here it is the largest relative miss."""
        if comparison is None:
            return Miss(np.nan, where="")
        misses = (comparison["model"] - comparison["measured"]) / self._sizes
        worst = misses.abs().fillna(np.inf).idxmax()
        name = worst.replace("_", " ")
        if np.isnan(misses[worst]):
            return Miss(np.inf, where=f"It has no value for the {name}")
        percent = f"{abs(misses[worst]) * 100:.0f} % too {'high' if misses[worst] > 0 else 'low'}"
        return Miss(abs(misses[worst]), where=f"Its worst miss is the {name}, {percent}")
