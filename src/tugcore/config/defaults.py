"""The default config, for the motors and cargos that the library is given by name."""

from functools import cache

from tugcore.config.layers import Layers
from tugcore.config.project import Project
from tugcore.config.schema import SharedConfig
from tugcore.installed import workflow_root


@cache
def default_project() -> Project:
    layers = Layers(workflow_root() / "config" / "config.yaml")
    shared = {
        key: value for key, value in layers.merged.items() if key in SharedConfig.model_fields
    }
    return Project(layers, layers.validated(SharedConfig, shared))
