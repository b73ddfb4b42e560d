"""Which of the scanned motor numbers fit best, and by how much."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from tugcore.fitting.minimisers.least_squares import (
    POLISHING,
    best_descent,
    descend,
    exact_residuals,
)
from tugcore.fitting.parameters import MotorNumbers
from tugcore.fitting.residuals.emulator import Emulator
from tugcore.fitting.selection.misfit import reported_chi_square
from tugcore.fitting.study import Study


class Member(NamedTuple):
    """The best point with one of the scanned pairs of motor numbers."""

    numbers: MotorNumbers
    point: np.ndarray
    chi_square: float  # of the pooled data
    reported: float  # between replicates, if there are any
    emulators: Mapping[str, Emulator] = {}


class OtherEnd(NamedTuple):
    """Where a search ended that was not the best."""

    numbers: MotorNumbers
    point: np.ndarray
    above_best: float  # in χ²


def exact_member(study: Study, numbers: MotorNumbers, near: np.ndarray) -> Member:
    objective = study.objective(numbers)
    point = descend(exact_residuals(objective), objective.box, near, POLISHING).point
    chi_square = objective.chi_square(objective.residuals(point))
    reported = reported_chi_square(objective, point) if len(study.design.scan) > 1 else chi_square
    return Member(numbers, point, chi_square, reported, objective.emulators)


def tried_in_valley(
    study: Study, numbers: MotorNumbers, near: np.ndarray, valley: OtherEnd | Member
) -> Member:
    """A valley that was found with some motor numbers may be lower with these too."""
    objective = study.objective(numbers)
    is_alike = study.objective(valley.numbers).names == objective.names
    point = best_descent(objective, [near, valley.point] if is_alike else [near])
    return exact_member(study, numbers, point)


def ranked(members: Sequence[Member]) -> tuple[Member, list[OtherEnd]]:
    """The best, and the others in their order."""
    best = min(members, key=lambda member: member.reported)
    others = []
    for member in members:
        if member is not best:
            # Other numbers are worse only by what both the pooled data and the replicates bear out.
            rise = min(member.chi_square - best.chi_square, member.reported - best.reported)
            others.append(OtherEnd(member.numbers, member.point, max(rise, 0)))
    return best, sorted(others, key=lambda end: end.above_best)
