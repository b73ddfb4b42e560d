"""The config that `tugcore init spots.csv` writes: what was detected, and what is still needed."""

import json
import re
from collections.abc import Sequence
from pathlib import Path

from tugcore.errors import InputError
from tugcore.tracks.read import read_points

_TEMPLATE = """\
# Written by `tugcore init`. `tugcore run` reads this file; docs/tracks.md explains it.
format: 1
seed: 1

# `tugcore run tracks --cores 2` writes results/tracks/.
tracks:
  {name}:
    files: {files}   # {found}
    pixel_size: null   # {length}
    frame_rate: null   # {time}
    exposure: 0 s      # of one frame; set it, or blur biases the fitted rates
    plus_end: unknown  # or +x, -x, +y, -y, or a centre that plus points away from, as [12, 30]

# `tugcore run fit_{name} --cores 2` writes results/fits/{name}/.
fits:
  {name}:
    tracks: {name}
    cargo: {{plus: droplet_kinesin, minus: dynein, n_plus: 3, n_minus: 3}}   # the start
    free: [binding_rate, unbinding_rate, forward_velocity]
    diffusion: true    # also fit free diffusion,
    immobile: true     # and a share of tracks that never move
"""


def starter_for(paths: Sequence[Path]) -> tuple[str, list[str]]:
    """The config's text, and the lines to print."""
    found = []
    for path in paths:
        try:
            found.append(read_points(path, {}, lambda _: None))
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
    tracks, points = (
        sum(p.table["track"].nunique() for p in found),
        sum(len(p.table) for p in found),
    )
    detected = (
        f"{', '.join(dict.fromkeys(p.kind for p in found))}: {tracks} tracks of {points} points"
    )
    needs = {
        "pixel_size": "" if all(p.length for p in found) else "µm in one of its length units",
        "frame_rate": "" if all(p.states_time for p in found) else "frames a second",
    }
    length, time = (f"NEEDED: {need}" if need else "the file states it" for need in needs.values())
    name = re.sub(r"\W+", "_", paths[0].stem, flags=re.ASCII).strip("_")[:40]
    name = name if name.lower() not in ("", "null", "wt2", "wt3", "joint") else f"my_{name}"
    files = json.dumps([str(path) for path in paths], ensure_ascii=False)
    text = _TEMPLATE.format(name=name, files=files, found=detected, length=length, time=time)
    lines = [
        f"Found {detected}.",
        *(f"Still needed: {key}, {need}." for key, need in needs.items() if need),
    ]
    return text, [*lines, "Set exposure and plus_end if you know them."]
