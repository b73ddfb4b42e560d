"""What a fit took as roughly known, and where the data added nothing to that."""

from collections.abc import Callable

from tugcore.fitting.conclusion.words import Words
from tugcore.fitting.intervals.table import Intervals
from tugcore.fitting.parameters import AS_PRIOR
from tugcore.fitting.priors import name_of_prior
from tugcore.fitting.solution import Solution
from tugcore.wording import amount, listed, quoted


def about_priors(solution: Solution, intervals: Callable[[], Intervals], words: Words) -> list[str]:
    priors = solution.study.design.priors
    objective = solution.objective()
    assumed = []
    described = {}
    for name, each in zip(objective.names, objective.parameters, strict=True):
        condition = name.rpartition("/")[0]
        given = name_of_prior(each.name, condition or solution.study.design.reference, priors)
        if given and each.prior:
            what = words.property(each.name)
            described[name] = f"{what} in {quoted(condition)}" if condition else what
            if condition:
                what += f" in {quoted(condition) if '/' in given else 'each condition'}"
            value = amount(each.name, each.prior.value, with_unit=False)
            assumed.append(f"{what} ({value} ± {amount(each.name, each.prior.error)})")
    if not assumed:
        return []
    said = [f"It takes as roughly known: {listed(list(dict.fromkeys(assumed)))}."]
    statuses = intervals().parameters["status"]
    echoed = [what for name, what in described.items() if statuses.get(name) == AS_PRIOR]
    if echoed:
        said.append(
            f"The data add next to nothing on {listed(echoed, 'or')}: that is the prior again."
        )
    return said
