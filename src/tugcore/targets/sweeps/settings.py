"""The settings of a sweep's jobs."""

from typing import Any, TypedDict

from tugcore.pipeline.settings import Fields, SamplingSettings


class AxisSettings(TypedDict, total=False):
    """Its values, or else a range."""

    name: str
    values: list[float]
    start: float
    stop: float
    points: int  # not for a Sobol sample
    step: float  # a factor, on a log scale
    scale: str


class PartSettings(TypedDict, total=False):
    """The measured laws, and what one kind of work needs besides."""

    laws: list[Any]
    load_sharing: str
    edges: list[float]
    time: float
    start: tuple[int, int]
    shape: list[int]
    seed: int
    sampling: SamplingSettings
    max_events: float


class VariantSettings(TypedDict):
    """One of the cargos that the axes `cargo`, `plus`, `minus` and `load_sharing` span."""

    labels: list[str]  # on each of those axes
    cargo: Fields


class SweepSettings(TypedDict):
    cargo: Fields  # of the first variant
    choices: list[str]  # the axes that the variants span
    variants: list[VariantSettings]
    names: list[str]  # of the rows of a table of points
    plot: str
    camera: Fields
    axes: list[AxisSettings]
    combine: str
    trap_stiffness: float  # 0 without a trap
    samples: int  # of a Sobol sample
    logarithmic: list[str]  # the quantities whose logarithms its indices are of
    keep_backward_slope: bool
    quantities: list[str]
    transient: PartSettings
    velocity_edges: list[float]
    simulation: PartSettings


class SweepJob(TypedDict):
    title: str
    spec: SweepSettings
    parts: list[Fields]  # with their source hashes, so that the table follows the physics
