"""Which cargos are the user's own."""

from collections.abc import Collection

from tugcore.pipeline.planner import Planner
from tugcore.targets.cargos.settings import CargoFigure


def plan_cargos(tasks: Planner, built_in: Collection[str]) -> dict[str, CargoFigure]:
    own = [name for name in tasks.project.cargo_specs if name not in built_in]
    return {name: CargoFigure(title=name, window=tasks.window) for name in own}
