"""Conditions that the user gave different numbers of motors: each quantity against that number."""

import pandas as pd

from tugcore.fitting.models.motor_parameters import is_number
from tugcore.fitting.result import Fit
from tugcore.fitting.seeds import FINAL_CHECK, derived_seed
from tugcore.model.cargo import members, numbers_of


def titration_table(fit: Fit) -> pd.DataFrame | None:
    """The rows of the comparison with their number of motors, and the model between those.

    The columns are varied, motors, quantity, condition, measured, error and model. None unless one
    species' number differs, or those of plus and minus alike.
    """
    design = fit.solution.study.design
    comparisons = fit.judgement.comparisons
    is_given = any(any(map(is_number, design.fixed_in(name))) for name in comparisons)
    if not (is_given and design.by_condition):
        return None
    cargos = {name: fit.cargos[name] for name in comparisons}
    numbers = pd.DataFrame({name: numbers_of(each) for name, each in cargos.items()}).T
    varied = [name for name in numbers if numbers[name].nunique(dropna=False) > 1]
    are_tied = tuple(varied) == members("n_both") and numbers["n_plus"].equals(numbers["n_minus"])
    if not (len(varied) == 1 or are_tied) or numbers.isna().any(axis=None):
        return None
    name = varied[0] if len(varied) == 1 else "n_both"
    motors = numbers[varied[0]].astype(int)

    tables = [
        table.assign(motors=motors[condition], condition=condition)
        for condition, table in comparisons.items()
    ]
    # If the cargos differ in more than that, no model lies between them.
    are_alike = len({each.changed({name: motors.max()}) for each in cargos.values()}) == 1
    for count in range(motors.min(), motors.max()) if are_alike else ():
        if count not in motors.to_numpy():
            nearest = (motors - count).abs().idxmin()
            tables.append(_predicted(fit, nearest, name, count))
    table = pd.concat(tables).reset_index().assign(varied=name).sort_values("motors", kind="stable")
    return table[["varied", "motors", "quantity", "condition", "measured", "error", "model"]]


def _predicted(fit: Fit, condition: str, varied: str, count: int) -> pd.DataFrame:
    """This condition's quantities, with another number of motors."""
    study = fit.solution.study
    data = study.data[condition]
    prediction = data.predict(
        fit.cargos[condition].changed({varied: count}),
        values={},
        events=study.design.effort.stages[-1],
        seed=derived_seed(study.design.seed, FINAL_CHECK),
    )
    columns = {"model": prediction.value, "motors": count, "condition": ""}
    return pd.DataFrame(columns, index=pd.Index(data.names, name="quantity"))
