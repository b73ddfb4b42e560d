"""The public `fit`: motor parameters from one condition's measured averages."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from tugcore.fitting.design import Asked
from tugcore.fitting.effort import STAGES, checked_effort
from tugcore.fitting.kinds.measurements import checked_measurements
from tugcore.fitting.models.motors import motors_of
from tugcore.fitting.result import Fit
from tugcore.fitting.steps import fit_alone
from tugcore.model.camera import Camera
from tugcore.model.cargo import Cargo


def fit(
    measured: Mapping[str, Any],
    cargo: Cargo,
    free: Iterable[str],
    *,
    bounds: Mapping[str, Sequence[float]] | None = None,
    scan: Mapping[str, Sequence[int]] | None = None,
    camera: Camera | None = None,
    measurement_error: float = 0.05,
    starts: int = 3,
    spread: float = 2.0,
    method: str = "least_squares",
    stages: Sequence[float] = STAGES,
    seed: int = 0,
    workers: int = 1,
    priors: Mapping[str, Any] | None = None,
) -> Fit:
    """Fit the `free` parameters of `cargo` to measurements; the others stay as they are.

    Args:
        measured: {quantity: value or (value, standard error)} in pN, s, µm and µm/s, such as a
            condition of `read_measurements`. A value of zero needs its error.
        cargo: where the search starts.
        free: names such as "minus.binding_rate", "binding_rate" (each team has its own),
            "both.binding_rate" (one for both) and "drag".
        bounds: {name: (low, high)} in the parameter's unit, where the defaults do not suit.
        scan: lists for "n_plus", "n_minus" or "n_both". The best combination is the result.
        camera: the frame rate and cut-offs of the experiment; the paper's by default.
        measurement_error: the relative standard error of a value that has none.
        starts: the number of independent searches, for each combination of motor numbers.
        spread: they begin within about this factor of `cargo`.
        method: for simulated quantities, "least_squares" or the paper's "nelder_mead".
        stages: the events in each simulation, as the search closes in.
        seed: the same seed gives the same fit.
        workers: the cores to use, now and for the intervals. The result does not depend on them.
        priors: {name: (value, standard error)} in its unit, for a free parameter that is roughly
            known. If that must be positive, it is log-normal, with σ = ln(1 + error / value).

    Returns:
        A `Fit`, with the best `cargo`, a `conclusion`, `intervals()` and `plot()`.

    Warns:
        If the fit is poor, has more parameters than measurements, or contradicts a prior.

    Example:
        >>> best = fit({"attachment_distance": (2, 0.2)}, one_kinesin, free=["unbinding_rate"])
        >>> round(best.cargo.plus.unbinding_rate, 3)
        0.5
    """
    data = checked_measurements(measured, camera, measurement_error)
    effort = checked_effort(starts, spread, method, stages)
    asked = Asked(free, bounds=bounds, scan=scan, priors=priors)
    return fit_alone(motors_of(cargo), data, asked, effort, seed, workers)
