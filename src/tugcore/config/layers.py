"""The config's layers: the defaults, the user's files and --config. Errors name the right one."""

import glob
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import reduce
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import yaml
from pydantic import BaseModel, ValidationError

from tugcore.config.schema import UnknownKeyError
from tugcore.errors import InputError
from tugcore.inputs.text import decode, read_bytes

Model = TypeVar("Model", bound=BaseModel)
Key = str | int
_COMMAND_LINE = "--config"
_NULL = ("null", "Null", "NULL", "~")
_MENDS = {
    "missing": "this key is required; add it",
    "model_type": "must hold keys and values, each on an indented line",
    "dict_type": "must hold keys and values, each on an indented line",
    "tuple_type": "must be a pair, such as [1, 2]",
    "too_long": "must be a pair, such as [1, 2]",
    "list_type": "must be a list, such as [1, 2, 3]",
}


class LocatedError(InputError):
    """An input error that already names its file and key."""


class _Layer(NamedTuple):
    path: Path | None  # None for the command line
    content: dict[str, Any]


class Layers:
    """`merged` has the values of all layers, of which the later ones win."""

    def __init__(
        self, defaults: Path, files: Sequence[Path] = (), overrides: Mapping[str, Any] | None = None
    ) -> None:
        self.defaults = defaults
        first = _Layer(defaults, _read(defaults))
        self._own_layers = [_Layer(path, _read(path)) for path in files]
        self._own_layers.append(_Layer(None, _plain(dict(overrides or {}))))
        self._layers = [first, *self._own_layers]
        self.merged: dict[str, Any] = reduce(_merge, (each.content for each in self._layers), {})

    def __str__(self) -> str:
        own = [shown(layer.path) for layer in self._own_layers if layer.path or layer.content]
        return ", then ".join([shown(self.defaults), *own])

    def origin(self, keys: Sequence[Key]) -> Path | None:
        """The last layer that sets this key, or failing that comes nearest to it."""
        return max(reversed(self._layers), key=lambda layer: _depth(layer.content, keys)).path

    def error(self, keys: Sequence[Key], message: str) -> LocatedError:
        """The message on one line, after its file and its key."""
        source = self.origin(keys)
        where = shown(source)
        edited = [shown(layer.path) for layer in self._own_layers if layer.content]
        if source == self.defaults and len(keys) > 1 and edited:
            # The defaults are sound, so the cause is more likely one of the user's layers.
            where += f" (with {', '.join(edited)})"
        text = f"{where}: {'.'.join(map(str, keys))}: {message}"
        return LocatedError(" ".join(text.splitlines()))

    @contextmanager
    def at(self, *keys: Key) -> Iterator[None]:
        """Name the file and the key in any input error."""
        try:
            yield
        except LocatedError:
            raise
        except InputError as error:
            raise self.error(keys, str(error)) from None

    def validated(self, model: type[Model], data: Any, *keys: Key) -> Model:
        try:
            return model.model_validate(data)
        except ValidationError as invalid:
            first = invalid.errors()[0]
            cause = first.get("ctx", {}).get("error")
            where = (*keys, *first["loc"])
            if isinstance(cause, UnknownKeyError):
                where = (*where, cause.key)
            general = first["msg"].replace("Input should", "must")
            message = str(cause) if cause else _MENDS.get(first["type"], general)
            raise self.error(where, message) from None

    def path(self, name: str, *keys: Key) -> Path:
        """A file named in the config: beside the config file that names it, or else from here."""
        candidates = [folder / Path(name).expanduser() for folder in self._folders(keys)]
        return next((path for path in candidates if path.exists()), candidates[0])

    def paths(self, pattern: str, *keys: Key) -> list[Path]:
        """The same for a name that may hold wildcards."""
        path = self.path(pattern, *keys)
        if path.is_file():
            return [path]
        for folder in self._folders(keys):
            names = glob.glob(str(Path(pattern).expanduser()), root_dir=folder, recursive=True)  # noqa: PTH207
            found = [folder / name for name in sorted(names) if (folder / name).is_file()]
            if found:
                return found
        raise InputError(f"no file matches {pattern!r}; check the path")

    def without_defaults(self, *keys: str) -> Any:
        """What the user's own layers say under these keys."""
        found: Any = reduce(_merge, (layer.content for layer in self._own_layers))
        for key in keys:
            found = found.get(key) if isinstance(found, dict) else None
        return found

    def _folders(self, keys: Sequence[Key]) -> list[Path]:
        source = self.origin(keys)
        elsewhere = [Path(), self.defaults.parent]
        return [source.parent, *elsewhere] if source else elsewhere


def shown(path: Path | None) -> str:
    if path is None:
        return _COMMAND_LINE
    return str(path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path)


def _depth(layer: Any, keys: Sequence[Key]) -> int:
    depth = 0
    for key in keys:
        if not isinstance(layer, dict) or key not in layer:
            break
        layer = layer[key]
        depth += 1
    return depth


def _merge(base: Any, over: Any, key: str = "", depth: int = 0) -> Any:
    if depth == 1 and over is None and isinstance(base, dict):
        return base  # a heading whose lines are all commented out
    if (
        key in ("plus", "minus", "motor", "tether")
        and isinstance(base, str)
        and isinstance(over, dict)
    ):
        base = {"base": base}
    if not (isinstance(base, dict) and isinstance(over, dict)):
        return over
    merged = dict(base)
    for name, value in over.items():
        merged[name] = _merge(base.get(name), value, key=name, depth=depth + 1)
    return merged


def _plain(data: Any) -> Any:
    """Config that Snakemake has parsed: a name may be a number there, and null may be text."""
    if isinstance(data, Mapping):
        return {str(key): _plain(value) for key, value in data.items()}
    return None if isinstance(data, str) and data in _NULL else data


class _Loader(getattr(yaml, "CSafeLoader", yaml.SafeLoader)):  # type: ignore[misc]
    """Leaves text as typed. YAML would read 010 as 8, 1.10 as 1.1 and the name "no" as false."""

    def construct_object(self, node: yaml.Node, deep: bool = False) -> Any:
        kind = node.tag.rpartition(":")[2]
        in_other_base = kind in ("int", "float") and set(str(node.value)) & set("xb:")
        if kind in ("bool", "int", "float", "timestamp", "value") and not in_other_base:
            return node.value
        return super().construct_object(node, deep)

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> Any:
        seen = set()
        for key, _ in node.value:
            if str(key.value) in seen:
                problem = f"{key.value!r} appears twice; merge the two into one"
                raise yaml.MarkedYAMLError(problem=problem, problem_mark=key.start_mark)
            seen.add(str(key.value))
            if isinstance(key, yaml.ScalarNode) and not key.tag.endswith(":merge"):
                key.tag = "tag:yaml.org,2002:str"
        return super().construct_mapping(node, deep)


def from_command_line(assignments: Iterable[str]) -> dict[str, Any]:
    """The layer that `--config seed=5 'fits={mine: null}'` means."""
    layer: dict[str, Any] = {}
    for assignment in assignments:
        key, equals, text = assignment.partition("=")
        if not equals:
            raise LocatedError(f"--config {assignment}: write key=value, and put targets first")
        is_yaml = text.startswith(("{", "[", "'", '"'))
        value = _load(text, f"--config {key}") if is_yaml else _plain(text)
        layer = _merge(layer, {key: value})
    return layer


def _load(text: str, source: str) -> Any:
    try:
        return yaml.load(text, _Loader)
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        problem = getattr(error, "problem", None)
        line = f", line {mark.line + 1}" if mark else ""
        hint = "" if "twice" in str(problem) else "; check its colons, and indent with spaces"
        raise LocatedError(f"{source}{line}: {problem or 'not YAML'}{hint}") from None


def _read(path: Path) -> dict[str, Any]:
    data = _load(decode(read_bytes(path)), shown(path))
    if not isinstance(data, dict | None):
        raise LocatedError(f"{shown(path)}: must hold keys and values, such as 'seed: 1'")
    return data or {}
