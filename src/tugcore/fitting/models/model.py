"""What a fit asks of a model, and the check of all that a fit is asked."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, ClassVar, NamedTuple, Self

import numpy as np

from tugcore.errors import InputError
from tugcore.fitting.design import Asked, Demands, Design, Use
from tugcore.fitting.effort import Effort, EnsembleEffort, check_hours
from tugcore.fitting.parameters import FreeParameter, MotorNumbers, Roles, Values
from tugcore.fitting.priors import check_priors, checked_priors
from tugcore.model.cargo import Cargo
from tugcore.model.checks import check_seed, instance

if TYPE_CHECKING:
    from tugcore.exact.chains import Chain
    from tugcore.exact.survival import Landing
    from tugcore.exact.trap_chain import TrapChain
    from tugcore.simulation.sampled import Filmed, Recorded

Locator = Callable[[str], AbstractContextManager[None]]  # names an argument in any refusal
Record = Mapping[str, np.ndarray]  # what a simulation shows to some data, in named parts

RATE_RANGE = 1000  # the factor either way from the rate at which tracks end
QUICK_PREDICTION = 5e-4  # s
# A fit simulates about so many times its data. Until those are read, they are taken as short.
_LENGTHS_A_SEARCH = 100
_LENGTHS_TO_FINISH = 400
_USUAL_DURATION = 1000  # s
_ENDING_RATE = "ending_rate"


class Scales(NamedTuple):
    """What tracks show at a glance, for a model to start from. Units are s, µm/s and 1/s."""

    interval: float  # of a frame
    longest_lag: float
    speed: float  # a typical one
    top_speed: float
    is_polar: bool
    ending_rate: float | None = None  # if they end when their cargo lets go


class Alternative(NamedTuple):
    """A fit that differs in one line of the config, which advice on a poor fit tries."""

    group: str  # as in "It is not mended by unequal teams"
    meaning: str
    line: str  # how to ask for it
    model: "Model"
    design: Design
    differs: str = ""  # the property that it lets differ, in place of a meaning
    instead_of: str = ""  # what it changes in the mechanism, as in "equal load sharing"


@dataclass(frozen=True)
class Model(ABC):
    """It is never changed: `at` gives a copy with other values, and equal ones share their work.

    A new one needs only a `name`, `own_parameters` and `chain`. The rest suits a model that
    describes tracks, and has no motors.

    Attributes:
        record: if it is simulated, what that shows to the data which are being predicted.
        name: as tables and the key `model` have it.
        claims_mechanism: if not, it only describes. A small miss then widens its intervals, and
            does not speak against it.
        diffuses: whether diffusion belongs to it, and is fitted without being asked for.
        is_simulated: whether it has no chain, and is `filmed`, `landed` and `recorded` instead.
    """

    values: tuple[tuple[str, float], ...] = ()
    record: Record = field(default_factory=dict, compare=False, kw_only=True)

    name: ClassVar[str]
    claims_mechanism: ClassVar[bool] = False
    diffuses: ClassVar[bool] = False
    is_simulated: ClassVar[bool] = False

    # Its parameters

    @abstractmethod
    def own_parameters(self, scales: Scales) -> list[FreeParameter]:
        """Those of its motion."""

    def parameters(self, scales: Scales | None) -> list[FreeParameter]:
        """Only tracks give `scales`. Those that end do so at one rate, from any state."""
        if not scales:
            return []
        found = self.own_parameters(scales)
        if rate := scales.ending_rate:
            words = "the rate at which cargos let go"
            found.insert(
                0, FreeParameter(_ENDING_RATE, rate, rate / RATE_RANGE, rate * RATE_RANGE, words)
            )
        return found

    def at(self, values: Values) -> Self:
        return replace(self, values=tuple(values.items()))

    def value(self, name: str) -> float:
        return dict(self.values)[name]

    # What it predicts

    @abstractmethod
    def chain(self, interval: float) -> "Chain":
        """Its states with their velocities, for frames `interval` seconds apart."""

    def landing(self, interval: float) -> "Landing":
        """The same from when a cargo lands until it lets go."""
        from tugcore.exact.survival import landing_with_one_rate

        return landing_with_one_rate(self.chain(interval), self.value(_ENDING_RATE))

    def trap_chain(self, stiffness: float, low: float, high: float, spacing: float) -> "TrapChain":
        """Its states in a trap, at forces in pN from `low` to `high`."""
        raise NotImplementedError

    def filmed(self, frames: int, interval: float, exposure: float, seed: int) -> "Filmed":
        """One long track without noise. Times are in s."""
        raise NotImplementedError

    def landed(
        self, landings: int, longest: int, interval: float, exposure: float, seed: int
    ) -> "Filmed":
        """Tracks from landing to detachment, of at most the `longest` frames."""
        raise NotImplementedError

    def recorded(self, stiffness: float, samples: int, interval: float, seed: int) -> "Recorded":
        """One long trace without noise, in a trap of this stiffness in pN/µm."""
        raise NotImplementedError

    def check(self, use: Use) -> None:
        """Refuse data that it cannot predict, or for which it is too large."""
        if use not in (Use.TRACKS, Use.MIXED_NUMBERS):
            raise InputError(
                f"only tracks can be fitted with {self.name}; drop the model, or the {use}"
            )

    def seconds(self, use: Use, events: float) -> float:
        """About what one prediction takes on one core. A simulation has `events`."""
        return QUICK_PREDICTION

    def seconds_to_simulate(self, duration: float) -> float:
        """About what so many seconds of tracks or traces take on one core; 0 if it is solved."""
        return 0.0

    # Its motors

    @property
    def cargo(self) -> Cargo:
        raise InputError(f"a model of {self.name} has no cargo; read its intervals() instead")

    @property
    def numbers(self) -> MotorNumbers:
        return {"n_plus": 0, "n_minus": 0}

    @property
    def team_sizes(self) -> tuple[int, int]:
        """N₊ and N₋, over all species."""
        return 0, 0

    @property
    def others(self) -> dict[str, str]:
        """Its further species, each with what a sentence calls it."""
        return {}

    def with_numbers(self, numbers: MotorNumbers) -> "Model":
        return self

    @property
    def settings(self) -> dict[str, float]:
        """Each value that it holds before any fit, by name; NaN if a measured law replaces it."""
        return {}

    # In a design

    def designed(
        self, design: Design, asked: Asked, demands: Mapping[str, Demands], at: Locator
    ) -> Design:
        """With what the user `asked` of its parameters, or else an InputError."""
        with at("model"):
            for use in (use for each in demands.values() for use in each.uses):
                self.check(use)
        return design

    def in_condition(self, design: Design, condition: str, numbers: MotorNumbers) -> "Model":
        """What a condition starts from, with these scanned motor numbers."""
        return self

    def with_every_property(self, design: Design, condition: str, with_numbers: bool) -> "Model":
        """The same start, with all free that may have changed from one condition to another."""
        return self

    # Beside other models

    def rivals(self) -> list["Model"]:
        """Plainer models of tracks. It is credited only if it beats them."""
        return []

    def alternatives(
        self, design: Design, fitted: Sequence[FreeParameter], suspects: Sequence[str]
    ) -> Iterator[Alternative]:
        """`suspects` are the properties that likeliest differ between the conditions."""
        return iter(())

    def solved_twin(
        self, design: Design, demands: Sequence[Demands]
    ) -> "tuple[Model, Design] | None":
        """For a simulated one: a like model that is quick to fit, and so gives it a start."""
        return None

    def known(self, fitted: Collection[str]) -> list[str]:
        """What a fit of tracks or traces takes as known of it, besides its motors' values."""
        return []

    def cautions(self, fitted: Collection[str]) -> list[str]:
        """Warnings about its values, of which these were fitted."""
        return []


def checked_design(
    model: Model,
    demands: Mapping[str, Demands],
    asked: Asked,
    *,
    by_condition: bool,
    effort: Effort,
    seed: int,
    reference: str | None = None,
    paired: bool = False,
    at: Locator = lambda argument: nullcontext(),
) -> Design:
    """The library and the workflow both check a fit here. `demands` has every condition."""
    instance("paired", paired, bool | np.bool_, "True or False")
    recorded = [each for each in demands.values() if Use.QUANTITIES not in each.uses]
    design = Design(
        conditions=list(demands),
        reference=next(iter(demands)) if reference is None else reference,
        by_condition=by_condition,
        effort=effort,
        seed=check_seed(seed),
        paired=bool(paired) and len(demands) > 1,
        seeks_changes=len(recorded) > 1,
        changes={condition: [] for condition in demands},
        roles=Roles(bounds={}, shared=[], candidates=[]),
        scan=[{}],
        priors={},
    )
    design = model.designed(design, asked, demands, at)
    check_search_cost(model, design, demands)
    with at("priors"):
        design = design._replace(priors=checked_priors(asked.priors))
        _check_priors_of_model(model, design, are_all_known=not recorded)
    return design


def _check_priors_of_model(model: Model, design: Design, are_all_known: bool) -> None:
    """Tracks and traces bring further parameters, whose priors only `Study.check` can judge."""
    starts = {name: model.in_condition(design, name, numbers={}) for name in design.conditions}
    of_model = {name.rpartition(".")[2] for name in model.settings}
    priors = {
        name: prior
        for name, prior in design.priors.items()
        if are_all_known or name.rpartition("/")[2].rpartition(".")[2] in of_model
    }
    fitted = {name: start.parameters(scales=None) for name, start in starts.items()}
    check_priors(priors, fitted, design.roles.shared)


def seconds_a_prediction(
    model: Model, design: Design, demands: Mapping[str, Demands], events: float
) -> float:
    """Of all conditions together, and of all the motor numbers that are scanned."""
    return sum(
        model.in_condition(design, condition, numbers).seconds(use, events)
        for numbers in design.scan
        for condition in design.conditions
        for use in demands[condition].uses
    )


def seconds_to_emulate(model: Model, design: Design, demands: Mapping[str, Demands]) -> float:
    """What the simulations of a fit to tracks or traces take, on one core."""
    lengths = _LENGTHS_A_SEARCH * design.effort.starts + _LENGTHS_TO_FINISH
    return lengths * sum(
        model.in_condition(design, name, numbers).seconds_to_simulate(
            own.duration or _USUAL_DURATION
        )
        for numbers in design.scan
        for name, own in demands.items()
        if name in design.conditions and set(own.uses) != {Use.QUANTITIES}
    )


def check_search_cost(model: Model, design: Design, demands: Mapping[str, Demands]) -> None:
    mend = "scan fewer motor numbers, use fewer starts or data, or share the load equally"
    check_hours("this fit with springs", seconds_to_emulate(model, design, demands), mend)


def check_ensemble_cost(
    model: Model, design: Design, demands: Mapping[str, Demands], effort: EnsembleEffort
) -> None:
    predictions = effort.populations * effort.predictions
    seconds = predictions * seconds_a_prediction(model, design, demands, effort.events)
    mend = "lower its populations, members, sweeps or events, or use profile intervals"
    check_hours(f"an ensemble of {predictions:.2g} predictions", seconds, mend)


def largest_numbers(model: Model, design: Design) -> MotorNumbers:
    """Of the scan. A team of one motor, or of none, hides what a larger one shows."""

    def size(numbers: MotorNumbers) -> tuple[int, int]:
        starts = [model.in_condition(design, name, numbers) for name in design.conditions]
        pairs_of_motors = sum(math.prod(start.team_sizes) for start in starts)
        return pairs_of_motors, sum(numbers.get(f"n_{name}", 0) for name in model.others)

    return max(design.scan, key=size)
