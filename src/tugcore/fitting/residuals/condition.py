"""The residuals of one condition, as a function of a point."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import compress, islice, product

import numpy as np

from tugcore.fitting.kinds.data import Chart, Data, Prediction, Scale, Trial
from tugcore.fitting.models.model import Model, Record
from tugcore.fitting.parameters import FreeParameter, Prior, Subject, Values
from tugcore.fitting.residuals.coordinates import Coordinates
from tugcore.fitting.residuals.emulator import Emulator

_LARGEST_RESIDUAL = 1e12  # so that squares and their sums stay finite


class ConditionResiduals:
    """A function from a point to residuals: the model's misses, in units of the data's errors.

    Attributes:
        model: as the user gave it, at the point `start`.
        parameters, names: all that is fitted, of the model and of the instrument.
        shapes_motion: for each parameter, whether its subject is the motion.
        freedom: the residuals less the parameters, and at least 0.
        acts_on_motors: likewise, whether a simulation depends on it.
        is_simulated: whether its values have sampling noise. Those from an `emulator` have none.
        events_spent: the events simulated so far.
    """

    def __init__(
        self,
        data: Data,
        model: Model,
        priors: Mapping[str, Sequence[float]] = {},
        emulator: Emulator | None = None,
    ) -> None:
        """`priors` are by the parameters' own names."""
        self.data = data
        self.model = model
        self.emulator = emulator
        self.is_simulated = (data.is_simulated or model.is_simulated) and not emulator
        self._of_noise = (1 + emulator.added_variance) ** -0.5 if emulator else 1.0
        self.events_spent = 0.0
        self._priors = priors
        self._vary(
            [
                each._replace(prior=Prior(*priors[each.name])) if each.name in priors else each
                for each in data.parameters(model)
            ]
        )
        self.freedom = max(len(data.observed) - len(self.parameters), 0)
        self.shrinkage = data.shrinkage(self.freedom)

    def _vary(self, parameters: list[FreeParameter]) -> None:
        self.parameters = parameters
        self.names = [parameter.name for parameter in parameters]
        self.shapes_motion = np.array([p.subject == Subject.MOTION for p in parameters], bool)
        self.acts_on_motors = np.array(
            [bool(p.sets or p.mean_of or p.acts_on_motors) for p in parameters], bool
        )
        self.coordinates = Coordinates(parameters)
        self.start = self.coordinates.point_of(np.array([p.start for p in parameters]))

    def of(self, data: Data) -> "ConditionResiduals":
        """The same for other data."""
        return ConditionResiduals(data, self.model, self._priors, self.emulator)

    def emulated(self, emulator: Emulator | None) -> "ConditionResiduals":
        return ConditionResiduals(self.data, self.model, self._priors, emulator)

    def record_at(self, point: np.ndarray, length: float, seed: int) -> Record:
        """As `Data.record_of`."""
        values = self.values_at(point)
        mixture = list(self._mixture(values))
        records = [
            self.data.record_of(model, values, share * length, seed) for share, model in mixture
        ]
        shares = [share for share, _ in mixture]
        return {
            name: np.tensordot(shares, [each[name] for each in records], axes=1)
            for name in records[0]
        }

    def predicted_from(self, record: Record, point: np.ndarray) -> Prediction:
        """The instrument is that of the point, and the motion that of the record."""
        model = replace(self.model, record=record)
        if "external_force" in self.names:  # a trap's record is without it
            model = replace(self._model_with(self.values_at(point)), record=record)
        return self.data.predict_from(model, self.values_at(point))

    def predicted(self, point: np.ndarray, events: float = 0, seed: int = 0) -> Prediction:
        """Between two motor numbers, each value lies between theirs."""
        return self.predicted_at_each([point], events, [seed])[0]

    def predicted_at_each(
        self, points: Sequence[np.ndarray], events: float, seeds: Sequence[int]
    ) -> list[Prediction]:
        """The same for many points, which some data predict far quicker together."""
        if self.emulator:
            return [self.predicted_from(self._record_near(point), point) for point in points]
        shares = []
        trials = []
        for point, seed in zip(points, seeds, strict=True):
            values = self.values_at(point)
            mixture = list(self._mixture(values))
            shares.append([share for share, _ in mixture])
            trials += [Trial(model, values, seed) for _, model in mixture]
        self.events_spent += events * len(trials)
        predictions = iter(self.data.predict_each(trials, events))
        return [_mixed(own, list(islice(predictions, len(own)))) for own in shares]

    def residuals(self, point: np.ndarray, events: float = 0, seed: int = 0) -> np.ndarray:
        """NaN where the model gives no value. A simulation, if any, has `events` and `seed`."""
        return self.residuals_of(self.predicted(point, events, seed))

    def residuals_of(self, prediction: Prediction) -> np.ndarray:
        return self._whitened(prediction.value - self.data.observed)

    def noise_of(self, prediction: Prediction) -> np.ndarray:
        """The standard error that a simulation gives each residual."""
        return self.shrinkage * self.data.whitened_noise(prediction)

    @property
    def scale(self) -> Scale:
        return self.data.scale

    def filled_residuals(self, point: np.ndarray) -> np.ndarray:
        """Those of exact data, with a number for each."""
        return self.filled(self.residuals(point))

    def filled(self, residuals: np.ndarray) -> np.ndarray:
        return filled(residuals, self.data.penalty)

    def chi_square(self, residuals: np.ndarray) -> float:
        return self.data.chi_square(self.filled(residuals) / self.shrinkage, self.freedom)

    def deletion_changes(self) -> np.ndarray:
        """A row for each replicate: how the residuals change if its data are left out."""
        changes = np.zeros((len(self.data.replicates.names), len(self.data.observed)))
        for change, without in zip(changes, self.data.replicates.observed_without, strict=True):
            shift = np.nan_to_num(self.data.observed - without)
            change[:] = self._whitened(shift)
        return changes

    def is_replicated(self) -> np.ndarray:
        """For each residual, whether its error comes from replicates."""
        if not len(self.data.replicates.names):
            return np.zeros(len(self.data.observed), bool)
        return ~np.isnan(self.data.replicates.observed_without[0])

    def charts(self, point: np.ndarray) -> list[Chart]:
        """As `Data.charts`."""
        values = self.values_at(point)
        shares, models = zip(*self._mixture(values), strict=True)
        if self.emulator:
            models = tuple(replace(model, record=self._record_near(point)) for model in models)
        by_model = [self.data.charts(model, values) for model in models]
        for alike in zip(*by_model, strict=True):
            alike[0].table[self.model.name] = np.dot(shares, [chart.model for chart in alike])
        return by_model[0]

    def values_at(self, point: np.ndarray) -> dict[str, float]:
        """Each parameter's value, by name."""
        return dict(zip(self.names, self.coordinates.values_at(point).tolist(), strict=True))

    def model_at(self, point: np.ndarray) -> Model:
        """Where cargos differ in their motor numbers, it has those nearest to the means."""
        values = self.values_at(point)
        means = [each for each in self.parameters if each.mean_of]
        nearest = {
            each.mean_of: max(round(values[each.name]), math.ceil(each.low)) for each in means
        }
        return self._model_with(values).with_numbers(nearest)

    def capped(self, point: np.ndarray) -> np.ndarray:
        """The point with each backward velocity lowered to the one that its model has."""
        settings = self.model_at(point).settings
        lowered = point.copy()
        for index, parameter in enumerate(self.parameters):
            if parameter.name.endswith("backward_velocity"):
                in_use = max(settings[member] for member in parameter.sets)
                lowered[index] = np.log(in_use)
        return lowered

    def holding(self, is_held: np.ndarray, point: np.ndarray) -> "ConditionResiduals":
        """The same residuals, with some coordinates held as they are in `point`."""
        return _PartlyHeld(self, is_held, point)

    def _whitened(self, misses: np.ndarray) -> np.ndarray:
        return self.shrinkage * self._of_noise * self.data.whitened(misses)

    def _record_near(self, point: np.ndarray) -> Record:
        return _emulated(self.emulator, point[self.acts_on_motors].tobytes())

    def _model_with(self, values: Values) -> Model:
        return self.model.at(dict(compress(values.items(), self.shapes_motion)))

    def _mixture(self, values: Values) -> Iterator[tuple[float, Model]]:
        """Each with its share. There is one, unless a motor number lies between two."""
        model = self._model_with(values)
        numbers = {name: values[name] for name in model.numbers if name in values}
        if not numbers:
            yield 1.0, model
            return
        for counts in product(*({math.floor(n), math.ceil(n)} for n in numbers.values())):
            whole = dict(zip(numbers, counts, strict=True))
            share = math.prod(1 - abs(whole[name] - numbers[name]) for name in numbers)
            yield share, model.with_numbers(whole)


class _PartlyHeld(ConditionResiduals):
    """Residuals as a function of the remaining coordinates."""

    def __init__(self, whole: ConditionResiduals, is_held: np.ndarray, point: np.ndarray) -> None:
        super().__init__(whole.data, whole.model)
        self._vary(list(compress(whole.parameters, ~is_held)))
        self._whole = whole
        self._is_held = is_held
        self._point = point

    def predicted_at_each(
        self, points: Sequence[np.ndarray], events: float, seeds: Sequence[int]
    ) -> list[Prediction]:
        completed = np.tile(self._point, (len(points), 1))
        completed[:, ~self._is_held] = points
        return self._whole.predicted_at_each(list(completed), events, seeds)


@lru_cache(maxsize=8)  # a step in the instrument leaves it as it was
def _emulated(emulator: Emulator, point: bytes) -> Record:
    return emulator.at(np.frombuffer(point))


def _mixed(shares: Sequence[float], predictions: Sequence[Prediction]) -> Prediction:
    if len(predictions) == 1:
        return predictions[0]
    fields = [np.broadcast_arrays(*prediction) for prediction in predictions]
    return Prediction(*np.tensordot(shares, fields, axes=1))


def filled(residuals: np.ndarray, penalty: np.ndarray) -> np.ndarray:
    """The residuals, with the penalty in place of each that is missing."""
    if np.abs(residuals).max() < _LARGEST_RESIDUAL:  # and so none is NaN
        return residuals
    limited = np.clip(residuals, -_LARGEST_RESIDUAL, _LARGEST_RESIDUAL)
    return np.where(np.isfinite(residuals), limited, penalty)
