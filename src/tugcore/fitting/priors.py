"""Values that are roughly known beforehand: reading them, and finding their parameters.

A prior is one more measurement, of the parameter itself. It is normal in the parameter's
coordinate. So with the value v and the error e, it adds to χ² the square of

    ln(θ / v) / ln(1 + e / v)    if the bounds keep θ above zero,    and else    (θ − v) / e

Planning a workflow imports this, so it imports nothing slow.
"""

import re
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from tugcore.errors import InputError, suggest
from tugcore.fitting.parameters import FreeParameter, Prior
from tugcore.model.checks import finite, in_our_unit, instance, positive
from tugcore.units import read_number, tidy, unit_of

Priors = Mapping[str, Sequence[float]]  # the fields of a Prior, by the user's name for it

_PLUS_MINUS = re.compile(r"±|\+/-|\+-")
_UNIT = re.compile(r"(?<=[\d.]) ?(?!e[+-]?\d)[^\d.].*", re.IGNORECASE)
_OF_INSTRUMENT = {
    "stiffness": "for a trap's stiffness, give its stiffness_error",
    "bleaching_rate": "give the tracks a bleaching_rate_error",
}


def checked_priors(given: Mapping[str, Any] | None) -> dict[str, Prior]:
    """From a user's pairs, or from text such as "6 ± 0.5 pN"."""
    instance("priors", given, Mapping | None, 'a dict such as {"plus.stall_force": (6, 0.5)}')
    return {str(name): read_prior(str(name), each) for name, each in (given or {}).items()}


def read_prior(name: str, given: Any) -> Prior:
    parameter = name.rpartition("/")[2]
    parts = _with_units(given) if isinstance(given, str) else given
    if isinstance(parts, Mapping) or not isinstance(parts, Collection) or len(parts) != 2:
        example = f"6 ± 0.5 {unit_of(parameter)}".strip()
        raise InputError(f"the prior of {name} needs a value and its error, such as '{example}'")
    value, error = parts
    value = finite(f"the prior of {name}", in_our_unit(parameter, value))
    if isinstance(error, str) and error.endswith("%") and "%" not in str(given).removesuffix("%"):
        error = abs(value) * read_number(error, unit="")
    error = positive(f"the error of the prior of {name}", in_our_unit(parameter, error))
    return Prior(value, error)


def _with_units(text: str) -> list[str]:
    """In "72 ± 8 nm/s" one unit serves both numbers. Per cent is of the value."""
    parts = [part.strip() for part in _PLUS_MINUS.split(tidy(text))]
    units = [found[0] for part in parts if (found := _UNIT.search(part))]
    if len(units) == 1 and not parts[-1].endswith("%"):
        return [part if _UNIT.search(part) else part + units[0] for part in parts]
    return parts


def name_of_prior(parameter: str, condition: str, priors: Priors) -> str | None:
    """The most particular that applies. A bare name stands for that of each team."""
    bare = parameter.rpartition(".")[2]
    names = (f"{condition}/{parameter}", f"{condition}/{bare}", parameter, bare)
    return next((name for name in names if name in priors), None)


def priors_in(condition: str, parameters: Sequence[FreeParameter], priors: Priors) -> Priors:
    """Those of one condition, by the names of its parameters."""
    names = {each.name: name_of_prior(each.name, condition, priors) for each in parameters}
    return {parameter: priors[name] for parameter, name in names.items() if name}


def check_priors(
    priors: Priors, fitted: Mapping[str, Sequence[FreeParameter]], shared: Collection[str]
) -> None:
    """Refuse one that has no use, or lies out of bounds. `fitted` is by condition."""
    for name, (value, _) in priors.items():
        meant = [
            each
            for condition, parameters in fitted.items()
            for each in parameters
            if name_of_prior(each.name, condition, {name: ()})
        ]
        if not meant:
            raise _unused(name, fitted)
        for each in meant:
            if "/" in name and each.name in shared:
                raise InputError(f"{name} is shared; name its prior {name.rpartition('/')[2]}")
            if not each.low <= value <= each.high:
                unit = unit_of(each.name)
                raise InputError(
                    f"the prior of {name} is {f'{value:g} {unit}'.strip()}, outside the bounds of "
                    f"{each.low:g} to {each.high:g}; check its unit, or widen the bounds"
                )


def _unused(name: str, fitted: Mapping[str, Sequence[FreeParameter]]) -> InputError:
    condition, _, parameter = name.rpartition("/")
    if condition and condition not in fitted:
        return InputError(f"the prior of {name} names no condition; {suggest(condition, fitted)}")
    names = dict.fromkeys(each.name for parameters in fitted.values() for each in parameters)
    mend = _OF_INSTRUMENT.get(parameter) or f"free it, or drop the prior; {suggest(name, names)}"
    return InputError(f"{name} has a prior, but is not fitted; {mend}")
