"""From the config's `comparisons` to checked settings."""

from collections.abc import Mapping

from tugcore.errors import InputError
from tugcore.pipeline.planner import Planner
from tugcore.targets.comparisons.settings import ComparisonFigure

MOST_CARGOS = 12  # more could not be told apart in the figure


def plan_comparisons(
    tasks: Planner, listed: Mapping[str, list[str] | None]
) -> dict[str, ComparisonFigure]:
    planned = {}
    for name, cargos in listed.items():
        if cargos is not None:
            with tasks.project.at("comparisons", name):
                check_names(cargos)
                for cargo in cargos:
                    tasks.project.cargo(cargo)
            planned[name] = ComparisonFigure(title=name, cargos=cargos, window=tasks.window)
    return planned


def check_names(names: list[str]) -> None:
    if len(set(names)) < max(len(names), 2):
        raise InputError("name two cargos or more, each once; the first is the reference")
    if len(names) > MOST_CARGOS:
        raise InputError(
            f"at most {MOST_CARGOS} cargos share a figure; make 'cargo' a sweep's axis"
        )
