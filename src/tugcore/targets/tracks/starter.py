"""The config that `tugcore init spots.csv` writes: what was detected, and what is still needed."""

import json
import re
from collections.abc import Sequence
from pathlib import Path

from tugcore.errors import InputError
from tugcore.tracks.read import read_points

_LONGEST_NAME = 40
_TAKEN_NAMES = ("", "null", "wt2", "wt3", "joint")  # by YAML, and by the paper's fits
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
    tracks = sum(points.table["track"].nunique() for points in found)
    count = sum(len(points.table) for points in found)
    kinds = dict.fromkeys(points.kind for points in found)
    detected = f"{', '.join(kinds)}: {tracks} tracks of {count} points"

    needed = {}
    if not all(points.length for points in found):
        needed["pixel_size"] = "µm in one of its length units"
    if not all(points.states_time for points in found):
        needed["frame_rate"] = "frames a second"

    def comment(key: str) -> str:
        return f"NEEDED: {needed[key]}" if key in needed else "the file states it"

    text = _TEMPLATE.format(
        name=_name_for(paths[0]),
        files=json.dumps([str(path) for path in paths], ensure_ascii=False),
        found=detected,
        length=comment("pixel_size"),
        time=comment("frame_rate"),
    )
    lines = [f"Found {detected}."]
    lines += [f"Still needed: {key}, {meaning}." for key, meaning in needed.items()]
    lines.append("Set exposure and plus_end if you know them.")
    return text, lines


def _name_for(path: Path) -> str:
    name = re.sub(r"\W+", "_", path.stem, flags=re.ASCII).strip("_")[:_LONGEST_NAME]
    return f"my_{name}" if name.lower() in _TAKEN_NAMES else name
