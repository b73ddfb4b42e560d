"""Which of the config's cargos the explorer offers."""

from tugcore.cache.files import checksum
from tugcore.config.project import Project
from tugcore.model.cargo import CARGO_SETTINGS, TEAMS, Cargo, is_mixed, parameter_of
from tugcore.model.motor import PAPER_PARAMETERS, TABLES
from tugcore.targets.explorer.assemble import PARTS
from tugcore.targets.explorer.settings import ExplorerSettings, Preset
from tugcore.targets.paper.published import BUILT_IN_CARGOS, CONDITIONS, FIG03, FIG04

MOST_MOTORS = 12  # in a team, as in page/parameters.js
_LABELS = {
    **{name: f"Fig. 3{letter}" for name, letter in zip(FIG03, "ABC", strict=True)},
    **{name: f"Fig. 4{letter}" for name, letter in zip(FIG04, "ABC", strict=True)},
    **CONDITIONS,
    "stall_force_0.8": "Wt II, weaker dynein",
    "detachment_force_1.0": "Wt II, dynein that holds on under load",
    "unbinding_rate_0.5": "Wt II, dynein that lets go sooner",
    "binding_rate_2.5": "Wt II, dynein that binds sooner",
    "forward_velocity_1.0": "Wt II, faster dynein",
    "backward_slope_kinesin": "Wt II, dynein that slips back as kinesin does",
    "backward_velocity_6nm": "Wt II, dynein that slips back at 6 nm/s",
    "n_minus_5": "Wt II, one dynein fewer",
}


def plan_explorer(project: Project) -> ExplorerSettings:
    """The user's own cargos come first, and then the paper's. The page opens on the first."""
    own = [name for name in project.cargo_specs if name not in BUILT_IN_CARGOS]
    built_in = [name for name in BUILT_IN_CARGOS if name in project.cargo_specs]
    cargos = {name: project.cargo(name) for name in (*own, *built_in)}
    return ExplorerSettings(
        presets=[
            Preset(name=name, label=_LABELS.get(name, name), cargo=parameters_of(cargo))
            for name, cargo in cargos.items()
            if _can_be_shown(cargo)
        ],
        left_out=[name for name, cargo in cargos.items() if not _can_be_shown(cargo)],
        parts={path.name: checksum(path) for path in PARTS.glob("[!.]*")},
    )


def parameters_of(cargo: Cargo) -> dict[str, float]:
    of_motors = [f"{team}.{bare}" for team in TEAMS for bare in PAPER_PARAMETERS]
    return {name: parameter_of(cargo, name) for name in (*of_motors, *CARGO_SETTINGS)}


def _can_be_shown(cargo: Cargo) -> bool:
    has_tables = any(getattr(motor, law) for motor in (cargo.plus, cargo.minus) for law in TABLES)
    is_small = max(cargo.n_plus, cargo.n_minus) <= MOST_MOTORS
    return is_small and not (has_tables or cargo.is_elastic or is_mixed(cargo))
