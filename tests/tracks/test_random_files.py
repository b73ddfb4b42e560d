"""Known tracks in random layouts come back right or are refused, and most come back."""

import csv
import random
import warnings

import numpy as np
import pytest

from tugcore import InputError, read_tracks

LENGTHS = {"µm": 1, "um": 1, "micron": 1, "nm": 1e3, "pixel": 10}
TIMES = {"s": 1, "sec": 1, "ms": 1e3}
TITLES = ["Lysosomes in axon 3", "Exported 2024-03-01", "# tracked by eye", "Pixel size 100 nm"]
FOOTERS = [["Total", "", "57.5"], ["Mean", "0.4", "3.25"], ["Checked twice"], ["# end"]]
EXTRAS = {"Quality": lambda k: f"{k % 7}.5", "Label": lambda k: f"ID{k}", "Note": lambda k: "ok"}
RATE = 10


def random_file(draw):
    """The true (time, x) of each track, the rows, and the keys that such a file needs."""
    tracks = []
    for _ in range(draw.randint(2, 4)):
        x = draw.randint(100, 4000) + np.cumsum([draw.randint(-9, 9) for _ in range(9)])
        tracks.append([(k / RATE, x[k] / 100) for k in range(draw.randint(4, 9))])
    length, per_um = draw.choice(list(LENGTHS.items()))
    time, per_s = draw.choice([*TIMES.items(), ("", RATE)])
    needs = {"pixel_size": 0.1} if length == "pixel" else {}
    if not time or draw.random() < 0.3:
        needs["frame_rate"] = RATE
    mark = draw.choice("..,")

    def numbers(point):
        return [f"{v:.10g}".replace(".", mark) for v in (point[0] * per_s, point[1] * per_um)]

    names = [draw.choice(["t", "Time"]) if time else "Frame", draw.choice(["x", "Position X"])]
    place = draw.choice(["heading", "heading", "row", "title"])
    shape = draw.choice(["{} ({})", "{} [{}]", "{}_{}"]) if place == "heading" else "{}"
    top = [[shape.format(names[0], time) if time else names[0], shape.format(names[1], length)]]
    top += [[time, length]] * (place == "row")
    titles = [[f"Positions in {length}" + f", times in {time}" * bool(time)]] * (place == "title")
    titles += draw.choice([[], [[draw.choice(TITLES)]], [[draw.choice(TITLES)], []]])

    layout = draw.choice(["long", "long", "shuffled", "first row", "side by side"])
    if layout == "side by side":
        body = [
            [cell for own in tracks for cell in (numbers(own[k]) if k < len(own) else ["", ""])]
            for k in range(max(map(len, tracks)))
        ]
        return tracks, [*titles, *(row * len(tracks) for row in top), *body], needs, mark

    label = draw.choice(["{}", "Track {}", "t{}"])
    body = [
        [label.format(n) if layout != "first row" or not k else "", *numbers(point)]
        for n, own in enumerate(tracks, start=1)
        for k, point in enumerate(own)
    ]
    if layout == "shuffled":
        draw.shuffle(body)
    top = [[draw.choice(["Track", "particle", "TRACK_ID"]) * (row is top[0]), *row] for row in top]
    for name in draw.sample(list(EXTRAS), draw.randint(0, 2)):
        top = [[*row, name * (row is top[0])] for row in top]
        body = [[*row, EXTRAS[name](k).replace(".", mark)] for k, row in enumerate(body)]
    footer = [cell.replace(".", mark) for cell in draw.choice(FOOTERS)]
    return tracks, [*titles, *top, *body, *draw.choice([[], [footer], [[], footer]])], needs, mark


@pytest.mark.slow
def test_never_wrong_and_nine_in_ten_read(tmp_path):
    draw = random.Random(1)
    path = tmp_path / "tracks.csv"
    refusals = []
    tries = 250
    for _ in range(tries):
        truth, rows, needs, mark = random_file(draw)
        with path.open(
            "w", encoding=draw.choice(["utf-8", "utf-16", "cp1252"]), newline=""
        ) as file:
            csv.writer(file, delimiter=draw.choice(";\t" + "," * (mark == "."))).writerows(rows)
        try:
            with warnings.catch_warnings(action="ignore"):
                found = read_tracks(path, **needs)
        except InputError as error:
            assert str(error).startswith(str(path))
            refusals.append(str(error))
            continue
        ours = [
            own[["time", "x"]].round(6).to_numpy().tolist() for _, own in found.groupby("track")
        ]
        assert sorted(ours) == sorted(np.round(own, 6).tolist() for own in truth), rows
    assert len(refusals) < 0.1 * tries, refusals
