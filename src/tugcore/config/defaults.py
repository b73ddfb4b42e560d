"""The default config, by which the library knows names and checks what the workflow checks."""

from collections.abc import Sequence
from functools import cache

from tugcore.config.layers import Key, Layers, LocatedError
from tugcore.config.project import Project
from tugcore.config.schema import SharedConfig
from tugcore.installed import workflow_root


class _BesideArguments(Layers):
    def error(self, keys: Sequence[Key], message: str) -> LocatedError:
        """An argument of a function stands in no file."""
        if keys and keys[0] in ("motors", "cargos"):
            return super().error(keys, message)
        return LocatedError(f"{'.'.join(map(str, keys))}: {message}" if keys else message)


@cache
def default_project() -> Project:
    layers = _BesideArguments(workflow_root() / "config" / "config.yaml")
    shared = {
        key: value for key, value in layers.merged.items() if key in SharedConfig.model_fields
    }
    return Project(layers, layers.validated(SharedConfig, shared))
