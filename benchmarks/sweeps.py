"""Large sweeps through the real workflow, and how they grow."""

import tempfile
from pathlib import Path

import yaml
from measure import Usage, snakemake


def run(folder: Path, points: int, quantities: list[str]) -> Usage:
    axes = {
        "minus.stall_force": {"start": 0.3, "stop": 2.2, "points": 100},
        "minus.unbinding_rate": {"start": 0.05, "stop": 2, "points": points // 100, "scale": "log"},
    }
    folder.mkdir(exist_ok=True)
    sweep = {"cargo": "wt2", "axes": axes, "quantities": quantities}
    (folder / "sweep.yaml").write_text(yaml.safe_dump({"sweeps": {"big": sweep}}))
    return snakemake(folder, "sweep_big", "--configfile", "sweep.yaml", "--cores", "2")


def main() -> None:
    cases = {
        "exact": (10**6, ["motility", "mean_velocity", "mean_bound_plus", "mean_bound_minus"]),
        "simulated": (10**4, ["run_length_plus", "run_length_minus", "net_velocity"]),
    }
    with tempfile.TemporaryDirectory() as name:
        top = Path(name)
        run(top / "compile", 200, ["motility", "net_velocity"])
        for kind, (points, quantities) in cases.items():
            small = run(top / f"{kind} small", points // 10, quantities)
            large = run(top / kind, points, quantities)
            again = run(top / kind, points, quantities)
            print(
                f"{points:.0e} {kind} points: {large.wall:.0f} s, {large.peak_mb:.0f} "
                f"MB; no-op rerun {again.wall:.1f} s"
            )
            print(
                f"  over a tenth of them: {large.wall / small.wall:.1f} times the "
                f"time, {large.peak_mb / small.peak_mb:.1f} the memory"
            )
        every = run(top / "every", 10**6, ["exact"])
        print(
            f"1e+06 points with all 16 exact quantities: {every.wall:.0f} s, {every.peak_mb:.0f} MB"
        )
