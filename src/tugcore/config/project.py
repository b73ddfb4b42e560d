"""A validated config, with its motors, cargos and cameras built."""

import warnings
from collections.abc import Callable, Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any, NamedTuple

from tugcore.config.layers import Key, Layers
from tugcore.config.schema import CargoSpec, MotorSpec, SharedConfig, SpeciesSpec
from tugcore.errors import InputError, suggest
from tugcore.inputs.columns import read_unbinding_table, read_velocity_table
from tugcore.model.camera import CAMERA_SETTINGS, Camera
from tugcore.model.cargo import CARGO_SETTINGS, TEAMS, Cargo, Step, apply_steps
from tugcore.model.motor import PAPER_PARAMETERS, TABLES, Motor
from tugcore.model.sampling import Sampling, check_frames, event_rate_bound
from tugcore.model.species import (
    ALL_OF_ANY,
    TETHER_PARAMETERS,
    Species,
    Tether,
    change_motor,
    check_species_name,
    replaced_by,
)
from tugcore.model.states import check_simulable
from tugcore.model.usual import doubt_of
from tugcore.units import read_number, unit_of


class _Law(NamedTuple):
    """A measured law, as a motor's config gives it."""

    read: Callable[[Path], Any]
    quantity: str
    unit: str


_LAWS = {
    "unbinding_table": _Law(read_unbinding_table, quantity="rate", unit="1/s"),
    "velocity_table": _Law(read_velocity_table, quantity="velocity", unit="µm/s"),
}


class Project:
    def __init__(self, layers: Layers, config: SharedConfig) -> None:
        self.layers = layers
        self.at = layers.at
        self.config = config
        self.results = self._folder("results", config.results)
        self.cache = self._folder("cache", config.cache or f"{self.results}/cache")
        self.camera = self.camera_with({})
        self.sampling = Sampling(**config.sampling.model_dump())
        with self.at("sampling", "duration"):
            check_frames(self.sampling, self.camera)
        self._motors: dict[str, Motor | Tether | None] = {}
        self._cargos: dict[str, Cargo | None] = {}
        self.cargo_specs = {name: spec for name, spec in config.cargos.items() if spec}
        for name in config.motors:
            self.motor_or_tether(name)
        for name in self.cargo_specs:
            self.cargo(name)

    def motor(self, name: str) -> Motor:
        return _walking(self.motor_or_tether(name))

    def motor_or_tether(self, name: str) -> Motor | Tether:
        if name not in self.config.motors:
            raise InputError(f"unknown motor {name!r}; {suggest(name, self.config.motors)}")
        if name not in self._motors:
            self._motors[name] = None
            self._motors[name] = self._build_motor(self.config.motors[name], "motors", name)
        return _unless_circular(self._motors[name], name)

    def cargo(self, name: str) -> Cargo:
        if name not in self.cargo_specs:
            raise InputError(f"unknown cargo {name!r}; {suggest(name, self.cargo_specs)}")
        if name not in self._cargos:
            self._cargos[name] = None
            self._cargos[name] = self.build_cargo(self.cargo_specs[name], "cargos", name)
        return _unless_circular(self._cargos[name], name)

    def given_motor(self, given: Any, *keys: Key) -> Motor | Tether:
        """From a name, the config's keys, or the library's object."""
        if isinstance(given, Motor | Tether):
            return given
        return self._build_motor(self.layers.validated(MotorSpec, given, *keys), *keys)

    def given_cargo(self, given: Any, *keys: Key) -> Cargo:
        """Likewise."""
        if isinstance(given, Cargo):
            return given
        return self.build_cargo(self.layers.validated(CargoSpec, given, *keys), *keys)

    def build_cargo(self, spec: CargoSpec, *keys: Key) -> Cargo:
        with self.at(*keys):
            if spec.base is not None:
                return apply_steps(self.cargo(spec.base), self.steps(spec, *keys))
            motors: dict[str, Any] = {}
            for team in TEAMS:
                motor = getattr(spec, team)
                count = getattr(spec, f"n_{team}")
                if motor is None and count:
                    raise InputError(f"n_{team} needs a motor; add one, as in '{team}: kinesin'")
                if motor is not None and count is None:
                    raise InputError(f"n_{team} is missing; add the number of {team} motors")
                if motor is not None:
                    motors[team] = self._motor_of_team(motor, *keys, team)
            others = {
                name: self._build_species(name, own, *keys, "others", name)
                for name, own in spec.others.items()
                if own
            }
            if not (motors or others):
                raise InputError("name a base cargo, or give plus, minus, n_plus and n_minus")
            return Cargo(
                **motors,
                n_plus=spec.n_plus or 0,
                n_minus=spec.n_minus or 0,
                others=others,
                external_force=spec.external_force or 0.0,
                drag=spec.drag or 0.0,
                load_sharing=spec.load_sharing or "equal",
                coordination=spec.coordination or 0.0,
            )

    def steps(self, spec: CargoSpec, *keys: Key) -> list[Step]:
        """What a spec changes in its base."""
        steps: list[Step] = []
        for team in TEAMS:
            motor = getattr(spec, team)
            if motor is not None:
                whole = self._motor_of_team(motor, *keys, team) if motor.base else None
                steps.append(self._motor_step(team, motor, whole, *keys, team))
        for name, own in spec.others.items():
            with self.at(*keys, "others", name):
                steps += self._species_steps(name, own, *keys, "others", name)
        settings = spec.model_dump(include={*CARGO_SETTINGS, "load_sharing"}, exclude_none=True)
        if settings:
            steps.append(Step(settings))
        return steps

    def camera_with(self, changes: Mapping[str, Any], *keys: Key) -> Camera:
        settings = {}
        for where, given in ((("camera",), self.config.camera), ((*keys, "camera"), changes)):
            for name, value in given.items():
                with self.at(*where, name):
                    if name not in CAMERA_SETTINGS:
                        raise InputError(f"unknown key; {suggest(name, CAMERA_SETTINGS)}")
                    settings[name] = read_number(value, unit_of(name))
                self.doubt(name, settings[name], *where)
        with self.at(*keys, "camera"):
            return Camera(**settings)

    def doubt(self, name: str, value: float, *keys: Key) -> None:
        """Warn, with its file and key, of a value that seems to be in another unit."""
        if doubt := doubt_of(name, value):
            warnings.warn(str(self.layers.error((*keys, name), doubt)), stacklevel=2)

    def check_events(self, cargo: Cargo, seconds: float) -> None:
        check_simulable(cargo)
        limit = self.config.limits.events
        if event_rate_bound(cargo) * seconds > limit:
            from tugcore.simulation.simulate import check_events  # slow to import, rarely needed

            check_events(cargo, seconds, limit)

    def _motor_step(
        self, name: str, spec: MotorSpec, whole: Motor | Tether | None, *keys: Key
    ) -> Step:
        """It names each parameter that it sets: those of the spec, or all of a `whole` motor."""
        changes = asdict(whole) if whole else self._motor_changes(spec, *keys)
        if whole:
            changes |= dict.fromkeys(_replaced(changes))
        named = {f"{name}.{bare}": value for bare, value in changes.items()}
        return Step(named, keep_backward_slope=spec.keep_backward_slope)

    def _species_steps(self, name: str, spec: SpeciesSpec | None, *keys: Key) -> list[Step]:
        """To add a species, to change one that the base has, or with None to take it away."""
        check_species_name(name)
        if spec is None:
            return [Step({"others": {name: None}})]
        key, motor = _motor_in(spec)
        fields = spec.model_dump(include={"direction", "number"}, exclude_none=True)
        whole = None
        if motor and _is_whole(motor):
            whole = self._build_motor(motor, *keys, key)
            fields["motor"] = asdict(whole)
        steps = [Step({"others": {name: fields}})]
        # A fit goes by names, to tell what a condition fixes.
        if motor:
            steps.append(self._motor_step(name, motor, whole, *keys, key))
        if spec.number is not None:
            steps.append(Step({f"n_{name}": spec.number}))
        return steps

    def _build_species(self, name: str, spec: SpeciesSpec, *keys: Key) -> Species:
        with self.at(*keys):
            check_species_name(name)
            key, motor = _motor_in(spec)
            if motor is None:
                raise InputError("motor is missing; add one, as in 'motor: kinesin'")
            fields = spec.model_dump(include={"direction", "number"})
            return Species(self._build_motor(motor, *keys, key), **fields)

    def _motor_of_team(self, spec: MotorSpec, *keys: Key) -> Motor:
        with self.at(*keys):
            return _walking(self._build_motor(spec, *keys))

    def _build_motor(self, spec: MotorSpec, *keys: Key) -> Motor | Tether:
        with self.at(*keys):
            changes = self._motor_changes(spec, *keys)
            if spec.base is not None:
                base = self.motor_or_tether(spec.base)
                return change_motor(base, changes, spec.keep_backward_slope)
            if "friction" in changes or keys[-1:] == ("tether",):
                return _tether_with(changes)
            replaced = _replaced(changes)
            for name in changes:
                if replaced.get(name) == "velocity_table":
                    raise replaced_by("velocity_table", name)
            missing = [name for name in PAPER_PARAMETERS if name not in {*changes, *replaced}]
            if missing:
                raise InputError(f"name a base motor, or add {', '.join(missing)}")
            return Motor(**changes)

    def _motor_changes(self, spec: MotorSpec, *keys: Key) -> dict[str, Any]:
        changes = spec.model_dump(include=set(ALL_OF_ANY), exclude_none=True)
        for name, value in changes.items():
            self.doubt(name, value, *keys)
        for key, law in _LAWS.items():
            given = getattr(spec, key)
            if given is not None:
                with self.at(*keys, key):
                    changes[key] = self._law_table(law, given, *keys, key)
        return changes

    def _law_table(self, law: _Law, given: Any, *keys: Key) -> Any:
        if isinstance(given, str):
            return law.read(self.layers.path(given, *keys))
        if isinstance(given, list) and all(
            isinstance(row, list) and len(row) == 2 for row in given
        ):
            return [(read_number(force, "pN"), read_number(y, law.unit)) for force, y in given]
        raise InputError(f"must be a file name, or a list of [force, {law.quantity}] pairs")

    def _folder(self, key: str, name: str) -> Path:
        with self.at(key):
            folder = Path(name).expanduser()
            if not name.strip() or set(name) & set("{}\n\0"):
                raise InputError("must be a folder's name, without braces")
            if any(path.exists() and not path.is_dir() for path in (folder, *folder.parents)):
                raise InputError(f"{name} is a file, or inside one; name a folder")
            return folder


def _walking(motor: Motor | Tether) -> Motor:
    if isinstance(motor, Tether):
        raise InputError("a tether does not walk, and belongs to no team; list it under others")
    return motor


def _motor_in(spec: SpeciesSpec) -> tuple[str, MotorSpec | None]:
    """With its key."""
    if spec.motor and spec.tether:
        raise InputError("give either motor or tether")
    return ("tether", spec.tether) if spec.tether else ("motor", spec.motor)


def _is_whole(spec: MotorSpec) -> bool:
    """Whether it is a motor or a tether of its own, and not only changes to one."""
    given = spec.model_dump(exclude_none=True)
    names = {*given, *_replaced(given)}
    return "base" in names or names >= set(PAPER_PARAMETERS) or names >= set(TETHER_PARAMETERS)


def _tether_with(fields: Mapping[str, Any]) -> Tether:
    if missing := [name for name in TETHER_PARAMETERS if name not in fields]:
        raise InputError(f"a tether needs {', '.join(missing)} too; add that")
    tether = Tether(**{name: fields[name] for name in TETHER_PARAMETERS})
    return change_motor(tether, fields, keep_backward_slope=False)  # refuses a motor's keys


def _replaced(fields: Mapping[str, Any]) -> dict[str, str]:
    """The parameters that a motor's tables replace, each with its table."""
    return {name: table for table, names in TABLES.items() if fields.get(table) for name in names}


def _unless_circular(built: Any, name: str) -> Any:
    if built is None:
        raise InputError(f"{name!r} is based on itself; give it another base")
    return built
