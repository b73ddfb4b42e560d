"""The hypotheses of a simulated model, on emulators that know every property.

The fit's own emulators know only what it fitted. New ones learn around the reference, and along
each change. They then learn where the leading hypotheses lie, several times over.
"""

from collections.abc import Callable, Sequence

import numpy as np

from tugcore.fitting.changes.inquiry import Hypothesis, Inquiry
from tugcore.fitting.changes.pair import Pair
from tugcore.fitting.design import Design
from tugcore.fitting.minimisers.emulation import Emulation
from tugcore.fitting.residuals.objective import Part
from tugcore.fitting.seeds import derived_seed

_CLOUD = 48
_BLUR = 0.04  # of every property, so that each has a slope
_STEPS = (-1.2, -0.6, -0.25, 0.25, 0.6, 1.2)  # along each change
_LEADING = 6  # hypotheses that are simulated in a round
_STEP_BLUR = 0.08
# Of each simulation, over that of the data.
_CLOUD_LENGTH = 2
_STEP_LENGTH = 0.4
_ROUND_LENGTHS = (0.7, 1.5, 3)


def emulated_inquiry(
    pair: Pair,
    design: Design,
    inflation: float,
    screened: Callable[[Inquiry], Sequence[Hypothesis]],
) -> Inquiry:
    """`screened` gives a rough fit of each hypothesis."""
    seed = derived_seed(design.seed, "emulated suspects")
    random = np.random.default_rng(seed)
    emulation = Emulation(pair.both, pair.best, seed)
    reference, treated = pair.both.parts
    nuisances = pair.nuisances(_CLOUD)

    def blurred(points: np.ndarray, part: Part) -> np.ndarray:
        function = part.function
        moves = _BLUR * random.standard_normal(np.shape(points)) * function.acts_on_motors
        return function.coordinates.box.clip(points + moves)

    of_reference, unchanged = (
        np.array(each) for each in zip(*map(pair.points, nuisances), strict=True)
    )
    offsets = unchanged - pair.points(pair.start)[1]
    first = {
        reference.condition: blurred(of_reference, reference),
        treated.condition: blurred(unchanged, treated),
    }
    emulation.learn_apart(first, _CLOUD_LENGTH, forgets=False)
    steps = np.array([step * change.direction for change in pair.changes for step in _STEPS])
    along = np.vstack(
        [np.resize(unchanged, steps.shape) + steps, pair.best[treated.columns] + offsets / 2]
    )
    emulation.learn_apart({treated.condition: blurred(along, treated)}, _STEP_LENGTH, forgets=False)

    for length in _ROUND_LENGTHS:
        inquiry = Inquiry(pair.emulated(emulation.objective.emulators), design, inflation)
        leading = sorted(screened(inquiry), key=lambda each: each.q)[:_LEADING]
        points = []
        for offset, each in zip(offsets, leading * _CLOUD, strict=False):
            steps = each.steps + _STEP_BLUR * random.standard_normal(len(each.steps))
            points.append(inquiry.treated_point(each.changes, steps, each.nuisance) + offset / 2)
        emulation.learn_apart(
            {treated.condition: blurred(np.array(points), treated)}, length, forgets=True
        )
    return Inquiry(pair.emulated(emulation.objective.emulators), design, inflation)
