"""Write example_beads: synthetic positions of six beads in a trap, as an instrument saves them."""

from pathlib import Path

import pandas as pd

from tugcore import Cargo, Trap, record

FOLDER = Path(__file__).parent / "example_beads"
TRAP = Trap(stiffness=50)
NM = 1000  # in a µm

if __name__ == "__main__":
    cargo = Cargo("droplet_kinesin", "dynein", n_plus=3, n_minus=3)
    traces = record(cargo, TRAP, 120, sample_rate=50, noise=0.1, noise_time=0.02, traces=6, seed=1)
    FOLDER.mkdir(exist_ok=True)
    for number, (_, trace) in enumerate(traces.groupby("trace"), start=1):
        position = (trace["force"] / TRAP.stiffness * NM).round().astype(int)
        table = pd.DataFrame({"Time (s)": trace["time"], "Bead position (nm)": position})
        table.to_csv(FOLDER / f"bead{number}.csv", index=False, float_format="%.2f")
