"""The motors of the default config, for a `Cargo` that is given their names."""

from functools import cache

from tugcore.config.layers import Layers
from tugcore.config.project import Project
from tugcore.config.schema import SharedConfig
from tugcore.installed import workflow_root
from tugcore.model.motor import Motor


def named_motor(name: str) -> Motor:
    return _defaults().motor(name)


@cache
def _defaults() -> Project:
    layers = Layers(workflow_root() / "config" / "config.yaml")
    shared = {
        key: value for key, value in layers.merged.items() if key in SharedConfig.model_fields
    }
    return Project(layers, layers.validated(SharedConfig, shared))
