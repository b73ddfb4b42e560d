"""The tug-of-war model of bidirectional cargo transport.

Müller, Klumpp and Lipowsky, PNAS 105:4609 (2008). Units are pN, s, µm and µm/s.

The examples in the docstrings use these names:

    >>> from tugcore import *
    >>> kinesin = Motor(
    ...     stall_force=6,
    ...     detachment_force=3,
    ...     unbinding_rate=1,
    ...     binding_rate=5,
    ...     forward_velocity=1,
    ...     backward_velocity=0.006,
    ... )
    >>> one_kinesin = Cargo(plus=kinesin, minus=kinesin, n_plus=1, n_minus=0)
    >>> small_cargo = Cargo(plus=kinesin, minus=kinesin, n_plus=2, n_minus=2)
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from tugcore.errors import InputError, MissingValueWarning
from tugcore.model.camera import Camera
from tugcore.model.cargo import Cargo
from tugcore.model.motor import Motor
from tugcore.model.species import Species, Tether

if TYPE_CHECKING:
    from tugcore.exact.steady import SteadyState, steady_state
    from tugcore.exact.transient import probability_at
    from tugcore.exact.transport import transport
    from tugcore.exact.trapped import ForceDistribution, force_distribution
    from tugcore.experiments.comparison import Comparison
    from tugcore.fitting.ensembles.result import Ensemble
    from tugcore.fitting.fit import fit
    from tugcore.fitting.fit_conditions import fit_conditions
    from tugcore.fitting.fit_traces import fit_traces
    from tugcore.fitting.fit_tracks import fit_tracks
    from tugcore.fitting.result import Fit
    from tugcore.inputs.entries import Measurement
    from tugcore.inputs.measurements import read_measurements
    from tugcore.model.trap import Trap
    from tugcore.power.detection import detection_power
    from tugcore.power.result import Power
    from tugcore.simulation.reference import Trajectory
    from tugcore.simulation.result import Simulation
    from tugcore.simulation.simulate import simulate
    from tugcore.simulation.trajectory import trajectory
    from tugcore.targets.comparisons.library import CargoComparison, compare_cargos
    from tugcore.targets.sweeps.diagram import MotilityDiagram, motility_diagram
    from tugcore.targets.sweeps.library import Sweep, sweep
    from tugcore.traces.compare import compare_traces
    from tugcore.traces.measure import MeasuredTraces, measure_traces
    from tugcore.traces.read import read_traces
    from tugcore.traces.record import record
    from tugcore.tracks.filming.film import film
    from tugcore.tracks.measuring.compare import compare_tracks
    from tugcore.tracks.measuring.measure import Measured, measure_tracks
    from tugcore.tracks.reading.read import read_tracks

__version__ = "0.1.0"
__all__ = [
    "Camera",
    "Cargo",
    "CargoComparison",
    "Comparison",
    "Ensemble",
    "Fit",
    "ForceDistribution",
    "InputError",
    "Measured",
    "MeasuredTraces",
    "Measurement",
    "MissingValueWarning",
    "MotilityDiagram",
    "Motor",
    "Power",
    "Simulation",
    "Species",
    "SteadyState",
    "Sweep",
    "Tether",
    "Trajectory",
    "Trap",
    "compare_cargos",
    "compare_traces",
    "compare_tracks",
    "detection_power",
    "film",
    "fit",
    "fit_conditions",
    "fit_traces",
    "fit_tracks",
    "force_distribution",
    "measure_traces",
    "measure_tracks",
    "motility_diagram",
    "probability_at",
    "read_measurements",
    "read_traces",
    "read_tracks",
    "record",
    "simulate",
    "steady_state",
    "sweep",
    "trajectory",
    "transport",
]

# Imported on first use, so that planning a workflow does not wait for numba.
_LAZY = {
    "CargoComparison": "targets.comparisons.library",
    "Comparison": "experiments.comparison",
    "Ensemble": "fitting.ensembles.result",
    "Fit": "fitting.result",
    "ForceDistribution": "exact.trapped",
    "Measured": "tracks.measuring.measure",
    "MeasuredTraces": "traces.measure",
    "Measurement": "inputs.entries",
    "MotilityDiagram": "targets.sweeps.diagram",
    "Power": "power.result",
    "Simulation": "simulation.result",
    "SteadyState": "exact.steady",
    "Sweep": "targets.sweeps.library",
    "Trajectory": "simulation.reference",
    "Trap": "model.trap",
    "compare_cargos": "targets.comparisons.library",
    "compare_traces": "traces.compare",
    "compare_tracks": "tracks.measuring.compare",
    "detection_power": "power.detection",
    "film": "tracks.filming.film",
    "fit": "fitting.fit",
    "fit_conditions": "fitting.fit_conditions",
    "fit_traces": "fitting.fit_traces",
    "fit_tracks": "fitting.fit_tracks",
    "force_distribution": "exact.trapped",
    "measure_traces": "traces.measure",
    "measure_tracks": "tracks.measuring.measure",
    "motility_diagram": "targets.sweeps.diagram",
    "probability_at": "exact.transient",
    "read_measurements": "inputs.measurements",
    "read_traces": "traces.read",
    "read_tracks": "tracks.reading.read",
    "record": "traces.record",
    "simulate": "simulation.simulate",
    "steady_state": "exact.steady",
    "sweep": "targets.sweeps.library",
    "trajectory": "simulation.trajectory",
    "transport": "exact.transport",
}


def __dir__() -> list[str]:
    return __all__


if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _LAZY:
            raise AttributeError(f"module 'tugcore' has no attribute {name!r}")
        return getattr(import_module(f"tugcore.{_LAZY[name]}"), name)
